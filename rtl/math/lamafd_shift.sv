// LANES values times 2^amount_i, narrowed. Latency SHIFT_LATENCY: a step to shift, one to round.
module lamafd_shift #(
    parameter int LANES = 1,
    parameter int SIGNED = 1,
    parameter int IN_W = 8,
    parameter int IN_F = 4,
    parameter int MOST = 3,  // the largest amount
    parameter int AMOUNT_W = 2,
    parameter int OUT_W = 8,
    parameter int OUT_F = 4,
    parameter int KEPT = 0  // as in lamafd_narrow
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*IN_W-1:0] value_i,
    input logic [AMOUNT_W-1:0] amount_i,
    output logic [LANES*OUT_W-1:0] value_o,
    output logic saturated_o
);
  localparam int SHIFTED_W = IN_W + MOST + 1;

  if (MOST >> AMOUNT_W != 0) begin : g_bad_amount
    initial $fatal(1, "AMOUNT_W must hold MOST.");
  end

  logic [LANES*SHIFTED_W-1:0] shifted;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [IN_W-1:0] value;
    logic [SHIFTED_W-1:0] shifted_s1;

    assign value = value_i[lane*IN_W+:IN_W];
    always_ff @(posedge clk_i) begin
      if (advance_i) shifted_s1 <= {{(MOST + 1) {SIGNED != 0 && value[IN_W-1]}}, value} << amount_i;
    end
    assign shifted[lane*SHIFTED_W+:SHIFTED_W] = shifted_s1;
  end

  lamafd_narrow #(
      .LANES (LANES),
      .SIGNED(SIGNED),
      .IN_W  (SHIFTED_W),
      .IN_F  (IN_F),
      .OUT_W (OUT_W),
      .OUT_F (OUT_F),
      .KEPT  (KEPT)
  ) u_narrow (
      .clk_i,
      .advance_i,
      .exact_i(shifted),
      .value_o,
      .saturated_o
  );
endmodule
