// LANES sums or differences of signed values, narrowed. Latency ADD_LATENCY: a step to add, and
// one to round.
module lamafd_add
  import lamafd_types_pkg::*;
#(
    parameter int LANES = 1,
    parameter int SUBTRACT = 0,  // left - right
    parameter int SIGNED = 1,  // of the result. If 0, a negative one gives 0 and is no saturation
    parameter int LEFT_W = 8,
    parameter int LEFT_F = 4,
    parameter int RIGHT_W = 8,
    parameter int RIGHT_F = 4,
    parameter int OUT_W = 8,
    parameter int OUT_F = 4
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*LEFT_W-1:0] left_i,
    input logic [LANES*RIGHT_W-1:0] right_i,
    output logic [LANES*OUT_W-1:0] value_o,
    output logic saturated_o
);
  localparam int SUM_F = max(LEFT_F, RIGHT_F);
  localparam int SUM_W = max(LEFT_W - LEFT_F, RIGHT_W - RIGHT_F) + 1 + SUM_F;

  logic [LANES*SUM_W-1:0] sums;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic signed [ LEFT_W-1:0] left;
    logic signed [RIGHT_W-1:0] right;
    logic [SUM_W-1:0] aligned_left, aligned_right, sum, sum_s1;

    assign left = left_i[lane*LEFT_W+:LEFT_W];
    assign right = right_i[lane*RIGHT_W+:RIGHT_W];
    assign aligned_left = SUM_W'(left) << (SUM_F - LEFT_F);
    assign aligned_right = SUM_W'(right) << (SUM_F - RIGHT_F);
    assign sum = SUBTRACT != 0 ? aligned_left - aligned_right : aligned_left + aligned_right;
    always_ff @(posedge clk_i) if (advance_i) sum_s1 <= SIGNED == 0 && sum[SUM_W-1] ? '0 : sum;
    assign sums[lane*SUM_W+:SUM_W] = sum_s1;
  end

  lamafd_narrow #(
      .LANES (LANES),
      .SIGNED(SIGNED),
      .IN_W  (SUM_W),
      .IN_F  (SUM_F),
      .OUT_W (OUT_W),
      .OUT_F (OUT_F)
  ) u_narrow (
      .clk_i,
      .advance_i,
      .exact_i(sums),
      .value_o,
      .saturated_o
  );
endmodule
