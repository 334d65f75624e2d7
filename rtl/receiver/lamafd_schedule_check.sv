// Turns the grants on the port schedule into allocations. A grant that breaks a rule, overlaps an
// earlier one or has another slot_sequence than the first loses its layers, and has bad_frame.
//
// A schedule ends with TLAST. It is cut at its last allocation that fits, or if a grant of the next
// slot comes. Then it is reported, and each PRB's pages that it leaves uncovered are given.
module lamafd_schedule_check
  import lamafd_pkg::*;
  import lamafd_slot_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input grant_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output allocation_t out_o,
    output logic report_valid_o,
    input logic report_ready_i,
    output stored_schedule_t report_o,
    output logic gaps_valid_o,
    input logic gaps_ready_i,
    output logic [SYMBOL_MASK_W-1:0] gaps_o
);
  localparam int TAKE = 0;
  localparam int COMPARE = 1;
  localparam int SORT = 2;
  localparam int RULES = 3;
  localparam int TEST = 4;
  localparam int GIVE = 5;
  localparam int MARK = 6;
  localparam int REPORT = 7;
  localparam int SWEEP = 8;

  function automatic logic [SWEEP:0] only(input int state);
    only = (SWEEP + 1)'(1) << state;
  endfunction

  grant_t grant_q, given;
  logic [SWEEP:0] state_q;
  logic [SLOT_SEQUENCE_W-1:0] sequence_q;
  logic [ALLOCATION_NUMBER_W-1:0] number_q;
  logic [LAYER_NUMBER_W-1:0] layers;
  logic [PRB_NUMBER_W-1:0] last_prb;
  logic [SYMBOL_MASK_W-1:0] symbols;
  logic open_q, skipping_q, waiting_q, same_q, next_q, empty_q, good_q;
  logic skips, cuts, checked, kept, tests, idle, overlaps;

  assign in_ready_o = state_q[TAKE];
  assign out_valid_o = state_q[GIVE];
  assign report_valid_o = state_q[REPORT];
  assign skips = skipping_q && same_q;
  assign cuts = open_q && next_q;
  assign tests = checked && kept && (same_q || number_q == '0);

  assign layers = good_q ? grant_q.layers : '0;
  always_comb begin
    given = grant_q;
    given.slot_sequence = sequence_q;
    given.layers = layers;
  end
  assign out_o.grant = given;
  assign out_o.number = number_q;
  assign out_o.bad_frame = !good_q && !empty_q;
  assign report_o.slot_sequence = sequence_q;
  assign report_o.last_number = number_q;
  assign report_o.cut = waiting_q || !grant_q.last;

  always_ff @(posedge clk_i) begin
    if (in_ready_o) grant_q <= in_i;
    empty_q <= grant_q.layers == '0 && grant_q.last && number_q == '0;
    if (state_q[COMPARE]) begin
      same_q <= grant_q.slot_sequence == sequence_q;
      next_q <= grant_q.slot_sequence == sequence_q + 1'b1;
    end
    if (state_q[SORT] && !skips && !cuts) begin
      if (!open_q) sequence_q <= grant_q.slot_sequence;
      number_q <= open_q ? number_q + 1'b1 : '0;
    end
    if (state_q[RULES] || state_q[TEST]) good_q <= state_q[TEST] && !overlaps;

    if (rst_i) begin
      state_q <= only(SWEEP);
      {open_q, skipping_q, waiting_q, sequence_q} <= '0;
    end else begin
      if (state_q[TAKE] && in_valid_i) state_q <= only(COMPARE);
      if (state_q[COMPARE]) state_q <= only(SORT);
      if (state_q[SORT]) begin
        state_q <= skips ? only(TAKE) : cuts ? only(REPORT) : only(RULES);
        {open_q, skipping_q, waiting_q} <= {!skips, skips && !grant_q.last, cuts};
      end
      if (state_q[RULES] && checked) state_q <= tests ? only(TEST) : only(GIVE);
      if (state_q[TEST] && idle) state_q <= only(GIVE);
      if (state_q[GIVE] && out_ready_i) state_q <= only(MARK);
      if (state_q[MARK] && idle) begin
        state_q <= grant_q.last || number_q == '1 ? only(REPORT) : only(TAKE);
      end
      if (state_q[REPORT] && report_ready_i) begin
        state_q <= only(SWEEP);
        {open_q, skipping_q} <= {1'b0, !waiting_q && !grant_q.last};
      end
      if (state_q[SWEEP] && idle) state_q <= waiting_q ? only(COMPARE) : only(TAKE);
    end
  end

  lamafd_grant_rules u_rules (
      .clk_i,
      .rst_i,
      .start_i(state_q[SORT] && !skips && !cuts),
      .grant_i(grant_q),
      .done_o(checked),
      .kept_o(kept),
      .last_prb_o(last_prb),
      .symbols_o(symbols)
  );
  lamafd_coverage u_coverage (
      .clk_i,
      .rst_i,
      .idle_o(idle),
      .test_i(tests),
      .mark_i(out_valid_o && out_ready_i && good_q),
      .sweep_i(report_valid_o && report_ready_i),
      .first_prb_i(grant_q.first_prb),
      .last_prb_i(last_prb),
      .symbols_i(symbols),
      .overlaps_o(overlaps),
      .gaps_valid_o,
      .gaps_ready_i,
      .gaps_o
  );
endmodule
