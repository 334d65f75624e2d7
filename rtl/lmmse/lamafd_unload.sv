// The factorisation's output buffer. It stores each channel's rows as they are finished, and sends
// out whole factors in the order in which the channels came.
//
//   step   what is ready
//   0      a word's position
//   1      the stored word that holds it, its row's note and pivot, and its channel's flags
//   2      the same, since a multiplexer cannot follow a block RAM in one cycle
//   3      out_o, with 1 on the diagonal and 0 past it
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
  logic [index_width(PIECES)-1:0] piece, piece_s1, piece_s2;
  logic [index_width(ceil_div(USERS, SPREAD_LANES))-1:0] unused_beat;
  logic advance, available, issue, row_ends, last, last_piece, unused_room, unused_last_context;

  assign advance = out_ready_i;
  assign issue   = available && advance;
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

  logic [PIECES*PIECE_W-1:0] word_s1, word_s2;
  logic [PIECE_W-1:0] picked, entries;
  note_t note_s1;
  divisor_t divisor_s1;
  logic saturated_s1, broken_s1;

  lamafd_memory #(
      .WIDTH(PIECES * PIECE_W),
      .DEPTH(STORED_WORDS)
  ) u_words (
      .clk_i,
      .write_i(word_valid_i),
      .write_address_i(word_address_i),
      .data_i(word_i),
      .read_i(advance),
      .read_address_i(word_address(context_id, row, beat_q)),
      .data_o(word_s1)
  );
  lamafd_memory #(
      .WIDTH(NOTE_W),
      .DEPTH(STORED_ROWS)
  ) u_notes (
      .clk_i,
      .write_i(note_valid_i),
      .write_address_i(note_address_i),
      .data_i(note_i),
      .read_i(advance),
      .read_address_i(row_address(context_id, row)),
      .data_o(note_s1)
  );
  lamafd_memory #(
      .WIDTH(DIVISOR_W),
      .DEPTH(STORED_ROWS)
  ) u_divisors (
      .clk_i,
      .write_i(divisor_valid_i),
      .write_address_i(divisor_address_i),
      .data_i(divisor_i),
      .read_i(advance),
      .read_address_i(row_address(context_id, row)),
      .data_o(divisor_s1)
  );
  lamafd_pick #(
      .WIDTH(PIECE_W),
      .COUNT(PIECES)
  ) u_pick (
      .items_i(word_s2),
      .index_i(piece_s2),
      .item_o (picked)
  );

  always_ff @(posedge clk_i) begin
    if (advance)
      {piece_s1, saturated_s1, broken_s1} <= {piece, saturated_i[context_id], broken_i[context_id]};
    if (advance) {piece_s2, word_s2} <= {piece_s1, word_s1};
  end

  for (genvar lane = 0; lane < SPREAD_LANES; lane++) begin : g_lane
    logic [ENTRY_W-1:0] entry_s3;
    logic stored_s1, on_diagonal_s1, stored_s2, on_diagonal_s2;

    always_ff @(posedge clk_i) begin
      if (advance) begin
        {stored_s1, on_diagonal_s1} <= {32'(reach) + 1 > lane + 1, 32'(reach) == lane};
        {stored_s2, on_diagonal_s2} <= {stored_s1, on_diagonal_s1};
        entry_s3 <= on_diagonal_s2 ? ENTRY_W'(FACTOR_ONE) :
            stored_s2 ? picked[lane*ENTRY_W+:ENTRY_W] : '0;
      end
    end
    assign entries[lane*ENTRY_W+:ENTRY_W] = entry_s3;
  end

  assign out_o.entries = entries;

  lamafd_delay #(
      .WIDTH(NOTE_W + DIVISOR_W + 2),
      .DEPTH(2)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({note_s1, divisor_s1, saturated_s1, broken_s1}),
      .data_o({out_o.note, out_o.pivot, out_o.saturated, out_o.broken})
  );
  lamafd_valid #(
      .DEPTH(3)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (available),
      .valid_o  (out_valid_o)
  );
endmodule
