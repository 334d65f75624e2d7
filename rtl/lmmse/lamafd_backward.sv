// Back substitution, as a product with the explicit inverse: L^-H times the output of `forward`,
// with the equilibration undone. Each row of L^-1 contributes to all users up to its own.
//
//   step              what is ready
//   0                 a word of L^-1, and its row's quotient
//   TERMS_AT          their products, added up over a beat's rows, for the sums down the columns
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
  logic room, waiting_valid, waiting_ready, read, unused_row_read, unused_fields;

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
      .room_i(room),
      .read_o(read),
      .row_read_o(unused_row_read),
      .entries_o(entries),
      .side_o(shifts),
      .item_o(rows),
      .beat_o(unused_beat),
      .reach_o(unused_reach)
  );

  // The products.

  logic [USERS_PER_BEAT*2*QUOTIENT_W-1:0] quotients;
  logic [LANES*2*TERM_W-1:0] terms;
  logic [USERS_PER_BEAT*SIDE_W-1:0] row_sides;
  logic [USERS_PER_BEAT-1:0] row_saturated;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_row
    divided_t row;
    flags_t flags;
    logic [SHIFT_W-1:0] shift;

    assign row = rows[user_lane*DIVIDED_W+:DIVIDED_W];
    assign row_sides[user_lane*SIDE_W+:SIDE_W] = {flags, shift};
    assign row_saturated[user_lane] = flags.saturated;
    assign quotients[user_lane*2*QUOTIENT_W+:2*QUOTIENT_W] = row.quotient;

    lamafd_delay #(
        .WIDTH(SIDE_W),
        .DEPTH(TERMS_AT)
    ) u_await_terms (
        .clk_i,
        .advance_i(1'b1),
        .data_i({row.flags, shifts[user_lane*SHIFT_W+:SHIFT_W]}),
        .data_o({flags, shift})
    );
  end

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [USERS_PER_BEAT*ENTRY_W-1:0] column;

    for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_row
      assign column[user_lane*ENTRY_W+:ENTRY_W] = entries[(user_lane*LANES+lane)*ENTRY_W+:ENTRY_W];
    end

    lamafd_complex_multiply #(
        .TERMS(USERS_PER_BEAT),
        .LEFT_W(FACTOR_W),
        .RIGHT_W(QUOTIENT_W),
        .CONJUGATE(1),
        .GAUSS(BACKWARD_GAUSS)
    ) u_multiply (
        .clk_i,
        .advance_i(1'b1),
        .left_i(column),
        .right_i(quotients),
        .product_o(terms[lane*2*TERM_W+:2*TERM_W])
    );
  end

  // The sums.

  logic [USERS_PER_BEAT*SIDE_W-1:0] user_sides;
  logic [USERS_PER_BEAT*2*SUM_W-1:0] sums;
  solved_group_t results;
  logic sum_valid, sum_ready, any_row_saturated;

  lamafd_columns #(
      .LANES(LANES),
      .ROWS(USERS_PER_BEAT),
      .PARTS(2),
      .TERM_W(TERM_W),
      .SUM_W(SUM_W),
      .SIDE_W(USERS_PER_BEAT * SIDE_W),
      .LATENCY(ROWS_LATENCY + TERMS_AT)
  ) u_columns (
      .clk_i,
      .rst_i,
      .in_valid_i(read),
      .in_ready_o(room),
      .terms_i(terms),
      .side_i(row_sides),
      .saturated_i(|row_saturated),
      .out_valid_o(sum_valid),
      .out_ready_i(sum_ready),
      .sum_o(sums),
      .side_o(user_sides),
      .saturated_o(any_row_saturated)
  );
  lamafd_pipeline #(
      .WIDTH(USERS_PER_BEAT * SOLVED_W),
      .LATENCY(COLUMNS_LATENCY + SHIFT_LATENCY),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(sum_valid),
      .in_ready_o(sum_ready),
      .result_i  (results),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    solved_t out;
    flags_t user_flags, flags;
    logic [SHIFT_W-1:0] user_shift;
    logic saturated;

    assign {user_flags, user_shift} = user_sides[user_lane*SIDE_W+:SIDE_W];
    assign results[user_lane*SOLVED_W+:SOLVED_W] = out;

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
        .advance_i(1'b1),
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
        .advance_i(1'b1),
        .data_i(or_saturated(user_flags, any_row_saturated)),
        .data_o(flags)
    );

    assign out.flags = or_saturated(flags, saturated);
  end
endmodule
