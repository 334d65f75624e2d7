// The matrix-vector products A s and W var: the rows of a beat's users at once, LAMA_LANES columns
// a cycle. It collects a vector's s and var while it sweeps the matrices for the vector before.
//
//   step after a row's last read   what is ready
//   READ_AT                        the last columns of the row, and their s and var
//   OUT_AT - 1                     W var, exact
//   OUT_AT                         the same, rounded; and A s, which has twice the terms
module lamafd_sweep
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
#(
    parameter int NOMINAL_W = 1,  // Algorithm 1's entry of W, in FD
    parameter int BANKS = MATRIX_BANKS  // channels whose matrices it holds
) (
    input logic clk_i,
    input logic rst_i,
    input logic matrix_valid_i,
    output logic matrix_ready_o,
    input matrix_word_t matrix_i,
    // The input: one beat of users.
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [USERS_PER_BEAT*2*S_W-1:0] s_i,
    input logic [USERS_PER_BEAT*VAR_W-1:0] variance_i,
    input logic last_i,  // the vector is its channel's last
    // The output: those users' rows of the products.
    input logic room_i,  // for more rows
    output logic row_read_o,  // step 0 of a row
    output logic row_next_o,  // the outputs below hold rows in the next cycle
    output logic [USERS_PER_BEAT*2*AS_W-1:0] a_s_o,
    output logic [USERS_PER_BEAT*INTERFERENCE_W-1:0] interference_o,
    output logic [USERS_PER_BEAT-1:0] saturated_o
);
  localparam int LANES = LAMA_LANES;
  localparam int ITEM_W = VAR_W + 2 * S_W;
  localparam int READ_AT = read_latency(BANKS * MATRIX_WORDS);
  localparam int OUT_AT = READ_AT + ROW_LATENCY;
  localparam int W_VAR_W = W_W + VAR_W + 2 + $clog2(LANES * SWEEP_BEATS);

  if (NOMINAL_W >> W_W != 0) begin : g_bad_constant
    initial $fatal(1, "NOMINAL_W must fit the format of w.");
  end

  if (LANES % USERS_PER_BEAT != 0) begin : g_bad_lanes
    initial $fatal(1, "USERS_PER_BEAT must divide LAMA_LANES: a word is made of whole beats.");
  end

  // Collect.

  logic [LANES*ITEM_W-1:0] new_items, items_s1, items;
  logic [  USERS_PER_BEAT*ITEM_W-1:0] beat_items;
  logic [index_width(USER_BEATS)-1:0] in_beat;
  logic take, last_in_beat, new_items_valid, new_items_ready;

  assign take = in_valid_i && in_ready_o;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_item
    logic empty;

    assign empty = is_empty(user_lane, USERS_PER_BEAT, last_in_beat);
    assign beat_items[user_lane*ITEM_W+:ITEM_W] =
        empty ? '0 : {variance_i[user_lane*VAR_W+:VAR_W], s_i[user_lane*2*S_W+:2*S_W]};
  end

  lamafd_counter #(
      .COUNT(USER_BEATS)
  ) u_in_beat (
      .clk_i,
      .rst_i,
      .step_i (take),
      .count_o(in_beat),
      .last_o (last_in_beat)
  );
  lamafd_upsize #(
      .WIDTH(USERS_PER_BEAT * ITEM_W),
      .COUNT(LANES / USERS_PER_BEAT)
  ) u_upsize (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_last_i(last_in_beat),
      .in_i(beat_items),
      .out_valid_o(new_items_valid),
      .out_ready_i(new_items_ready),
      .out_o(new_items)
  );

  // Read.

  logic [USERS_PER_BEAT*MATRIX_WORD_W-1:0] words_s1, words;
  logic [index_width(SWEEP_BEATS)-1:0] unused_new_word;
  logic [3:0] ends_channel_q;  // for the vectors in the upsizer and the banks
  logic [1:0] in_vector_q, vector_q;
  logic issue, items_available, word_available, row_starts, row_ends, sweep_ends;
  logic new_row_ends;

  assign issue = room_i && items_available && word_available;
  assign row_read_o = issue && row_ends;

  lamafd_replay #(
      .WIDTH(LANES * ITEM_W),
      .WORDS(SWEEP_BEATS),
      .BANKS(3),  // one is swept and one filled; the third keeps the upsizer going as they swap
      .HOLDS(0)
  ) u_vectors (
      .clk_i,
      .rst_i,
      .in_valid_i(new_items_valid),
      .in_ready_o(new_items_ready),
      .in_i(new_items),
      .available_o(items_available),
      .first_o(row_starts),
      .last_o(row_ends),
      .read_i(issue),
      .release_i(sweep_ends),
      .data_o(items_s1)
  );
  lamafd_counter #(
      .COUNT(SWEEP_BEATS)
  ) u_new_word (
      .clk_i,
      .rst_i,
      .step_i (matrix_valid_i && matrix_ready_o),
      .count_o(unused_new_word),
      .last_o (new_row_ends)
  );
  lamafd_lane_replay #(
      .WIDTH(MATRIX_WORD_W),
      .WORDS(MATRIX_WORDS),
      .BANKS(BANKS),
      .HOLDS(0)
  ) u_matrix (
      .clk_i,
      .rst_i,
      .in_valid_i(matrix_valid_i),
      .in_ready_o(matrix_ready_o),
      .in_row_ends_i(new_row_ends),
      .in_i(matrix_i),
      .available_o(word_available),
      .last_o(sweep_ends),
      .read_i(issue),
      .release_i(ends_channel_q[vector_q]),
      .data_o(words_s1)
  );
  lamafd_delay #(
      .WIDTH(USERS_PER_BEAT * MATRIX_WORD_W + LANES * ITEM_W),
      .DEPTH(READ_AT - 1)
  ) u_read (
      .clk_i,
      .advance_i(1'b1),
      .data_i({words_s1, items_s1}),
      .data_o({words, items})
  );

  always_ff @(posedge clk_i) begin
    if (take && in_beat == '0) ends_channel_q[in_vector_q] <= last_i;
    if (rst_i) begin
      {in_vector_q, vector_q} <= '0;
    end else begin
      in_vector_q <= in_vector_q + 2'(take && last_in_beat);
      vector_q <= vector_q + 2'(issue && sweep_ends);
    end
  end

  // Multiply. w and var are unsigned, so each gains a sign bit.

  logic [LANES*2*S_W-1:0] s;
  logic [LANES*(VAR_W+1)-1:0] variances;
  logic valid, first;

  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(READ_AT)
  ) u_await_words (
      .clk_i,
      .advance_i(1'b1),
      .data_i({issue, row_starts}),
      .data_o({valid, first})
  );

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [VAR_W-1:0] variance;

    assign {variance, s[lane*2*S_W+:2*S_W]}   = lane < USERS ? items[lane*ITEM_W+:ITEM_W] : '0;
    assign variances[lane*(VAR_W+1)+:VAR_W+1] = {1'b0, variance};
  end

  lamafd_valid #(
      .DEPTH(OUT_AT - 1)
  ) u_row_next (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (row_read_o),
      .valid_o  (row_next_o)
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    matrix_word_t word;
    logic [LANES*W_W-1:0] weights;
    logic [LANES*(W_W+1)-1:0] w;
    logic [W_VAR_W-1:0] w_var;

    assign word = words[user_lane*MATRIX_WORD_W+:MATRIX_WORD_W];
    assign weights = TRACKED || PD ? word.w : {LANES{W_W'(NOMINAL_W)}};

    for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
      assign w[lane*(W_W+1)+:W_W+1] = {1'b0, weights[lane*W_W+:W_W]};
    end

    lamafd_complex_dot #(
        .TERMS  (LANES),
        .LEFT_W (A_W),
        .RIGHT_W(S_W),
        .SUM_W  (AS_W),
        .GAUSS  (SWEEP_GAUSS)
    ) u_a_s (
        .clk_i,
        .advance_i(1'b1),
        .valid_i(valid),
        .first_i(first),
        .left_i(word.a),
        .right_i(s),
        .sum_o(a_s_o[user_lane*2*AS_W+:2*AS_W])
    );
    lamafd_dot #(
        .TERMS  (LANES),
        .LEFT_W (W_W + 1),
        .RIGHT_W(VAR_W + 1),
        .SUM_W  (W_VAR_W)
    ) u_w_var (
        .clk_i,
        .advance_i(1'b1),
        .valid_i(valid),
        .first_i(first),
        .left_i(w),
        .right_i(variances),
        .sum_o(w_var)
    );
    lamafd_narrow #(
        .SIGNED(0),
        .IN_W  (W_VAR_W),
        .IN_F  (W_F + VAR_F),
        .OUT_W (INTERFERENCE_W),
        .OUT_F (INTERFERENCE_F)
    ) u_interference (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(w_var),
        .value_o(interference_o[user_lane*INTERFERENCE_W+:INTERFERENCE_W]),
        .saturated_o(saturated_o[user_lane])
    );
  end
endmodule
