// Holds FACTOR_BANKS channels' L^-1, and goes through it once for each vector, SOLVE_LANES entries
// a step, for the rows of a beat's users at once. Each such group of rows consumes one beat of the
// vector. The outputs are registers, and follow a word's read by ROWS_LATENCY cycles.
module lamafd_rows
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
#(
    parameter int SIDE_W = 1,
    parameter int ITEM_W = 1,
    parameter int BEAT_W = index_width((USERS + SOLVE_LANES - 1) / SOLVE_LANES)
) (
    input logic clk_i,
    input logic rst_i,
    input logic factor_valid_i,
    output logic factor_ready_o,
    input logic [SPREAD_LANES*ENTRY_W-1:0] entries_i,
    input logic [SIDE_W-1:0] side_i,  // this row's sideband data
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [ITEM_W-1:0] item_i,
    input logic last_i,  // the vector is its channel's last
    input logic room_i,  // for another word
    output logic read_o,
    output logic row_read_o,  // the word that is read ends its row
    output logic [USERS_PER_BEAT*SOLVE_LANES*ENTRY_W-1:0] entries_o,
    output logic [USERS_PER_BEAT*SIDE_W-1:0] side_o,
    output logic [ITEM_W-1:0] item_o,
    output logic [BEAT_W-1:0] beat_o,
    output logic [USER_W-1:0] reach_o
);
  localparam int WORD_W = SOLVE_LANES * ENTRY_W;

  if (SOLVE_LANES % SPREAD_LANES != 0) begin : g_bad_lanes
    initial $fatal(1, "SPREAD_LANES must divide SOLVE_LANES: a word is made of whole beats.");
  end

  if (SOLVE_LANES % USERS_PER_BEAT != 0) begin : g_bad_user_lanes
    initial $fatal(1, "USERS_PER_BEAT must divide SOLVE_LANES: a beat's rows end in one word.");
  end

  // Store.

  logic [USER_W-1:0] unused_new_row, unused_new_reach;
  logic [index_width(ceil_div(USERS, SPREAD_LANES))-1:0] unused_new_beat;
  logic [WORD_W-1:0] new_word;
  logic [SIDE_W-1:0] new_side_q;
  logic new_row_ends, new_row_ends_q, new_word_valid, room, unused_new_last;

  always_ff @(posedge clk_i) if (room) {new_side_q, new_row_ends_q} <= {side_i, new_row_ends};

  lamafd_triangle #(
      .LANES(SPREAD_LANES)
  ) u_new_place (
      .clk_i,
      .rst_i,
      .step_i(factor_valid_i && factor_ready_o),
      .first_row_i(USER_W'(0)),
      .row_o(unused_new_row),
      .beat_o(unused_new_beat),
      .reach_o(unused_new_reach),
      .row_ends_o(new_row_ends),
      .last_o(unused_new_last)
  );
  lamafd_upsize #(
      .WIDTH(SPREAD_LANES * ENTRY_W),
      .COUNT(SOLVE_LANES / SPREAD_LANES)
  ) u_upsize (
      .clk_i,
      .rst_i,
      .in_valid_i(factor_valid_i),
      .in_ready_o(factor_ready_o),
      .in_last_i(new_row_ends),
      .in_i(entries_i),
      .out_valid_o(new_word_valid),
      .out_ready_i(room),
      .out_o(new_word)
  );

  // Read.

  logic [BEAT_W-1:0] beat;
  logic [USER_W-1:0] reach, unused_row;
  logic [USERS_PER_BEAT*(SIDE_W+WORD_W)-1:0] words_s1, words;
  logic [ITEM_W-1:0] item_s1;
  logic [1:0] unused_places;
  logic available, row_starts, row_ends, ends_channel, last_q;

  assign ends_channel = USER_BEATS > 1 ? last_q : last_i;  // from an earlier beat, if any
  assign row_starts = beat == '0;
  assign in_ready_o = room_i && available && row_starts;
  assign read_o = room_i && available && (in_valid_i || !row_starts);
  assign row_read_o = read_o && row_ends;

  lamafd_lane_replay #(
      .WIDTH(SIDE_W + WORD_W),
      .WORDS(SOLVE_WORDS),
      .BANKS(FACTOR_BANKS),
      .HOLDS(0)
  ) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i(new_word_valid),
      .in_ready_o(room),
      .in_row_ends_i(new_row_ends_q),
      .in_i({new_side_q, new_word}),
      .available_o(available),
      .last_o(unused_places[1]),
      .read_i(read_o),
      .release_i(ends_channel),
      .data_o(words_s1)
  );
  lamafd_triangle #(
      .LANES(SOLVE_LANES),
      .ROWS (USERS_PER_BEAT)
  ) u_place (
      .clk_i,
      .rst_i,
      .step_i(read_o),
      .first_row_i(USER_W'(0)),
      .row_o(unused_row),
      .beat_o(beat),
      .reach_o(reach),
      .row_ends_o(row_ends),
      .last_o(unused_places[0])
  );

  // Entries beyond a user lane's longest row are always 0. Masking them saves their multipliers.
  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    localparam int LONGEST = USERS - (USERS - 1 - user_lane) % USERS_PER_BEAT;
    localparam logic [WORD_W-1:0] USED = ~({WORD_W{1'b1}} << (LONGEST * ENTRY_W));
    logic [WORD_W-1:0] word;

    assign {side_o[user_lane*SIDE_W+:SIDE_W], word} =
        words[user_lane*(SIDE_W+WORD_W)+:SIDE_W+WORD_W];
    assign entries_o[user_lane*WORD_W+:WORD_W] = word & USED;
  end

  always_ff @(posedge clk_i) begin
    if (row_starts) item_s1 <= item_i;
    if (read_o && row_starts) last_q <= last_i;
  end

  lamafd_delay #(
      .WIDTH(USERS_PER_BEAT * (SIDE_W + WORD_W) + ITEM_W),
      .DEPTH(ROWS_LATENCY - 1)
  ) u_words_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i({words_s1, item_s1}),
      .data_o({words, item_o})
  );
  lamafd_delay #(
      .WIDTH(BEAT_W + USER_W),
      .DEPTH(ROWS_LATENCY)
  ) u_place_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i({beat, reach}),
      .data_o({beat_o, reach_o})
  );
endmodule
