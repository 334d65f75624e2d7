// An entry of G, scaled, with the loading added to its real part. The loading comes
// SHIFT_LATENCY + 1 steps after the other inputs, and the result ADD_LATENCY after it.
module lamafd_scaled_entry
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic [2*GRAM_W-1:0] gram_i,
    input logic [SHIFT_W:0] amount_i,
    input logic [LOADING_W-1:0] loading_i,
    output logic [ENTRY_W-1:0] entry_o,
    output logic saturated_o
);
  logic [FACTOR_W-1:0] re, re_q, im;
  logic shift_saturated, shift_saturated_out, sum_saturated;

  always_ff @(posedge clk_i) re_q <= re;

  lamafd_shift #(
      .LANES(2),
      .IN_W(GRAM_W),
      .IN_F(GRAM_F - 2 * LEAST_SCALE),
      .MOST(2 * MOST_SHIFT),
      .AMOUNT_W(SHIFT_W + 1),
      .OUT_W(FACTOR_W),
      .OUT_F(FACTOR_F)
  ) u_shift (
      .clk_i,
      .advance_i(1'b1),
      .value_i(gram_i),
      .amount_i,
      .value_o({im, re}),
      .saturated_o(shift_saturated)
  );
  lamafd_add #(
      .LEFT_W (FACTOR_W),
      .LEFT_F (FACTOR_F),
      .RIGHT_W(LOADING_W + 1),
      .RIGHT_F(LOADING_F),
      .OUT_W  (FACTOR_W),
      .OUT_F  (FACTOR_F)
  ) u_load (
      .clk_i,
      .advance_i(1'b1),
      .left_i(re_q),
      .right_i({1'b0, loading_i}),
      .value_o(entry_o[0+:FACTOR_W]),
      .saturated_o(sum_saturated)
  );
  lamafd_delay #(
      .WIDTH(FACTOR_W),
      .DEPTH(1 + ADD_LATENCY)
  ) u_await_sum (
      .clk_i,
      .advance_i(1'b1),
      .data_i(im),
      .data_o(entry_o[FACTOR_W+:FACTOR_W])
  );
  lamafd_delay #(
      .DEPTH(1 + ADD_LATENCY)
  ) u_saturated (
      .clk_i,
      .advance_i(1'b1),
      .data_i(shift_saturated),
      .data_o(shift_saturated_out)
  );

  assign saturated_o = shift_saturated_out || sum_saturated;
endmodule
