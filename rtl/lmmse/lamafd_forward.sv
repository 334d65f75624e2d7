// Forward substitution, as a product with the explicit inverse: D^-1 L^-1 m. Each entry of m is
// first scaled as `balance` scaled its row.
//
//   step        what is ready
//   0           a word of L^-1, and its row's entry of m
//   SCALED_AT   that entry, scaled
//   TERMS_AT    the scaled entries of the word's columns
//   SUM_AT      the row's sum, up to this word
//   + 1         the same, rounded
//   OUT_AT      the same, over the row's pivot
module lamafd_forward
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
    input mrc_beat_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output divided_group_t out_o
);
  localparam int LANES = SOLVE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int BEAT_W = index_width(BEATS);
  localparam int SUM_W = FACTOR_W + SCALED_W + $clog2(2 * LANES * BEATS);

  localparam int SCALED_AT = SHIFT_LATENCY;
  // Gauss's first adders cannot follow a LUT memory in one cycle.
  localparam int TERMS_AT = SCALED_AT + (FORWARD_GAUSS && BEATS > 1 ? 2 : 1);
  localparam int SUM_AT = TERMS_AT + dot_latency(2 * LANES);
  localparam int OUT_AT = SUM_AT + 1 + DIVIDE_LATENCY;

  localparam int SIDE_W = DIVISOR_W + SHIFT_W;

  mrc_beat_group_t users;
  mrc_beat_t first;
  logic [USERS_PER_BEAT*SIDE_W-1:0] sides;
  logic [USERS_PER_BEAT*LANES*ENTRY_W-1:0] entries;
  logic [BEAT_W-1:0] beat, beat_at_scaled;
  logic [USER_W-1:0] reach, reach_at_scaled;
  divided_group_t results;
  logic room, read, row_read, unused_fields;

  assign first = in_i[0+:MRC_BEAT_W];
  assign unused_fields = ^{factor_i, first};

  lamafd_rows #(
      .SIDE_W(SIDE_W),
      .ITEM_W(USERS_PER_BEAT * MRC_BEAT_W)
  ) u_rows (
      .clk_i,
      .rst_i,
      .factor_valid_i,
      .factor_ready_o,
      .entries_i(factor_i.entries),
      .side_i({factor_i.pivot, factor_i.note.shift}),
      .in_valid_i,
      .in_ready_o,
      .item_i(in_i),
      .last_i(first.flags.last),
      .room_i(room),
      .read_o(read),
      .row_read_o(row_read),
      .entries_o(entries),
      .side_o(sides),
      .item_o(users),
      .beat_o(beat),
      .reach_o(reach)
  );

  // The vector.

  logic [USERS_PER_BEAT*2*SCALED_W-1:0] scaled;
  logic [LANES*2*SCALED_W-1:0] stored_terms, terms;
  logic valid_at_scaled, valid_at_terms, first_at_terms;

  lamafd_delay #(
      .DEPTH(ROWS_LATENCY + SCALED_AT)
  ) u_valid_at_scaled (
      .clk_i,
      .advance_i(1'b1),
      .data_i(read),
      .data_o(valid_at_scaled)
  );
  lamafd_delay #(
      .WIDTH(BEAT_W + USER_W),
      .DEPTH(SCALED_AT)
  ) u_await_scaled (
      .clk_i,
      .advance_i(1'b1),
      .data_i({beat, reach}),
      .data_o({beat_at_scaled, reach_at_scaled})
  );
  lamafd_prefix #(
      .LANES(LANES),
      .ROWS (USERS_PER_BEAT),
      .WIDTH(2 * SCALED_W)
  ) u_vector (
      .clk_i,
      .valid_i (valid_at_scaled),
      .beat_i  (beat_at_scaled),
      .reach_i (reach_at_scaled),
      .value_i (scaled),
      .values_o(stored_terms)
  );
  lamafd_delay #(
      .WIDTH(LANES * 2 * SCALED_W),
      .DEPTH(TERMS_AT - SCALED_AT - 1)
  ) u_terms (
      .clk_i,
      .advance_i(1'b1),
      .data_i(stored_terms),
      .data_o(terms)
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(TERMS_AT - SCALED_AT)
  ) u_place_at_terms (
      .clk_i,
      .advance_i(1'b1),
      .data_i({valid_at_scaled, beat_at_scaled == '0}),
      .data_o({valid_at_terms, first_at_terms})
  );

  lamafd_pipeline #(
      .WIDTH(USERS_PER_BEAT * DIVIDED_W),
      .LATENCY(ROWS_LATENCY + OUT_AT),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(row_read),
      .in_ready_o(room),
      .result_i  (results),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    mrc_beat_t user;
    divided_t  out;
    divisor_t pivot, pivot_at_sum;
    logic [SHIFT_W-1:0] shift;
    logic [LANES*ENTRY_W-1:0] entries_at_terms;
    logic scaled_saturated;

    assign user = users[user_lane*MRC_BEAT_W+:MRC_BEAT_W];
    assign {pivot, shift} = sides[user_lane*SIDE_W+:SIDE_W];
    assign results[user_lane*DIVIDED_W+:DIVIDED_W] = out;

    lamafd_shift #(
        .LANES(2),
        .IN_W(MRC_W),
        .IN_F(MRC_F - LEAST_SCALE),
        .MOST(MOST_SHIFT),
        .AMOUNT_W(SHIFT_W),
        .OUT_W(SCALED_W),
        .OUT_F(SCALED_F)
    ) u_scaled (
        .clk_i,
        .advance_i(1'b1),
        .value_i(user.mrc),
        .amount_i(shift),
        .value_o(scaled[user_lane*2*SCALED_W+:2*SCALED_W]),
        .saturated_o(scaled_saturated)
    );

    // The product, and the division.

    logic [2*SUM_W-1:0] sum;
    logic [2*FORWARD_W-1:0] product;
    logic product_saturated, quotient_saturated;

    lamafd_delay #(
        .WIDTH(LANES * ENTRY_W),
        .DEPTH(TERMS_AT),
        .FAST (FORWARD_GAUSS ? 1 : 0)
    ) u_await_terms (
        .clk_i,
        .advance_i(1'b1),
        .data_i(entries[user_lane*LANES*ENTRY_W+:LANES*ENTRY_W]),
        .data_o(entries_at_terms)
    );
    lamafd_complex_dot #(
        .TERMS  (LANES),
        .LEFT_W (FACTOR_W),
        .RIGHT_W(SCALED_W),
        .SUM_W  (SUM_W),
        .GAUSS  (FORWARD_GAUSS)
    ) u_sum (
        .clk_i,
        .advance_i(1'b1),
        .valid_i(valid_at_terms),
        .first_i(first_at_terms),
        .left_i(entries_at_terms),
        .right_i(terms),
        .sum_o(sum)
    );
    lamafd_narrow #(
        .LANES(2),
        .IN_W (SUM_W),
        .IN_F (FACTOR_F + SCALED_F),
        .OUT_W(FORWARD_W),
        .OUT_F(FORWARD_F)
    ) u_product (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(sum),
        .value_o(product),
        .saturated_o(product_saturated)
    );
    lamafd_delay #(
        .WIDTH(DIVISOR_W),
        .DEPTH(SUM_AT + 1),
        .FAST (1)
    ) u_await_product (
        .clk_i,
        .advance_i(1'b1),
        .data_i(pivot),
        .data_o(pivot_at_sum)
    );
    lamafd_divide #(
        .IN_W(FORWARD_W),
        .MANTISSA_W(PIVOT_RECIPROCAL_W),
        .PRODUCT_F(FORWARD_F + DIVISOR_F),
        .MOST(MOST_ZEROS),
        .AMOUNT_W(ZEROS_W),
        .OUT_W(QUOTIENT_W),
        .OUT_F(QUOTIENT_F)
    ) u_quotient (
        .clk_i,
        .advance_i(1'b1),
        .value_i(product),
        .mantissa_i(pivot_at_sum.mantissa),
        .amount_i(pivot_at_sum.zeros),
        .value_o(out.quotient),
        .saturated_o(quotient_saturated)
    );

    // What is passed on.

    flags_t flags;
    logic scaled_saturated_at_sum, saturated;

    lamafd_delay #(
        .DEPTH(SUM_AT + 1 - SCALED_AT)
    ) u_scaled_saturated (
        .clk_i,
        .advance_i(1'b1),
        .data_i(scaled_saturated),
        .data_o(scaled_saturated_at_sum)
    );
    lamafd_delay #(
        .DEPTH(DIVIDE_LATENCY)
    ) u_saturated (
        .clk_i,
        .advance_i(1'b1),
        .data_i(scaled_saturated_at_sum || product_saturated),
        .data_o(saturated)
    );
    lamafd_delay #(
        .WIDTH(FLAGS_W),
        .DEPTH(OUT_AT)
    ) u_passed_on (
        .clk_i,
        .advance_i(1'b1),
        .data_i(user.flags),
        .data_o(flags)
    );

    assign out.flags = or_saturated(flags, saturated || quotient_saturated);
  end
endmodule
