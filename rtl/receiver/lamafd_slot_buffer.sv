// Stores each slot in block floating point, checks its schedule, and then serves three readers at
// once: the two passes over the pilots, and the data. Meanwhile it takes the next slot, at a beat a
// cycle, into the pages that the readers leave behind.
//
//   grid      grid_framer -> page_store -> three page_readers
//   schedule  slot_issue -> the allocations, each reader's regions, and the pages to free
module lamafd_slot_buffer
  import lamafd_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic grid_valid_i,
    output logic grid_ready_o,
    input grid_words_t grid_i,
    input logic schedule_valid_i,
    output logic schedule_ready_o,
    input grant_t schedule_i,
    output logic measured_part_valid_o,
    input logic measured_part_ready_i,
    output allocation_t measured_part_o,
    output logic measured_pilots_valid_o,
    input logic measured_pilots_ready_i,
    output stored_beat_t measured_pilots_o,
    output logic whole_valid_o,
    input logic whole_ready_i,
    output allocation_t whole_o,
    output logic all_pilots_valid_o,
    input logic all_pilots_ready_i,
    output stored_beat_t all_pilots_o,
    output logic allocations_valid_o,
    input logic allocations_ready_i,
    output allocation_t allocations_o,
    output logic data_valid_o,
    input logic data_ready_i,
    output stored_beat_t data_o
);
  localparam int BEATS = ANTENNAS / ANTENNAS_PER_BEAT;
  localparam int WORD_BEATS = beats_per_word(BEATS);

  if (BEATS < 1 || ANTENNAS % ANTENNAS_PER_BEAT != 0) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT.");
  end

  stored_slot_t slot;
  allocation_t whole, part;
  page_region_t region, part_region;
  page_request_t request;
  logic [PAGE_TABLE_W-1:0] page_table;
  logic [PRB_NUMBER_W-1:0] prb;
  logic [SYMBOL_NUMBER_W-1:0] symbol;
  logic [BEAT_WORDS_W-1:0] words;
  logic [WORD_BEATS*STORED_BEAT_W-1:0] word;
  logic [(RELEASE+1)*PAGE_REQUEST_W-1:0] requests;
  logic [READERS*STORED_BEAT_W-1:0] beats;
  logic [RELEASE:0] request_valid, request_ready, client;
  logic [READERS-1:0] word_valid, ended, region_room, allocation_room, beat_valid, beat_ready;
  logic page_free, page_begins, words_valid, completes, completed, retired, held, slot_valid;
  logic issues, issues_layers;

  lamafd_grid_framer #(
      .BEATS(BEATS)
  ) u_framer (
      .clk_i,
      .rst_i,
      .in_valid_i(grid_valid_i),
      .in_ready_o(grid_ready_o),
      .in_i(grid_i),
      .page_free_i(page_free),
      .retired_i(retired),
      .held_o(held),
      .page_begins_o(page_begins),
      .page_table_o(page_table),
      .prb_o(prb),
      .symbol_o(symbol),
      .out_valid_o(words_valid),
      .out_o(words),
      .completes_o(completes),
      .report_valid_o(slot_valid),
      .report_o(slot)
  );
  lamafd_page_store #(
      .BEATS(BEATS),
      .WORD_BEATS(WORD_BEATS)
  ) u_store (
      .clk_i,
      .rst_i,
      .page_free_o(page_free),
      .page_begins_i(page_begins),
      .page_table_i(page_table),
      .prb_i(prb),
      .symbol_i(symbol),
      .in_valid_i(words_valid),
      .in_i(words),
      .completes_i(completes),
      .completed_o(completed),
      .client_i(client),
      .request_i(request),
      .word_valid_o(word_valid),
      .word_o(word)
  );
  lamafd_slot_issue #(
      .ANTENNAS(ANTENNAS)
  ) u_issue (
      .clk_i,
      .rst_i,
      .schedule_valid_i,
      .schedule_ready_o,
      .schedule_i,
      .slot_valid_i(slot_valid),
      .slot_i(slot),
      .held_i(held),
      .completed_i(completed),
      .room_i(&{region_room, allocation_room}),
      .out_valid_o(issues),
      .whole_o(whole),
      .region_o(region),
      .part_o(part),
      .part_region_o(part_region),
      .ended_i(ended),
      .request_valid_o(request_valid[RELEASE]),
      .request_ready_i(request_ready[RELEASE]),
      .request_o(requests[RELEASE*PAGE_REQUEST_W+:PAGE_REQUEST_W]),
      .retired_o(retired)
  );
  lamafd_page_arbiter u_arbiter (
      .clk_i,
      .rst_i,
      .valid_i(request_valid),
      .ready_o(request_ready),
      .requests_i(requests),
      .client_o(client),
      .request_o(request),
      .ended_o(ended)
  );

  assign issues_layers = issues && !region.idle;

  lamafd_fifo #(
      .WIDTH(ALLOCATION_W),
      .DEPTH(QUEUED_ALLOCATIONS)
  ) u_measured_part (
      .clk_i,
      .rst_i,
      .in_valid_i(issues_layers),
      .in_ready_o(allocation_room[FIRST_PASS]),
      .in_i(part),
      .out_valid_o(measured_part_valid_o),
      .out_ready_i(measured_part_ready_i),
      .out_o(measured_part_o)
  );
  lamafd_fifo #(
      .WIDTH(ALLOCATION_W),
      .DEPTH(QUEUED_ALLOCATIONS)
  ) u_whole (
      .clk_i,
      .rst_i,
      .in_valid_i(issues_layers),
      .in_ready_o(allocation_room[SECOND_PASS]),
      .in_i(whole),
      .out_valid_o(whole_valid_o),
      .out_ready_i(whole_ready_i),
      .out_o(whole_o)
  );
  lamafd_fifo #(
      .WIDTH(ALLOCATION_W),
      .DEPTH(QUEUED_ALLOCATIONS)
  ) u_allocations (
      .clk_i,
      .rst_i,
      .in_valid_i(issues),
      .in_ready_o(allocation_room[DATA_PASS]),
      .in_i(whole),
      .out_valid_o(allocations_valid_o),
      .out_ready_i(allocations_ready_i),
      .out_o(allocations_o)
  );

  assign {data_valid_o, all_pilots_valid_o, measured_pilots_valid_o} = beat_valid;
  assign {data_o, all_pilots_o, measured_pilots_o} = beats;
  assign beat_ready = {data_ready_i, all_pilots_ready_i, measured_pilots_ready_i};

  for (genvar reader = 0; reader < READERS; reader++) begin : g_reader
    page_region_t own;

    assign own = reader == FIRST_PASS ? part_region : region;

    lamafd_page_reader #(
        .PASS(reader),
        .WORDS(BEATS / WORD_BEATS),
        .WORD_BEATS(WORD_BEATS)
    ) u_reader (
        .clk_i,
        .rst_i,
        .region_valid_i(issues_layers),
        .region_ready_o(region_room[reader]),
        .region_i(own),
        .request_valid_o(request_valid[reader]),
        .request_ready_i(request_ready[reader]),
        .request_o(requests[reader*PAGE_REQUEST_W+:PAGE_REQUEST_W]),
        .word_valid_i(word_valid[reader]),
        .word_i(word),
        .out_valid_o(beat_valid[reader]),
        .out_ready_i(beat_ready[reader]),
        .out_o(beats[reader*STORED_BEAT_W+:STORED_BEAT_W])
    );
  end
endmodule
