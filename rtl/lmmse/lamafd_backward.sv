// The second triangular product, L^-H times the quotients, back on the symbols' scale. Each row of
// L^-1 adds its part to the sums of all users up to its own.
//
//   step              what is ready
//   0                 a word of L^-1, and its row's quotient
//   COMPLEX_LATENCY   their products, for the sums down the columns
//   then, for a user  its sum, and SHIFT_LATENCY later the same on the symbols' scale
module lamafd_backward
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic factor_valid_i,
    output logic factor_ready_o,
    input factor_word_t factor_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input divided_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output solved_t out_o
);
  localparam int LANES = SOLVE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int TERM_W = FACTOR_W + QUOTIENT_W + 1;
  localparam int SUM_W = TERM_W + $clog2(USERS);

  divided_t waiting, row;
  logic [SHIFT_W-1:0] shift;
  logic [LANES*ENTRY_W-1:0] entries;
  logic [index_width(BEATS)-1:0] unused_beat;
  logic [USER_W-1:0] unused_reach;
  logic advance, waiting_valid, waiting_ready, valid, unused_row_ends, unused_fields;

  assign unused_fields = ^factor_i;

  // The next vector's short rows arrive while this one's longest is still in work.
  lamafd_fifo #(
      .WIDTH(DIVIDED_W),
      .DEPTH(BEATS + 2)
  ) u_waiting (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .out_valid_o(waiting_valid),
      .out_ready_i(waiting_ready),
      .out_o(waiting)
  );
  lamafd_rows #(
      .SIDE_W(SHIFT_W),
      .ITEM_W(DIVIDED_W)
  ) u_rows (
      .clk_i,
      .rst_i,
      .factor_valid_i,
      .factor_ready_o,
      .entries_i(factor_i.entries),
      .side_i(factor_i.note.shift),
      .in_valid_i(waiting_valid),
      .in_ready_o(waiting_ready),
      .item_i(waiting),
      .last_i(waiting.flags.last),
      .advance_i(advance),
      .valid_o(valid),
      .entries_o(entries),
      .side_o(shift),
      .item_o(row),
      .beat_o(unused_beat),
      .reach_o(unused_reach),
      .row_ends_o(unused_row_ends)
  );

  // The products.

  flags_t row_flags;
  logic [SHIFT_W-1:0] row_shift;
  logic [LANES*2*TERM_W-1:0] terms;
  logic terms_valid;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    lamafd_complex_multiply #(
        .LEFT_W(FACTOR_W),
        .RIGHT_W(QUOTIENT_W),
        .CONJUGATE(1)
    ) u_multiply (
        .clk_i,
        .advance_i(advance),
        .left_i(entries[lane*ENTRY_W+:ENTRY_W]),
        .right_i(row.quotient),
        .product_o(terms[lane*2*TERM_W+:2*TERM_W])
    );
  end

  lamafd_delay #(
      .WIDTH(FLAGS_W + SHIFT_W),
      .DEPTH(COMPLEX_LATENCY)
  ) u_await_terms (
      .clk_i,
      .advance_i(advance),
      .data_i({row.flags, shift}),
      .data_o({row_flags, row_shift})
  );
  lamafd_valid #(
      .DEPTH(COMPLEX_LATENCY)
  ) u_terms_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (valid),
      .valid_o  (terms_valid)
  );

  // The sums.

  flags_t user_flags, flags;
  logic [SHIFT_W-1:0] user_shift;
  logic [2*SUM_W-1:0] sum;
  logic sum_valid, any_row_saturated, saturated;

  lamafd_columns #(
      .LANES (LANES),
      .PARTS (2),
      .TERM_W(TERM_W),
      .SIDE_W(FLAGS_W + SHIFT_W)
  ) u_columns (
      .clk_i,
      .rst_i,
      .in_valid_i(terms_valid),
      .in_ready_o(advance),
      .terms_i(terms),
      .side_i({row_flags, row_shift}),
      .saturated_i(row_flags.saturated),
      .advance_i(out_ready_i),
      .valid_o(sum_valid),
      .sum_o(sum),
      .side_o({user_flags, user_shift}),
      .saturated_o(any_row_saturated)
  );
  lamafd_shift #(
      .LANES(2),
      .IN_W(SUM_W),
      .IN_F(FACTOR_F + QUOTIENT_F - LEAST_SCALE),
      .MOST(MOST_SHIFT),
      .AMOUNT_W(SHIFT_W),
      .OUT_W(BIASED_W),
      .OUT_F(BIASED_F)
  ) u_biased (
      .clk_i,
      .advance_i(out_ready_i),
      .value_i(sum),
      .amount_i(user_shift),
      .value_o(out_o.biased),
      .saturated_o(saturated)
  );
  lamafd_delay #(
      .WIDTH(FLAGS_W),
      .DEPTH(SHIFT_LATENCY)
  ) u_passed_on (
      .clk_i,
      .advance_i(out_ready_i),
      .data_i(or_saturated(user_flags, any_row_saturated)),
      .data_o(flags)
  );
  lamafd_valid #(
      .DEPTH(SHIFT_LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(out_ready_i),
      .valid_i  (sum_valid),
      .valid_o  (out_valid_o)
  );

  assign out_o.flags = or_saturated(flags, saturated);
endmodule
