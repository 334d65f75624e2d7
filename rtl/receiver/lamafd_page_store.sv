// The slot buffer's memory: the pages, each slot's table of them, and the list of free ones.
// In each cycle it takes a beat, and serves a request for a word or frees a page.
//
//   TABLE_AT       the page's first line
//   ADDRESS_AT     the word's line and address
//   STORE_LATENCY  the word
module lamafd_page_store
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int BEATS = 2,  // of a resource element
    parameter int WORD_BEATS = 2
) (
    input logic clk_i,
    input logic rst_i,
    // As lamafd_grid_framer gives them.
    output logic page_free_o,
    input logic page_begins_i,
    input logic [PAGE_TABLE_W-1:0] page_table_i,
    input logic [PRB_NUMBER_W-1:0] prb_i,
    input logic [SYMBOL_NUMBER_W-1:0] symbol_i,
    input logic in_valid_i,
    input logic [BEAT_WORDS_W-1:0] in_i,
    input logic completes_i,
    output logic completed_o,  // that beat has reached the memory
    input logic [RELEASE:0] client_i,  // at most one bit is set: whose request this is
    input page_request_t request_i,
    output logic [READERS-1:0] word_valid_o,
    output logic [WORD_BEATS*STORED_BEAT_W-1:0] word_o
);
  localparam int PAGE_LINES = BEATS / WORD_BEATS;
  localparam int LINES = SLOT_PAGES * PAGE_LINES;
  localparam int LINE_W = index_width(LINES);
  localparam int ADDRESS_W = index_width(LINES * PAGE_SUBCARRIERS);
  localparam int BEAT_W = index_width(BEATS);
  localparam int ENTRIES = PRBS << (SYMBOL_NUMBER_W + PAGE_TABLE_W);
  localparam int ENTRY_W = index_width(ENTRIES);
  localparam int TABLE_AT = BANKED_LATENCY;
  localparam int ADDRESS_AT = STORE_LATENCY - BANKED_LATENCY;

  // Pages that have never been used are counted, so the list needs no filling after a reset.
  logic [LINE_W-1:0] fresh_line_q, next_line_q, filled_line_q, listed_line, first_line;
  logic fresh_q, listed, frees, unused_room;

  always_ff @(posedge clk_i) begin
    if (!page_free_o) next_line_q <= fresh_q ? fresh_line_q : listed_line;
    if (page_begins_i) filled_line_q <= next_line_q;

    if (rst_i) begin
      {fresh_q, page_free_o, fresh_line_q} <= {2'b10, LINE_W'(0)};
    end else begin
      page_free_o <= page_free_o ? !page_begins_i : fresh_q || listed;
      if (!page_free_o && fresh_q) begin
        fresh_line_q <= fresh_line_q + LINE_W'(PAGE_LINES);
        fresh_q <= fresh_line_q != LINE_W'(LINES - PAGE_LINES);
      end
    end
  end

  lamafd_fifo #(
      .WIDTH(LINE_W),
      .DEPTH(1 << index_width(SLOT_PAGES))
  ) u_free_list (
      .clk_i,
      .rst_i,
      .in_valid_i(frees),
      .in_ready_o(unused_room),
      .in_i(first_line),
      .out_valid_o(listed),
      .out_ready_i(!page_free_o && !fresh_q),
      .out_o(listed_line)
  );

  logic entered_q;

  always_ff @(posedge clk_i) entered_q <= page_begins_i;

  lamafd_banked_memory #(
      .WIDTH(LINE_W),
      .DEPTH(ENTRIES)
  ) u_tables (
      .clk_i,
      .write_i(entered_q),
      .write_address_i(ENTRY_W'({prb_i, symbol_i, page_table_i})),
      .data_i(filled_line_q),
      .read_i(client_i != '0 && !request_i.blank),
      .read_address_i(ENTRY_W'({request_i.prb, request_i.symbol, request_i.page_table})),
      .data_o(first_line)
  );

  // The writer.
  logic [BEAT_MANTISSAS_W-1:0] mantissas, mantissas_due;
  logic [BEAT_EXPONENTS_W-1:0] exponents, exponents_due;
  logic [BEAT_W-1:0] beat;
  logic [SUBCARRIER_NUMBER_W-1:0] write_subcarrier, read_subcarrier;
  logic [ANTENNA_BEAT_W-1:0] read_word;
  logic [LINE_W-1:0] page_line, write_line, read_line;
  logic [ADDRESS_W-1:0] write_address, read_address;
  logic rounded, page_ends, completes, odd_due, writes, reads;

  lamafd_block_float #(
      .BEATS(BEATS),
      .PAGE_NOTE_W(1 + LINE_W)
  ) u_block_float (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_i,
      .note_i({completes_i, filled_line_q}),
      .out_valid_o(rounded),
      .beat_o(beat),
      .subcarrier_o(write_subcarrier),
      .last_o(page_ends),
      .note_o({completes, page_line}),
      .mantissas_o(mantissas),
      .exponents_o(exponents)
  );
  lamafd_page_address #(
      .LINE_W(LINE_W),
      .ADDRESS_W(ADDRESS_W)
  ) u_write_address (
      .clk_i,
      .first_line_i(page_line),
      .word_i(ANTENNA_BEAT_W'(beat) >> (WORD_BEATS - 1)),
      .subcarrier_i(write_subcarrier),
      .line_o(write_line),
      .address_o(write_address)
  );
  lamafd_delay #(
      .WIDTH(1 + BEAT_EXPONENTS_W + BEAT_MANTISSAS_W),
      .DEPTH(ADDRESS_AT - TABLE_AT)
  ) u_beat (
      .clk_i,
      .advance_i(1'b1),
      .data_i({WORD_BEATS > 1 && beat[0], exponents, mantissas}),
      .data_o({odd_due, exponents_due, mantissas_due})
  );
  lamafd_valid #(
      .DEPTH(ADDRESS_AT - TABLE_AT)
  ) u_writes (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (rounded),
      .valid_o  (writes)
  );

  // A read takes longer to reach the memory than this write still does.
  assign completed_o = rounded && page_ends && completes;

  // The reader.
  lamafd_delay #(
      .WIDTH(ANTENNA_BEAT_W + SUBCARRIER_NUMBER_W),
      .DEPTH(TABLE_AT),
      .FAST (1)
  ) u_place (
      .clk_i,
      .advance_i(1'b1),
      .data_i({request_i.word, request_i.subcarrier}),
      .data_o({read_word, read_subcarrier})
  );
  lamafd_page_address #(
      .LINE_W(LINE_W),
      .ADDRESS_W(ADDRESS_W)
  ) u_read_address (
      .clk_i,
      .first_line_i(first_line),
      .word_i(read_word),
      .subcarrier_i(read_subcarrier),
      .line_o(read_line),
      .address_o(read_address)
  );
  lamafd_valid #(
      .DEPTH(TABLE_AT)
  ) u_frees (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (client_i[RELEASE]),
      .valid_o  (frees)
  );
  lamafd_valid #(
      .DEPTH(ADDRESS_AT)
  ) u_reads (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (client_i[READERS-1:0] != '0 && !request_i.blank),
      .valid_o  (reads)
  );

  logic unused_flags;

  assign unused_flags = request_i.wanted ^ request_i.ends;

  for (genvar reader = 0; reader < READERS; reader++) begin : g_reader
    lamafd_valid #(
        .DEPTH(STORE_LATENCY)
    ) u_valid (
        .clk_i,
        .rst_i,
        .advance_i(1'b1),
        .valid_i  (client_i[reader]),
        .valid_o  (word_valid_o[reader])
    );
  end

  for (genvar half = 0; half < WORD_BEATS; half++) begin : g_half
    logic [BEAT_MANTISSAS_W-1:0] mantissas_read;
    logic [BEAT_EXPONENTS_W-1:0] exponents_read;
    logic [ANTENNAS_PER_BEAT*SAMPLE_EXPONENT_W-1:0] widened;
    logic chosen;

    assign chosen = writes && odd_due == 1'(half);

    lamafd_banked_memory #(
        .WIDTH(BEAT_MANTISSAS_W),
        .DEPTH(LINES * PAGE_SUBCARRIERS)
    ) u_mantissas (
        .clk_i,
        .write_i(chosen),
        .write_address_i(write_address),
        .data_i(mantissas_due),
        .read_i(reads),
        .read_address_i(read_address),
        .data_o(mantissas_read)
    );
    lamafd_banked_memory #(
        .WIDTH(BEAT_EXPONENTS_W),
        .DEPTH(LINES)
    ) u_exponents (
        .clk_i,
        .write_i(chosen),
        .write_address_i(write_line),
        .data_i(exponents_due),
        .read_i(reads),
        .read_address_i(read_line),
        .data_o(exponents_read)
    );

    for (genvar lane = 0; lane < ANTENNAS_PER_BEAT; lane++) begin : g_lane
      assign widened[lane*SAMPLE_EXPONENT_W+:SAMPLE_EXPONENT_W] = SAMPLE_EXPONENT_W'(
          exponents_read[lane*STORED_EXPONENT_W+:STORED_EXPONENT_W]);
    end

    stored_beat_t stored;

    assign stored.mantissas = mantissas_read;
    assign stored.exponents = widened;
    assign word_o[half*STORED_BEAT_W+:STORED_BEAT_W] = stored;
  end
endmodule
