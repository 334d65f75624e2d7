// lamafd_dot for complex terms. Latency dot_latency(2 * TERMS).
module lamafd_complex_dot #(
    parameter int TERMS = 1,
    parameter int LEFT_W = 8,
    parameter int RIGHT_W = 8,
    parameter int SUM_W = 20,
    parameter int CONJUGATE = 0,  // conjugate the left terms
    parameter logic GAUSS = 1'b0  // as in lamafd_complex_multiply
) (
    input logic clk_i,
    input logic advance_i,
    input logic valid_i,
    input logic first_i,
    input logic [TERMS*2*LEFT_W-1:0] left_i,
    input logic [TERMS*2*RIGHT_W-1:0] right_i,
    output logic [2*SUM_W-1:0] sum_o
);
  import lamafd_types_pkg::*;

  localparam int BEAT_W = LEFT_W + RIGHT_W + $clog2(2 * TERMS);

  logic [2*BEAT_W-1:0] beat_sum;

  lamafd_complex_multiply #(
      .TERMS(TERMS),
      .LEFT_W(LEFT_W),
      .RIGHT_W(RIGHT_W),
      .CONJUGATE(CONJUGATE),
      .GAUSS(GAUSS)
  ) u_products (
      .clk_i,
      .advance_i,
      .left_i,
      .right_i,
      .product_o(beat_sum)
  );

  for (genvar part = 0; part < 2; part++) begin : g_part
    lamafd_accumulate #(
        .TERM_W(BEAT_W),
        .SUM_W (SUM_W),
        .EARLY (dot_latency(2 * TERMS) - 1)
    ) u_sum (
        .clk_i,
        .advance_i,
        .valid_i,
        .first_i,
        .term_i(beat_sum[part*BEAT_W+:BEAT_W]),
        .sum_o (sum_o[part*SUM_W+:SUM_W])
    );
  end
endmodule
