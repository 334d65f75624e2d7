// Normalises G by each user's gain, once for each channel. It gives the rows of A = I - G/d and of
// W, LAMA_LANES entries a word, and for each user gain = 1/d, noise = N0/d and interference = the
// sum of its row of W. It computes ENTRY_LANES entries a cycle, which may be fewer than a beat has.
//
//   step       what is ready
//   0          a beat of G
//   GAIN_AT    its row's gain
//   NOISE_AT   its row's noise
//   ENTRY_AT   its entries of A and W
//   OUT_AT     the sum of the row of W, up to this beat
module lamafd_normalise
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
#(
    // Algorithm 1's constants in FD. lama-tracked measures both, and PD looks them up.
    parameter int NOMINAL_GAIN = 1,
    parameter int NOMINAL_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input gram_beat_t in_i,
    output logic scales_valid_o,
    input logic scales_ready_i,
    output scales_t scales_o,
    output logic matrix_valid_o,
    input logic matrix_ready_i,
    output matrix_word_t matrix_o
);
  localparam int LANES = ENTRY_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int USER_W = index_width(USERS);

  localparam int GAIN_AT = GAIN_LATENCY;
  localparam int NOISE_AT = GAIN_AT + SCALE_LATENCY;
  localparam int ENTRY_AT = GAIN_AT + ENTRY_LATENCY;
  localparam int OUT_AT = ENTRY_AT + ROW_SUM_LATENCY;

  if (LAMA_LANES % NORMALISE_LANES != 0) begin : g_bad_lanes
    initial $fatal(1, "NORMALISE_LANES must divide LAMA_LANES: a word is made of whole beats.");
  end

  logic [index_width(BEATS)-1:0] beat;
  logic [USER_W-1:0] row;
  logic [LANES*2*GRAM_W-1:0] in_entries;
  gram_beat_t in;
  scales_t scales;
  logic valid, room, take, last_beat, unused_last_row, unused_entries;

  assign take = valid && room;
  assign in_entries = (LANES * 2 * GRAM_W)'(in.gram);
  assign unused_entries = ^in.gram;

  if (LANES < NORMALISE_LANES) begin : g_narrower
    lamafd_gram_downsize u_downsize (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .in_i,
        .out_valid_o(valid),
        .out_ready_i(room),
        .out_o(in)
    );
  end else begin : g_whole_beats
    assign {valid, in_ready_o, in} = {in_valid_i, room, in_i};
  end

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (take),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (take && last_beat),
      .count_o(row),
      .last_o (unused_last_row)
  );

  // The gain, and with it the entries.

  logic [GAIN_W-1:0] gain;
  logic [LANES*2*GRAM_W-1:0] gram;
  logic [N0_W-1:0] n0;
  logic [W_W-1:0] nominal_w;
  logic gain_saturated;

  lamafd_gain #(
      .NOMINAL_GAIN(NOMINAL_GAIN),
      .NOMINAL_W(NOMINAL_W)
  ) u_gain (
      .clk_i,
      .advance_i(1'b1),
      .diagonal_i(in.diagonal),
      .antennas_i(in.antennas),
      .gain_o(gain),
      .saturated_o(gain_saturated),
      .nominal_w_o(nominal_w)
  );
  lamafd_delay #(
      .WIDTH(N0_W + LANES * 2 * GRAM_W),
      .DEPTH(GAIN_AT)
  ) u_await_gain (
      .clk_i,
      .advance_i(1'b1),
      .data_i({in.n0 | N0_W'(in.n0 == '0), in_entries}),
      .data_o({n0, gram})
  );

  logic [LANES*2*A_W-1:0] a;
  logic [LANES*W_W-1:0] w;
  logic [LANES-1:0] lane_saturated;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [USER_W-1:0] column;
    logic on_diagonal, padding;

    assign column = USER_W'(32'(beat) * LANES + lane);

    lamafd_delay #(
        .WIDTH(2),
        .DEPTH(GAIN_AT)
    ) u_place (
        .clk_i,
        .advance_i(1'b1),
        .data_i({column == row, {1'b0, column} >= (USER_W + 1)'(USERS)}),
        .data_o({on_diagonal, padding})
    );
    lamafd_entry u_entry (
        .clk_i,
        .advance_i(1'b1),
        .gram_i(gram[lane*2*GRAM_W+:2*GRAM_W]),
        .gain_i(gain),
        .on_diagonal_i(on_diagonal),
        .padding_i(padding),
        .nominal_w_i(nominal_w),
        .a_o(a[lane*2*A_W+:2*A_W]),
        .w_o(w[lane*W_W+:W_W]),
        .saturated_o(lane_saturated[lane])
    );
  end

  // Noise never rounds to 0, so that tau = 0 marks a silent user and nothing else.

  logic [NOISE_W-1:0] noise;
  logic heard, gain_saturated_at_noise, noise_saturated;

  lamafd_scale #(
      .LANES(1),
      .SIGNED(0),
      .IN_W(N0_W),
      .FACTOR_W(GAIN_W),
      .PRODUCT_F(N0_F + GAIN_F),
      .OUT_W(NOISE_W),
      .OUT_F(NOISE_F)
  ) u_noise (
      .clk_i,
      .advance_i(1'b1),
      .value_i(n0),
      .factor_i(gain),
      .value_o(noise),
      .saturated_o(noise_saturated)
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(NOISE_AT - GAIN_AT)
  ) u_await_noise (
      .clk_i,
      .advance_i(1'b1),
      .data_i({gain_saturated, gain != '0}),
      .data_o({gain_saturated_at_noise, heard})
  );
  lamafd_delay #(
      .WIDTH(NOISE_W),
      .DEPTH(OUT_AT - NOISE_AT)
  ) u_noise_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i(noise | NOISE_W'(noise == '0 && heard)),
      .data_o(scales.noise)
  );
  lamafd_delay #(
      .WIDTH(GAIN_W),
      .DEPTH(OUT_AT - GAIN_AT)
  ) u_gain_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i(gain),
      .data_o(scales.gain)
  );

  // The sum of each row of W collects the row's saturations too.

  logic entry_valid, row_starts, gram_saturated, scale_saturated;

  lamafd_delay #(
      .WIDTH(3),
      .DEPTH(ENTRY_AT)
  ) u_await_entries (
      .clk_i,
      .advance_i(1'b1),
      .data_i({take, beat == '0, in.saturated}),
      .data_o({entry_valid, row_starts, gram_saturated})
  );
  lamafd_delay #(
      .DEPTH(ENTRY_AT - NOISE_AT)
  ) u_scale_saturated (
      .clk_i,
      .advance_i(1'b1),
      .data_i(gain_saturated_at_noise || noise_saturated),
      .data_o(scale_saturated)
  );
  lamafd_row_sum u_row_sum (
      .clk_i,
      .valid_i(entry_valid),
      .first_i(row_starts),
      .w_i(w),
      .saturated_i(gram_saturated || scale_saturated || |lane_saturated),
      .interference_o(scales.interference),
      .saturated_o(scales.saturated)
  );

  // Pack the beats into words. Both outputs leave together, so they cannot deadlock each other.

  localparam int BEAT_W = LANES * (2 * A_W + W_W);

  logic [BEAT_W-1:0] new_entries, entries;
  logic [LAMA_LANES/LANES*BEAT_W-1:0] word;
  logic [LAMA_LANES*2*A_W-1:0] word_a;
  logic [LAMA_LANES*W_W-1:0] word_w;
  logic out_valid, new_row_ends, row_ends, upsize_ready;

  lamafd_delay #(
      .DEPTH(OUT_AT)
  ) u_row_ends (
      .clk_i,
      .advance_i(1'b1),
      .data_i(last_beat),
      .data_o(new_row_ends)
  );
  lamafd_delay #(
      .WIDTH(1 + LABEL_W),
      .DEPTH(OUT_AT)
  ) u_passed_on (
      .clk_i,
      .advance_i(1'b1),
      .data_i({in.label, in.bad_frame}),
      .data_o({scales.label, scales.bad_frame})
  );
  lamafd_delay #(
      .WIDTH(BEAT_W),
      .DEPTH(OUT_AT - ENTRY_AT)
  ) u_entries (
      .clk_i,
      .advance_i(1'b1),
      .data_i({w, a}),
      .data_o(new_entries)
  );
  lamafd_pipeline #(
      .WIDTH(1 + SCALES_W + BEAT_W),
      .LATENCY(OUT_AT),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(valid),
      .in_ready_o(room),
      .result_i({new_row_ends, scales, new_entries}),
      .out_valid_o(out_valid),
      .out_ready_i(upsize_ready && scales_ready_i),
      .out_o({row_ends, scales_o, entries})
  );
  lamafd_upsize #(
      .WIDTH(BEAT_W),
      .COUNT(LAMA_LANES / LANES)
  ) u_upsize (
      .clk_i,
      .rst_i,
      .in_valid_i(out_valid && scales_ready_i),
      .in_ready_o(upsize_ready),
      .in_last_i(row_ends),
      .in_i(entries),
      .out_valid_o(matrix_valid_o),
      .out_ready_i(matrix_ready_i),
      .out_o(word)
  );

  for (genvar piece = 0; piece < LAMA_LANES / LANES; piece++) begin : g_piece
    assign {word_w[piece*LANES*W_W+:LANES*W_W], word_a[piece*LANES*2*A_W+:LANES*2*A_W]} =
        word[piece*BEAT_W+:BEAT_W];
  end

  assign matrix_o.a = word_a;
  assign matrix_o.w = word_w;
  assign scales_valid_o = out_valid && row_ends && upsize_ready;
endmodule
