// lamafd_dot for complex terms. Latency dot_latency(2 * TERMS).
module lamafd_complex_dot #(
    parameter int TERMS = 1,
    parameter int LEFT_W = 8,
    parameter int RIGHT_W = 8,
    parameter int SUM_W = 20,
    parameter int CONJUGATE = 0  // conjugate the left terms
) (
    input logic clk_i,
    input logic advance_i,
    input logic valid_i,
    input logic first_i,
    input logic [TERMS*2*LEFT_W-1:0] left_i,
    input logic [TERMS*2*RIGHT_W-1:0] right_i,
    output logic [2*SUM_W-1:0] sum_o
);
  logic [TERMS*2*RIGHT_W-1:0] swapped;

  for (genvar part = 0; part < 2 * TERMS; part++) begin : g_swap
    assign swapped[part*RIGHT_W+:RIGHT_W] = right_i[(part^1)*RIGHT_W+:RIGHT_W];
  end

  lamafd_dot #(
      .TERMS(2 * TERMS),
      .LEFT_W(LEFT_W),
      .RIGHT_W(RIGHT_W),
      .SUM_W(SUM_W),
      .ALTERNATE(1 - CONJUGATE)
  ) u_re (
      .clk_i,
      .advance_i,
      .valid_i,
      .first_i,
      .left_i,
      .right_i,
      .sum_o(sum_o[0+:SUM_W])
  );
  lamafd_dot #(
      .TERMS(2 * TERMS),
      .LEFT_W(LEFT_W),
      .RIGHT_W(RIGHT_W),
      .SUM_W(SUM_W),
      .ALTERNATE(CONJUGATE)
  ) u_im (
      .clk_i,
      .advance_i,
      .valid_i,
      .first_i,
      .left_i,
      .right_i(swapped),
      .sum_o  (sum_o[SUM_W+:SUM_W])
  );
endmodule
