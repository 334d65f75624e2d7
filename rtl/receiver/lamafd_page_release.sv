// Frees each issued slot's pages: at once those that no allocation covers, and then each PRB of
// each allocation, when all three readers have passed it. Then it retires the slot's page table.
module lamafd_page_release
  import lamafd_pkg::*;
  import lamafd_slot_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic issued_valid_i,
    output logic issued_ready_o,
    input issued_slot_t issued_i,
    input logic gaps_valid_i,
    output logic gaps_ready_o,
    input logic [SYMBOL_MASK_W-1:0] gaps_i,
    input logic region_valid_i,
    output logic region_ready_o,
    input page_region_t region_i,
    input logic [READERS-1:0] ended_i,  // a request with `ends` has been served
    output logic request_valid_o,
    input logic request_ready_i,
    output page_request_t request_o,
    output logic retired_o
);
  localparam int TAKE = 0;
  localparam int GAPS = 1;
  localparam int REGION = 2;
  localparam int READERS_PASS = 3;
  localparam int STORED = 4;
  localparam int FREE = 5;
  localparam int NEXT = 6;
  localparam int RETIRE = 7;

  function automatic logic [RETIRE:0] only(input int state);
    only = (RETIRE + 1)'(1) << state;
  endfunction

  stored_slot_t slot_q;
  logic [RETIRE:0] state_q;
  logic [PRB_NUMBER_W-1:0] prb_q, last_prb_q;
  logic [SYMBOL_NUMBER_W-1:0] symbol_q;
  logic [SYMBOL_MASK_W-1:0] symbols_q, pages_q, whole_q, further_q;
  logic [READERS-1:0] ahead, unused_room;
  logic has_slot_q, has_schedule_q, in_region_q, last_region_q, at_end_q, in_whole_q, in_further_q;
  logic passed_q, more_regions, unused_fields;

  assign issued_ready_o = state_q[TAKE];
  assign gaps_ready_o = state_q[GAPS] && has_schedule_q;
  assign region_ready_o = state_q[REGION];
  assign request_valid_o = state_q[FREE] && pages_q[0];
  assign retired_o = state_q[RETIRE] && has_slot_q;
  assign more_regions = in_region_q ? !last_region_q : has_schedule_q;
  assign unused_fields = ^{region_i, slot_q.slot_sequence, slot_q.closed};

  assign request_o.page_table = slot_q.page_table;
  assign request_o.prb = prb_q;
  assign request_o.symbol = symbol_q;
  assign request_o.subcarrier = '0;
  assign request_o.word = '0;
  assign request_o.blank = 1'b0;
  assign request_o.wanted = 1'b1;
  assign request_o.ends = 1'b0;

  always_ff @(posedge clk_i) begin
    // A faulty slot lacks some pages.
    whole_q <= ~({SYMBOL_MASK_W{1'b1}} << slot_q.symbols);
    further_q <= SYMBOL_MASK_W'(1) << slot_q.symbols;
    in_whole_q <= has_slot_q && prb_q < slot_q.grid_prbs;
    in_further_q <= has_slot_q && prb_q < slot_q.further_prbs;
    at_end_q <= prb_q == last_prb_q;

    if (state_q[TAKE]) begin
      {slot_q, has_slot_q} <= {issued_i.slot, issued_i.has_slot};
      {has_schedule_q, in_region_q} <= {issued_i.has_schedule, 1'b0};
      {prb_q, last_prb_q} <= {PRB_NUMBER_W'(0), PRB_NUMBER_W'(PRBS - 1)};
    end
    if (state_q[GAPS]) symbols_q <= has_schedule_q ? gaps_i : '1;
    if (state_q[REGION]) begin
      {prb_q, last_prb_q} <= {region_i.first_prb, region_i.last_prb};
      {in_region_q, last_region_q} <= {1'b1, region_i.last};
      symbols_q <= symbol_run(region_i.first_symbol, region_i.last_symbol);
    end
    if (state_q[STORED]) begin
      pages_q  <= symbols_q & ((in_whole_q ? whole_q : '0) | (in_further_q ? further_q : '0));
      symbol_q <= '0;
    end
    if (state_q[FREE] && (request_ready_i || !pages_q[0])) begin
      {pages_q, symbol_q} <= {pages_q >> 1, symbol_q + 1'b1};
    end
    if (state_q[NEXT]) prb_q <= prb_q + 1'b1;

    if (rst_i) begin
      {state_q, passed_q} <= {only(TAKE), 1'b0};
    end else begin
      passed_q <= state_q[READERS_PASS] && &ahead;
      if (state_q[TAKE] && issued_valid_i) state_q <= only(GAPS);
      if (state_q[GAPS] && (gaps_valid_i || !has_schedule_q)) state_q <= only(STORED);
      if (state_q[REGION] && region_valid_i) begin
        state_q <= !region_i.idle ? only(READERS_PASS) :
            region_i.last ? only(RETIRE) : only(REGION);
      end
      if (state_q[READERS_PASS] && &ahead) state_q <= only(STORED);
      if (state_q[STORED]) state_q <= only(FREE);
      if (state_q[FREE] && pages_q == '0) state_q <= only(NEXT);
      if (state_q[NEXT]) begin
        if (at_end_q) state_q <= more_regions ? only(REGION) : only(RETIRE);
        else state_q <= in_region_q ? only(READERS_PASS) : only(GAPS);
      end
      if (state_q[RETIRE]) state_q <= only(TAKE);
    end
  end

  // A reader is ahead by at most the regions that wait in front of this module.
  for (genvar reader = 0; reader < READERS; reader++) begin : g_reader
    logic caught_up;

    assign caught_up = passed_q && (reader != FIRST_PASS || at_end_q);

    lamafd_occupancy #(
        .MOST(2 * QUEUED_ALLOCATIONS * (reader == FIRST_PASS ? 1 : PRBS) - 1)
    ) u_ahead (
        .clk_i,
        .rst_i,
        .comes_i(ended_i[reader]),
        .goes_i (caught_up),
        .room_o (unused_room[reader]),
        .any_o  (ahead[reader])
    );
  end
endmodule
