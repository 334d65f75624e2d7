// An exact signed inner product of TERMS terms a beat, accumulated from the beat marked first_i.
// sum_o includes a beat dot_latency(TERMS) cycles after it.
module lamafd_dot #(
    parameter int TERMS   = 2,
    parameter int LEFT_W  = 8,
    parameter int RIGHT_W = 8,
    parameter int SUM_W   = 20
) (
    input logic clk_i,
    input logic advance_i,
    input logic valid_i,
    input logic first_i,
    input logic [TERMS*LEFT_W-1:0] left_i,
    input logic [TERMS*RIGHT_W-1:0] right_i,
    output logic [SUM_W-1:0] sum_o
);
  import lamafd_types_pkg::*;

  localparam int BEAT_W = LEFT_W + RIGHT_W + $clog2(TERMS);

  logic [BEAT_W-1:0] beat_sum;

  lamafd_products #(
      .TERMS  (TERMS),
      .LEFT_W (LEFT_W),
      .RIGHT_W(RIGHT_W)
  ) u_products (
      .clk_i,
      .advance_i,
      .left_i,
      .right_i,
      .sum_o(beat_sum)
  );
  lamafd_accumulate #(
      .TERM_W(BEAT_W),
      .SUM_W (SUM_W),
      .EARLY (dot_latency(TERMS) - 1)
  ) u_sum (
      .clk_i,
      .advance_i,
      .valid_i,
      .first_i,
      .term_i(beat_sum),
      .sum_o
  );
endmodule
