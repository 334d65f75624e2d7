// Diagonal loading and equilibration: the lower triangle of G + N0 I, with each user's row and
// column scaled by a power of two, so that the diagonal lies in [1/4, 1). G itself is passed on as
// `copy`.
//
//   step        what is ready
//   1           N0, clamped to at least LEAST_N0
//   2           the row's diagonal entry of G + N0 I
//   3           the row's shift
//   4           the same, beside those of the rows above
//   AMOUNT_AT   each entry's shift: that of its row and that of its column
//   SCALED_AT   the scaled entries, and N0 on the row's scale
//   + 1         that loading, clamped to at least LEAST_LOADING
//   OUT_AT      the entries, with the loading on the diagonal
module lamafd_balance
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
#(
    parameter int LEAST_N0 = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input gram_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output balanced_word_t out_o,
    output logic copy_valid_o,
    input logic copy_ready_i,
    output gram_beat_t copy_o
);
  localparam int LANES = NORMALISE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int BEAT_W = index_width(BEATS);
  localparam int TOTAL_F = max(GRAM_F, N0_F);
  localparam int TOTAL_W = max(GRAM_W - GRAM_F, N0_W - N0_F) + 1 + TOTAL_F;

  localparam int AMOUNT_AT = 5;
  localparam int SCALED_AT = AMOUNT_AT + SHIFT_LATENCY;
  localparam int OUT_AT = SCALED_AT + 1 + ADD_LATENCY;

  if (FACTOR_LANES % LANES != 0) begin : g_bad_lanes
    initial $fatal(1, "NORMALISE_LANES must divide FACTOR_LANES: a word is made of whole beats.");
  end
  if (LEAST_N0 < 1 || LEAST_N0 >> N0_W != 0) begin : g_bad_constant
    initial $fatal(1, "LEAST_N0 must be above 0, and fit the format of n0.");
  end

  function automatic logic [SHIFT_W-1:0] shift_for(input logic [TOTAL_W-1:0] total);
    int octaves;
    shift_for = '1;
    for (int i = 0; i < TOTAL_W; i++) begin
      octaves = ((TOTAL_F - 1 - i) >>> 1) - LEAST_SCALE;
      if (total[i] && octaves < MOST_SHIFT) shift_for = SHIFT_W'(octaves);
    end
  endfunction

  logic room, take;

  assign in_ready_o = room && copy_ready_i;
  assign take = in_valid_i && in_ready_o;
  assign copy_valid_o = in_valid_i && room;

  always_comb begin
    copy_o = in_i;
    copy_o.saturated = 1'b0;  // flagged through `out`. It must not disable `refine`
  end

  // The row's shift.

  logic [N0_W-1:0] n0, n0_s1, n0_at_amount;
  logic [ GRAM_W-1:0] power_s1;
  logic [TOTAL_W-1:0] total_s2;
  logic [SHIFT_W-1:0] shift_s3, shift_s4, shift_s5;
  logic silent_s2;

  assign n0 = in_i.n0;

  always_ff @(posedge clk_i) begin
    n0_s1 <= n0 > N0_W'(LEAST_N0 - 1) ? n0 : N0_W'(LEAST_N0);
    power_s1 <= in_i.diagonal;
    total_s2 <= (TOTAL_W'(power_s1) << (TOTAL_F - GRAM_F)) + (TOTAL_W'(n0_s1) << (TOTAL_F - N0_F));
    silent_s2 <= power_s1 == '0;
    {shift_s3, shift_s4, shift_s5} <= {shift_for(total_s2), shift_s3, shift_s4};
  end

  // The beat's row and column. Beats right of the diagonal are dropped, but their flags are kept.

  logic [BEAT_W-1:0] beat_s3, beat_s4;
  logic [USER_W-1:0] row_s3, row_s4;
  logic [LANES-1:0] in_triangle, on_diagonal, on_diagonal_q;
  logic valid_s3, last_beat, unused_last_row;

  always_ff @(posedge clk_i) {beat_s4, row_s4} <= {beat_s3, row_s3};

  lamafd_valid #(
      .DEPTH(3)
  ) u_valid_s3 (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (take),
      .valid_o  (valid_s3)
  );
  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (valid_s3),
      .count_o(beat_s3),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (valid_s3 && last_beat),
      .count_o(row_s3),
      .last_o (unused_last_row)
  );

  // The diagonal loading. ZF loads only a user whose diagonal entry is 0, which makes G singular.

  logic [LOADING_W-1:0] scaled_n0, loading_q;
  logic silent, loading_saturated, loading_saturated_q;

  always_ff @(posedge clk_i) begin
    loading_q <= scaled_n0 > LEAST_LOADING - 1'b1 ? scaled_n0 : LEAST_LOADING;
    loading_saturated_q <= loading_saturated;
  end

  lamafd_delay #(
      .WIDTH(N0_W),
      .DEPTH(AMOUNT_AT - 1),
      .FAST (1)
  ) u_await_shift (
      .clk_i,
      .advance_i(1'b1),
      .data_i(n0_s1),
      .data_o(n0_at_amount)
  );
  lamafd_shift #(
      .SIGNED(0),
      .IN_W(N0_W),
      .IN_F(N0_F - 2 * LEAST_SCALE),
      .MOST(2 * MOST_SHIFT),
      .AMOUNT_W(SHIFT_W + 1),
      .OUT_W(LOADING_W),
      .OUT_F(LOADING_F)
  ) u_loading (
      .clk_i,
      .advance_i(1'b1),
      .value_i(n0_at_amount),
      .amount_i({shift_s5, 1'b0}),
      .value_o(scaled_n0),
      .saturated_o(loading_saturated)
  );
  lamafd_delay #(
      .DEPTH(SCALED_AT + 1 - 2)
  ) u_silent (
      .clk_i,
      .advance_i(1'b1),
      .data_i(silent_s2),
      .data_o(silent)
  );
  lamafd_delay #(
      .WIDTH(LANES),
      .DEPTH(SCALED_AT + 1 - 4)
  ) u_on_diagonal (
      .clk_i,
      .advance_i(1'b1),
      .data_i(on_diagonal),
      .data_o(on_diagonal_q)
  );

  // The entries.

  logic [LANES*2*GRAM_W-1:0] gram_s4;
  logic [LANES*ENTRY_W-1:0] entries;
  logic [LANES-1:0] lane_saturated;

  lamafd_delay #(
      .WIDTH(LANES * 2 * GRAM_W),
      .DEPTH(4)
  ) u_await_shifts (
      .clk_i,
      .advance_i(1'b1),
      .data_i(in_i.gram),
      .data_o(gram_s4)
  );

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [SHIFT_W-1:0] column_shifts[BEATS];
    logic [2*GRAM_W-1:0] gram_s5;
    logic [SHIFT_W:0] amount_s5;
    logic loaded;

    assign loaded = on_diagonal_q[lane] && (REGULARISED || silent);
    assign in_triangle[lane] = 32'(beat_s4) * LANES + lane < 32'(row_s4) + 1;
    assign on_diagonal[lane] = 32'(beat_s4) * LANES + lane == 32'(row_s4);

    always_ff @(posedge clk_i) begin
      if (32'(beat_s3) * LANES + lane == 32'(row_s3)) column_shifts[beat_s3] <= shift_s3;
      gram_s5   <= in_triangle[lane] ? gram_s4[lane*2*GRAM_W+:2*GRAM_W] : '0;
      amount_s5 <= in_triangle[lane] ? {1'b0, shift_s4} + {1'b0, column_shifts[beat_s4]} : '0;
    end

    lamafd_scaled_entry u_entry (
        .clk_i,
        .gram_i(gram_s5),
        .amount_i(amount_s5),
        .loading_i(loaded ? loading_q : '0),
        .entry_o(entries[lane*ENTRY_W+:ENTRY_W]),
        .saturated_o(lane_saturated[lane])
    );
  end

  // What is passed on.

  note_t note;
  logic kept, row_ends, starts, gram_saturated, late_loading_saturated;

  lamafd_delay #(
      .WIDTH(2 + LABEL_W),
      .DEPTH(OUT_AT),
      .FAST (1)
  ) u_passed_on (
      .clk_i,
      .advance_i(1'b1),
      .data_i({in_i.saturated, in_i.bad_frame, in_i.label}),
      .data_o({gram_saturated, note.bad_frame, note.label})
  );
  lamafd_delay #(
      .WIDTH(3 + SHIFT_W),
      .DEPTH(OUT_AT - 4)
  ) u_place (
      .clk_i,
      .advance_i(1'b1),
      .data_i({in_triangle[0], on_diagonal != '0, on_diagonal[0] && row_s4 == '0, shift_s4}),
      .data_o({kept, row_ends, starts, note.shift})
  );
  lamafd_delay #(
      .WIDTH(2 + LOADING_W),
      .DEPTH(ADD_LATENCY),
      .FAST (1)
  ) u_note (
      .clk_i,
      .advance_i(1'b1),
      .data_i({loading_saturated_q, silent, loading_q}),
      .data_o({late_loading_saturated, note.silent, note.loading})
  );

  // Pack the beats into words, and OR the saturation flags over the channel.

  note_t out_note, note_q;
  logic [LANES*ENTRY_W-1:0] out_entries;
  logic out_valid, out_ready, out_kept, out_row_ends, out_starts, saturated, out_saturated;
  logic saturated_q;

  assign saturated = gram_saturated || late_loading_saturated || lane_saturated != '0;

  lamafd_pipeline #(
      .WIDTH(4 + NOTE_W + LANES * ENTRY_W),
      .LATENCY(OUT_AT),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(room),
      .result_i({kept, row_ends, starts, saturated, note, entries}),
      .out_valid_o(out_valid),
      .out_ready_i(out_ready),
      .out_o({out_kept, out_row_ends, out_starts, out_saturated, out_note, out_entries})
  );
  lamafd_upsize #(
      .WIDTH(LANES * ENTRY_W),
      .COUNT(FACTOR_LANES / LANES)
  ) u_upsize (
      .clk_i,
      .rst_i,
      .in_valid_i(out_valid && out_kept),
      .in_ready_o(out_ready),
      .in_last_i(out_row_ends),
      .in_i(out_entries),
      .out_valid_o,
      .out_ready_i,
      .out_o(out_o.entries)
  );

  always_ff @(posedge clk_i) begin
    if (out_valid && out_ready) begin
      note_q <= out_note;
      saturated_q <= (!out_starts && saturated_q) || out_saturated;
    end
  end

  assign out_o.note = note_q;
  assign out_o.saturated = saturated_q;
endmodule
