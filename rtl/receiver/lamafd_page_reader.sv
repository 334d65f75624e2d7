// One reader of the slot buffer. It walks through each region, asks for the words that it needs
// while it has room for them, and gives their beats.
//
// The first step counts runs, and the second the words of each. A pilot's run is a page. The data's
// is a resource element, with symbols changing faster than subcarriers.
module lamafd_page_reader
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int PASS = 0,
    parameter int WORDS = 1,  // of a resource element
    parameter int WORD_BEATS = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic region_valid_i,
    output logic region_ready_o,
    input page_region_t region_i,
    output logic request_valid_o,
    input logic request_ready_i,
    output page_request_t request_o,
    input logic word_valid_i,
    input logic [WORD_BEATS*STORED_BEAT_W-1:0] word_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output stored_beat_t out_o
);
  localparam logic DATA = PASS == DATA_PASS;
  // Twice the store's, so that the words in hand last while the other readers have their turns.
  localparam int LATENCY = 2 * STORE_LATENCY;

  page_region_t queued, region_q;
  page_request_t run, current, request;
  logic [PRB_NUMBER_W-1:0] prb_q;
  logic [SYMBOL_NUMBER_W-1:0] symbol_q;
  logic [SYMBOL_MASK_W-1:0] dmrs_symbols;
  logic [SUBCARRIER_NUMBER_W-1:0] outer_subcarrier, inner_subcarrier;
  logic [CDM_GROUP_W-1:0] cdm_group;
  logic [ANTENNA_BEAT_W-1:0] word;
  logic queued_valid, walking_q, run_ready, steps, last_symbol_q, last_prb_q, ends_prb;
  logic last_outer, last_inner, last_word, current_valid, ends_run, room, request_ready, asks;

  lamafd_fifo #(
      .WIDTH(PAGE_REGION_W),
      .DEPTH(QUEUED_ALLOCATIONS)
  ) u_regions (
      .clk_i,
      .rst_i,
      .in_valid_i(region_valid_i),
      .in_ready_o(region_ready_o),
      .in_i(region_i),
      .out_valid_o(queued_valid),
      .out_ready_i(!walking_q),
      .out_o(queued)
  );

  assign steps = walking_q && run_ready;
  assign ends_prb = last_symbol_q && last_outer;
  assign dmrs_symbols = region_q.dmrs_symbols;
  assign cdm_group = !region_q.type_2 ? {1'b0, outer_subcarrier[0]} :
      CDM_GROUP_W'(12'b10_01_00_10_01_00 >> {outer_subcarrier[SUBCARRIER_NUMBER_W-1:1], 1'b0});

  always_ff @(posedge clk_i) begin
    if (!walking_q) begin
      {region_q, prb_q, symbol_q} <= {queued, queued.first_prb, queued.first_symbol};
      last_prb_q <= queued.first_prb == queued.last_prb;
      last_symbol_q <= queued.first_symbol == queued.last_symbol;
    end else if (run_ready) begin
      symbol_q <= last_symbol_q ? region_q.first_symbol : symbol_q + 1'b1;
      last_symbol_q <= (last_symbol_q ? region_q.first_symbol : symbol_q + 1'b1) ==
          region_q.last_symbol;
      if (ends_prb) {prb_q, last_prb_q} <= {prb_q + 1'b1, prb_q + 1'b1 == region_q.last_prb};
    end

    if (rst_i) walking_q <= 1'b0;
    else walking_q <= walking_q ? !(steps && ends_prb && last_prb_q) : queued_valid;
  end

  logic unused_fields;

  assign unused_fields = ^{region_q.first_prb, region_q.idle, region_q.last, current.word};

  assign run.page_table = region_q.page_table;
  assign run.prb = prb_q;
  assign run.symbol = symbol_q;
  assign run.subcarrier = outer_subcarrier;
  assign run.word = '0;
  assign run.blank = region_q.blank;
  assign run.wanted = dmrs_symbols[symbol_q] ? !DATA || cdm_group >= region_q.cdm_groups : DATA;
  assign run.ends = ends_prb && (PASS != FIRST_PASS || last_prb_q);

  lamafd_counter #(
      .COUNT(DATA ? PAGE_SUBCARRIERS : 1),
      .WIDTH(SUBCARRIER_NUMBER_W)
  ) u_outer_subcarrier (
      .clk_i,
      .rst_i,
      .step_i (steps && last_symbol_q),
      .count_o(outer_subcarrier),
      .last_o (last_outer)
  );
  lamafd_skid #(
      .WIDTH(PAGE_REQUEST_W)
  ) u_run (
      .clk_i,
      .rst_i,
      .in_valid_i(walking_q && (run.wanted || run.ends)),
      .in_ready_o(run_ready),
      .in_i(run),
      .out_valid_o(current_valid),
      .out_ready_i(room && request_ready && ends_run),
      .out_o(current)
  );

  assign ends_run = !current.wanted || (last_word && last_inner);
  assign asks = current_valid && current.wanted && room && request_ready;

  assign request.page_table = current.page_table;
  assign request.prb = current.prb;
  assign request.symbol = current.symbol;
  assign request.subcarrier = DATA ? current.subcarrier : inner_subcarrier;
  assign request.word = word;
  assign request.blank = current.blank;
  assign request.wanted = current.wanted;
  assign request.ends = current.ends && ends_run;

  lamafd_counter #(
      .COUNT(WORDS),
      .WIDTH(ANTENNA_BEAT_W)
  ) u_word (
      .clk_i,
      .rst_i,
      .step_i (asks),
      .count_o(word),
      .last_o (last_word)
  );
  lamafd_counter #(
      .COUNT(DATA ? 1 : PAGE_SUBCARRIERS),
      .WIDTH(SUBCARRIER_NUMBER_W)
  ) u_inner_subcarrier (
      .clk_i,
      .rst_i,
      .step_i (asks && last_word),
      .count_o(inner_subcarrier),
      .last_o (last_inner)
  );
  lamafd_skid #(
      .WIDTH(PAGE_REQUEST_W)
  ) u_request (
      .clk_i,
      .rst_i,
      .in_valid_i(current_valid && room),
      .in_ready_o(request_ready),
      .in_i(request),
      .out_valid_o(request_valid_o),
      .out_ready_i(request_ready_i),
      .out_o(request_o)
  );

  logic [WORD_BEATS*STORED_BEAT_W-1:0] kept;
  logic kept_valid, kept_ready;

  lamafd_credit #(
      .WIDTH(WORD_BEATS * STORED_BEAT_W),
      .LATENCY(LATENCY),
      .REGISTERED(0)
  ) u_words (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(asks),
      .in_valid_i(word_valid_i),
      .in_i(word_i),
      .out_valid_o(kept_valid),
      .out_ready_i(kept_ready),
      .out_o(kept)
  );
  lamafd_downsize #(
      .WIDTH(STORED_BEAT_W),
      .COUNT(WORD_BEATS),
      .ITEMS(WORD_BEATS)
  ) u_beats (
      .clk_i,
      .rst_i,
      .in_valid_i(kept_valid),
      .in_ready_o(kept_ready),
      .in_i(kept),
      .out_valid_o,
      .out_ready_i(out_ready_i || !out_valid_o),
      .out_o
  );
endmodule
