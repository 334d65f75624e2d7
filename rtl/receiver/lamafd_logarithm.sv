// log2 of an unsigned value: the place of its leading 1, and a table of the bits after that.
// Each step halves the span in which the 1 can lie. Latency $clog2(IN_W) + 2.
module lamafd_logarithm
  import lamafd_pkg::*;
#(
    parameter int IN_W = 8,
    parameter int IN_F = 4
) (
    input logic clk_i,
    input logic [IN_W-1:0] x_i,
    output logic signed [LOGARITHM_W-1:0] log_o  // LOG_OF_ZERO for 0
);
  localparam int LEVELS = $clog2(IN_W);

  for (genvar level = 0; level <= LEVELS; level++) begin : g_level
    localparam int SPAN = 1 << (LEVELS - level);
    logic [SPAN+PRB_NOISE_W-1:0] bits;
    logic [LEVELS-1:0] place;  // of the span's lowest bit

    if (level == 0) begin : g_whole
      assign bits  = {SPAN'(x_i), PRB_NOISE_W'(0)};
      assign place = '0;
    end else begin : g_half
      logic [2*SPAN+PRB_NOISE_W-1:0] wider;
      logic upper;

      assign wider = g_level[level-1].bits;
      assign upper = wider[SPAN+PRB_NOISE_W+:SPAN] != '0;

      always_ff @(posedge clk_i) begin
        bits  <= upper ? wider[SPAN+:SPAN+PRB_NOISE_W] : wider[0+:SPAN+PRB_NOISE_W];
        place <= g_level[level-1].place | (upper ? LEVELS'(SPAN) : '0);
      end
    end
  end

  logic [PRB_NOISE_W-1:0] index, fraction;
  logic [LOGARITHM_W-PRB_NOISE_W-1:0] octaves_q;
  logic positive, positive_q;

  assign {positive, index} = g_level[LEVELS].bits;

  always_ff @(posedge clk_i) begin
    positive_q <= positive;
    octaves_q <= (LOGARITHM_W - PRB_NOISE_W)'(g_level[LEVELS].place) -
        (LOGARITHM_W - PRB_NOISE_W)'(IN_F);
    log_o <= positive_q ? {octaves_q, fraction} : LOGARITHM_W'(LOG_OF_ZERO);
  end

  lamafd_rom #(
      .WIDTH(PRB_NOISE_W),
      .ADDRESS_W(PRB_NOISE_W),
      .CONTENTS(LOGARITHM_TABLE)
  ) u_table (
      .clk_i,
      .advance_i(1'b1),
      .address_i(index),
      .data_o(fraction)
  );
endmodule
