// Back substitution, as a product with the explicit inverse: L^-H times the output of `forward`,
// with the equilibration undone. Each row of L^-1 contributes to all users up to its own.
//
//   step              what is ready
//   0                 a word of L^-1, and its row's quotient
//   COMPLEX_LATENCY   their products
//   TERMS_AT          those of a beat's rows added up, for the sums down the columns
//   then, for a user  its sum, and SHIFT_LATENCY later the same, unscaled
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
    input divided_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output solved_group_t out_o
);
  localparam int LANES = SOLVE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int PRODUCT_W = FACTOR_W + QUOTIENT_W + 1;
  localparam int TERM_W = PRODUCT_W + $clog2(USERS_PER_BEAT);
  localparam int SUM_W = PRODUCT_W + $clog2(USERS);
  localparam int SIDE_W = FLAGS_W + SHIFT_W;
  localparam int TERMS_AT = COMPLEX_LATENCY + $clog2(USERS_PER_BEAT);

  divided_group_t waiting, rows;
  divided_t first;
  logic [USERS_PER_BEAT*SHIFT_W-1:0] shifts;
  logic [USERS_PER_BEAT*LANES*ENTRY_W-1:0] entries;
  logic [index_width(BEATS)-1:0] unused_beat;
  logic [USER_W-1:0] unused_reach;
  logic advance, waiting_valid, waiting_ready, valid, unused_row_ends, unused_fields;

  assign first = waiting[0+:DIVIDED_W];
  assign unused_fields = ^{factor_i, first};

  // Buffers the next vector's short rows, which arrive during this vector's longest row.
  lamafd_fifo #(
      .WIDTH(USERS_PER_BEAT * DIVIDED_W),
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
      .ITEM_W(USERS_PER_BEAT * DIVIDED_W)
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
      .last_i(first.flags.last),
      .advance_i(advance),
      .valid_o(valid),
      .entries_o(entries),
      .side_o(shifts),
      .item_o(rows),
      .beat_o(unused_beat),
      .reach_o(unused_reach),
      .row_ends_o(unused_row_ends)
  );

  // The products.

  logic [2*LANES*USERS_PER_BEAT*PRODUCT_W-1:0] products;  // those that are added lie side by side
  logic [LANES*2*TERM_W-1:0] terms;
  logic [USERS_PER_BEAT*SIDE_W-1:0] row_sides;
  logic [USERS_PER_BEAT-1:0] row_saturated;
  logic terms_valid;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_row
    divided_t row;
    flags_t flags;
    logic [SHIFT_W-1:0] shift;

    assign row = rows[user_lane*DIVIDED_W+:DIVIDED_W];
    assign row_sides[user_lane*SIDE_W+:SIDE_W] = {flags, shift};
    assign row_saturated[user_lane] = flags.saturated;

    for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
      localparam int RE = 2 * lane * USERS_PER_BEAT + user_lane;
      localparam int IM = RE + USERS_PER_BEAT;

      lamafd_complex_multiply #(
          .LEFT_W(FACTOR_W),
          .RIGHT_W(QUOTIENT_W),
          .CONJUGATE(1)
      ) u_multiply (
          .clk_i,
          .advance_i(advance),
          .left_i(entries[(user_lane*LANES+lane)*ENTRY_W+:ENTRY_W]),
          .right_i(row.quotient),
          .product_o({products[IM*PRODUCT_W+:PRODUCT_W], products[RE*PRODUCT_W+:PRODUCT_W]})
      );
    end

    lamafd_delay #(
        .WIDTH(SIDE_W),
        .DEPTH(TERMS_AT)
    ) u_await_terms (
        .clk_i,
        .advance_i(advance),
        .data_i({row.flags, shifts[user_lane*SHIFT_W+:SHIFT_W]}),
        .data_o({flags, shift})
    );
  end

  for (genvar part = 0; part < 2 * LANES; part++) begin : g_part
    lamafd_sum #(
        .TERMS(USERS_PER_BEAT),
        .WIDTH(PRODUCT_W)
    ) u_rows (
        .clk_i,
        .advance_i(advance),
        .terms_i(products[part*USERS_PER_BEAT*PRODUCT_W+:USERS_PER_BEAT*PRODUCT_W]),
        .sum_o(terms[part*TERM_W+:TERM_W])
    );
  end

  lamafd_valid #(
      .DEPTH(TERMS_AT)
  ) u_terms_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (valid),
      .valid_o  (terms_valid)
  );

  // The sums.

  logic [ USERS_PER_BEAT*SIDE_W-1:0] user_sides;
  logic [USERS_PER_BEAT*2*SUM_W-1:0] sums;
  logic sum_valid, any_row_saturated;

  lamafd_columns #(
      .LANES (LANES),
      .ROWS  (USERS_PER_BEAT),
      .PARTS (2),
      .TERM_W(TERM_W),
      .SUM_W (SUM_W),
      .SIDE_W(USERS_PER_BEAT * SIDE_W)
  ) u_columns (
      .clk_i,
      .rst_i,
      .in_valid_i(terms_valid),
      .in_ready_o(advance),
      .terms_i(terms),
      .side_i(row_sides),
      .saturated_i(|row_saturated),
      .advance_i(out_ready_i),
      .valid_o(sum_valid),
      .sum_o(sums),
      .side_o(user_sides),
      .saturated_o(any_row_saturated)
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

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    solved_t out;
    flags_t user_flags, flags;
    logic [SHIFT_W-1:0] user_shift;
    logic saturated;

    assign {user_flags, user_shift} = user_sides[user_lane*SIDE_W+:SIDE_W];
    assign out_o[user_lane*SOLVED_W+:SOLVED_W] = out;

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
        .value_i(sums[user_lane*2*SUM_W+:2*SUM_W]),
        .amount_i(user_shift),
        .value_o(out.biased),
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

    assign out.flags = or_saturated(flags, saturated);
  end
endmodule
