// Cuts the port grid into whole pages, and reports what it has stored of each slot.
//
// Symbol 0 gives a slot its number and its width. The slot closes after symbol 13, or at its first
// fault: a beat with the wrong TUSER, or a TLAST that is early or missing. A page that a fault cuts
// short is padded. Beats are then dropped until TUSER changes to a symbol 0.
//
// A slot is also reported, as not closed, as soon as its number can be trusted.
module lamafd_grid_framer
  import lamafd_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int BEATS = 2  // of a resource element
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input grid_words_t in_i,
    input logic page_free_i,
    input logic retired_i,  // the oldest page table is free again
    output logic held_o,  // the port waits for a page or a page table
    // A page is taken, and this is its place.
    output logic page_begins_o,
    output logic [PAGE_TABLE_W-1:0] page_table_o,
    output logic [PRB_NUMBER_W-1:0] prb_o,
    output logic [SYMBOL_NUMBER_W-1:0] symbol_o,
    output logic out_valid_o,
    output logic [BEAT_WORDS_W-1:0] out_o,
    output logic completes_o,  // with the last beat of a slot without a fault
    output logic report_valid_o,
    output stored_slot_t report_o
);
  // Each beat's TUSER is compared with that of the beat before it, on arrival.
  logic [SLOT_SEQUENCE_W-1:0] last_sequence_q, slot_sequence;
  logic [SYMBOL_NUMBER_W-1:0] last_symbol_q, next_symbol_q;
  logic [2:0] marks;
  logic same_slot, valid, ready, last, is_first, repeats, follows;

  assign same_slot = in_i.slot_sequence == last_sequence_q;
  assign marks = {
    in_i.symbol == '0,
    same_slot && in_i.symbol == last_symbol_q,
    same_slot && in_i.symbol == next_symbol_q
  };

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {last_sequence_q, last_symbol_q, next_symbol_q} <= '0;
    end else if (in_valid_i && in_ready_o) begin
      last_sequence_q <= in_i.slot_sequence;
      last_symbol_q   <= in_i.symbol;
      next_symbol_q   <= in_i.symbol + 1'b1;
    end
  end

  lamafd_skid #(
      .WIDTH(4 + SLOT_SEQUENCE_W + BEAT_WORDS_W)
  ) u_port (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i({marks, in_i.last, in_i.slot_sequence, in_i.words}),
      .out_valid_o(valid),
      .out_ready_i(ready),
      .out_o({is_first, repeats, follows, last, slot_sequence, out_o})
  );

  logic [SLOT_SEQUENCE_W-1:0] sequence_q;
  logic [PRB_NUMBER_W-1:0] grid_prbs_q;
  logic [$clog2(PAGE_SUBCARRIERS*BEATS)-1:0] unused_position;
  logic open_q, closing_q, dropping_q, page_start_q, symbol_start_q;
  // A page lasts at least 12 cycles, so these may follow the counters a cycle late.
  logic first_symbol_q, trusts_q, ends_slot_q, last_prb_q;
  logic table_free, page_end, unused_any;
  logic dropped, admitted, fits, takes, symbol_ends, faulty, closes;

  assign dropped = dropping_q && !(is_first && !repeats);
  assign admitted = !closing_q && (open_q || (table_free && !dropped));
  assign fits = !open_q ? is_first : symbol_start_q ? follows : repeats;
  assign takes = admitted && fits && (page_free_i || !page_start_q);
  assign ready = takes || dropped;

  assign out_valid_o = (valid && takes) || (closing_q && !page_start_q);
  assign page_begins_o = valid && takes && page_start_q;
  assign symbol_ends = last && page_end && (first_symbol_q || last_prb_q);
  assign faulty = valid && (takes ? !symbol_ends && (last || (page_end && last_prb_q))
                                  : admitted && !fits);
  assign completes_o = valid && takes && symbol_ends && ends_slot_q;
  assign closes = closing_q && page_start_q;

  always_ff @(posedge clk_i) begin
    first_symbol_q <= symbol_o == '0;
    trusts_q <= symbol_o == SYMBOL_NUMBER_W'(TRUSTED_SYMBOLS - 1);
    ends_slot_q <= symbol_o == SYMBOL_NUMBER_W'(SYMBOL_MASK_W - 1);
    last_prb_q <= prb_o + 1'b1 == (first_symbol_q ? PRB_NUMBER_W'(PRBS) : grid_prbs_q);
    held_o <= valid && !ready;

    if (!open_q) sequence_q <= slot_sequence;
    if (first_symbol_q && page_end) grid_prbs_q <= prb_o + 1'b1;
    if (rst_i) grid_prbs_q <= '0;

    report_o.slot_sequence <= sequence_q;
    report_o.page_table <= page_table_o;
    report_o.symbols <= closing_q ? symbol_o : symbol_o + 1'b1;
    report_o.grid_prbs <= grid_prbs_q;
    report_o.further_prbs <= closing_q ? prb_o : '0;
    report_o.closed <= closing_q || ends_slot_q;
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {open_q, closing_q, dropping_q, symbol_start_q, report_valid_o} <= '0;
      {page_start_q, page_table_o} <= {1'b1, PAGE_TABLE_W'(0)};
    end else begin
      open_q <= (open_q || (valid && admitted && (takes || !fits))) && !completes_o && !closes;
      closing_q <= faulty || (closing_q && !closes);
      dropping_q <= closes || (dropping_q && !page_begins_o);
      report_valid_o <= closes || completes_o || (valid && takes && symbol_ends && trusts_q);
      if (out_valid_o) {page_start_q, symbol_start_q} <= {page_end, symbol_ends};
      if (closes || completes_o) page_table_o <= page_table_o + 1'b1;
    end

    if (rst_i || closes) begin
      {symbol_o, prb_o} <= '0;
    end else if (out_valid_o && page_end) begin
      prb_o <= symbol_ends && !closing_q ? '0 : prb_o + 1'b1;
      if (symbol_ends && !closing_q) symbol_o <= ends_slot_q ? '0 : symbol_o + 1'b1;
    end
  end

  lamafd_counter #(
      .COUNT(PAGE_SUBCARRIERS * BEATS)
  ) u_position (
      .clk_i,
      .rst_i,
      .step_i (out_valid_o),
      .count_o(unused_position),
      .last_o (page_end)
  );

  // A table is counted in the cycle after its slot has opened, which is before that slot closes.
  logic was_open_q;

  always_ff @(posedge clk_i) was_open_q <= open_q;

  lamafd_occupancy #(
      .MOST(PAGE_TABLES)
  ) u_tables (
      .clk_i,
      .rst_i,
      .comes_i(open_q && !was_open_q),
      .goes_i (retired_i),
      .room_o (table_free),
      .any_o  (unused_any)
  );
endmodule
