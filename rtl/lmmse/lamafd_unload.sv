// The factorisation's output buffer. It stores each channel's rows as they are finished, and sends
// out whole factors in the order in which the channels came.
//
//   step                what is ready
//   0                   a word's position
//   WORD_READ_LATENCY   the word, with 1 on the diagonal and 0 past it, and its row's sideband
module lamafd_unload
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic note_valid_i,
    input logic [ROW_ADDRESS_W-1:0] note_address_i,
    input note_t note_i,
    input logic word_valid_i,
    input logic [WORD_ADDRESS_W-1:0] word_address_i,
    input logic [FACTOR_LANES*ENTRY_W-1:0] word_i,
    input logic divisor_valid_i,
    input logic [ROW_ADDRESS_W-1:0] divisor_address_i,
    input divisor_t divisor_i,
    input logic [FACTOR_CONTEXTS-1:0] saturated_i,
    input logic [FACTOR_CONTEXTS-1:0] broken_i,
    input logic finished_i,  // the oldest unfinished channel is now complete
    output logic freed_o,  // the oldest context is free again
    output logic out_valid_o,
    input logic out_ready_i,
    output factor_word_t out_o
);
  localparam int PIECES = FACTOR_LANES / SPREAD_LANES;
  localparam int PIECE_W = SPREAD_LANES * ENTRY_W;

  logic [CONTEXT_W-1:0] context_id;
  logic [USER_W-1:0] row, reach;
  logic [FACTOR_BEAT_W-1:0] beat_q;
  logic [index_width(PIECES)-1:0] piece;
  logic [index_width(ceil_div(USERS, SPREAD_LANES))-1:0] unused_beat;
  logic room, available, issue, row_ends, last, last_piece, unused_room, unused_last_context;

  assign issue   = available && room;
  assign freed_o = issue && last;

  lamafd_occupancy #(
      .MOST(FACTOR_CONTEXTS)
  ) u_finished (
      .clk_i,
      .rst_i,
      .comes_i(finished_i),
      .goes_i (freed_o),
      .room_o (unused_room),
      .any_o  (available)
  );
  lamafd_counter #(
      .COUNT(FACTOR_CONTEXTS)
  ) u_context (
      .clk_i,
      .rst_i,
      .step_i (freed_o),
      .count_o(context_id),
      .last_o (unused_last_context)
  );
  lamafd_triangle #(
      .LANES(SPREAD_LANES)
  ) u_place (
      .clk_i,
      .rst_i,
      .step_i(issue),
      .first_row_i(USER_W'(0)),
      .row_o(row),
      .beat_o(unused_beat),
      .reach_o(reach),
      .row_ends_o(row_ends),
      .last_o(last)
  );
  lamafd_counter #(
      .COUNT(PIECES)
  ) u_piece (
      .clk_i,
      .rst_i  (rst_i || (issue && row_ends)),
      .step_i (issue),
      .count_o(piece),
      .last_o (last_piece)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i || (issue && row_ends)) beat_q <= '0;
    else if (issue && last_piece) beat_q <= beat_q + 1'b1;
  end

  factor_word_t out;
  logic [PIECES*PIECE_W-1:0] word;
  logic [index_width(PIECES)-1:0] read_piece;
  logic [PIECE_W-1:0] picked, entries;

  lamafd_memory #(
      .WIDTH  (PIECES * PIECE_W),
      .DEPTH  (STORED_WORDS),
      .LATENCY(WORD_READ_LATENCY)
  ) u_words (
      .clk_i,
      .write_i(word_valid_i),
      .write_address_i(word_address_i),
      .data_i(word_i),
      .read_i(1'b1),
      .read_address_i(word_address(context_id, row, beat_q)),
      .data_o(word)
  );
  lamafd_memory #(
      .WIDTH  (NOTE_W),
      .DEPTH  (STORED_ROWS),
      .LATENCY(WORD_READ_LATENCY)
  ) u_notes (
      .clk_i,
      .write_i(note_valid_i),
      .write_address_i(note_address_i),
      .data_i(note_i),
      .read_i(1'b1),
      .read_address_i(row_address(context_id, row)),
      .data_o(out.note)
  );
  lamafd_memory #(
      .WIDTH  (DIVISOR_W),
      .DEPTH  (STORED_ROWS),
      .LATENCY(WORD_READ_LATENCY)
  ) u_divisors (
      .clk_i,
      .write_i(divisor_valid_i),
      .write_address_i(divisor_address_i),
      .data_i(divisor_i),
      .read_i(1'b1),
      .read_address_i(row_address(context_id, row)),
      .data_o(out.pivot)
  );
  lamafd_pick #(
      .WIDTH(PIECE_W),
      .COUNT(PIECES)
  ) u_pick (
      .items_i(word),
      .index_i(read_piece),
      .item_o (picked)
  );
  lamafd_delay #(
      .WIDTH(index_width(PIECES) + 2),
      .DEPTH(WORD_READ_LATENCY)
  ) u_await_word (
      .clk_i,
      .advance_i(1'b1),
      .data_i({piece, saturated_i[context_id], broken_i[context_id]}),
      .data_o({read_piece, out.saturated, out.broken})
  );

  for (genvar lane = 0; lane < SPREAD_LANES; lane++) begin : g_lane
    logic [1:0] place;
    logic stored, on_diagonal;

    assign place = {32'(reach) + 1 > lane + 1, 32'(reach) == lane};

    lamafd_delay #(
        .WIDTH(2),
        .DEPTH(WORD_READ_LATENCY)
    ) u_await_word (
        .clk_i,
        .advance_i(1'b1),
        .data_i(place),
        .data_o({stored, on_diagonal})
    );
    assign entries[lane*ENTRY_W+:ENTRY_W] =
        on_diagonal ? ENTRY_W'(FACTOR_ONE) : stored ? picked[lane*ENTRY_W+:ENTRY_W] : '0;
  end

  assign out.entries = entries;

  lamafd_pipeline #(
      .WIDTH  (FACTOR_WORD_W),
      .LATENCY(WORD_READ_LATENCY)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(available),
      .in_ready_o(room),
      .result_i  (out),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
