// Pairs each stored slot with its schedule, by slot_sequence, and issues the allocations.
//
// If the numbers differ, the one that is behind has lost its partner. A schedule then keeps its
// allocations, with bad_frame and blank samples, so that the clusters stay in step. A slot gives
// one allocation without layers, as it does if the port grid has been held for SCHEDULE_PATIENCE
// with no grant in sight. A slot whose number cannot be trusted is only ever paired, or dropped.
module lamafd_slot_match
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic slot_valid_i,
    output logic slot_ready_o,
    input stored_slot_t slot_i,
    input logic schedule_valid_i,
    output logic schedule_ready_o,
    input stored_schedule_t schedule_i,
    input logic checked_valid_i,
    output logic checked_ready_o,
    input allocation_t checked_i,
    input logic starved_i,  // the port grid is held, and the port schedule is idle
    output logic issued_valid_o,
    input logic issued_ready_i,
    output issued_slot_t issued_o,
    // For one cycle, after one with room_i.
    input logic room_i,
    output logic out_valid_o,
    output allocation_t whole_o,
    output page_region_t region_o,
    output allocation_t part_o,  // cut down to the PRBs of the first pass
    output page_region_t part_region_o
);
  localparam int WAIT = 0;
  localparam int DECIDE = 1;
  localparam int ISSUE = 2;
  localparam int LOAD = 3;
  localparam int GIVE = LOAD + 6;  // the steps between them find the measured PRBs

  function automatic logic [GIVE:0] only(input int state);
    only = (GIVE + 1)'(1) << state;
  endfunction

  function automatic logic [PRB_NUMBER_W-1:0] most_measured(
      input logic [LAYER_NUMBER_W-1:0] layers);
    int enough;
    most_measured = '1;
    for (int octave = LAYER_NUMBER_W; octave >= 0; octave--) begin
      enough = max(LEAST_MEASURED_PRBS, (MEASURED_CHANNELS / ANTENNAS) >> octave);
      if (32'(layers) <= 1 << octave) most_measured = PRB_NUMBER_W'(enough < PRBS ? enough : PRBS);
    end
  endfunction

  stored_slot_t slot_q;
  allocation_t  allocation_q;
  grant_t grant, whole, part;
  logic [GIVE:0] state_q;
  logic [SLOT_SEQUENCE_W-1:0] lead, slot_sequence;
  logic [index_width(SCHEDULE_PATIENCE)-1:0] unused_patience;
  logic [PRB_NUMBER_W-1:0] most_q, count_q, spare_q, first_q, last_q, part_last_q;
  logic present_q, scheduled_q, equal_q, behind_q, trusted_q, has_slot_q, has_schedule_q;
  logic ends_q, idle_q, blank_q, bad_frame_q, gives_up, overtaken, loads;

  assign slot_ready_o = state_q[WAIT] && !(present_q && slot_q.closed);
  assign issued_valid_o = state_q[ISSUE];
  assign loads = state_q[LOAD] && (checked_valid_i || !has_schedule_q);
  assign checked_ready_o = state_q[LOAD] && has_schedule_q;
  assign schedule_ready_o = out_valid_o && ends_q && has_schedule_q;
  assign out_valid_o = state_q[GIVE];
  assign lead = schedule_i.slot_sequence - slot_q.slot_sequence;
  assign overtaken = scheduled_q && behind_q && trusted_q;

  assign issued_o.slot = slot_q;
  assign issued_o.has_slot = has_slot_q;
  assign issued_o.has_schedule = has_schedule_q;

  always_ff @(posedge clk_i) begin
    if (slot_valid_i && slot_ready_o) slot_q <= slot_i;
    {scheduled_q, equal_q, behind_q} <= {schedule_valid_i, lead == '0, lead[SLOT_SEQUENCE_W-1]};
    trusted_q <= slot_q.symbols >= SYMBOL_NUMBER_W'(TRUSTED_SYMBOLS);
    if (state_q[DECIDE]) begin
      has_slot_q <= slot_q.closed && !overtaken;
      has_schedule_q <= overtaken || (scheduled_q && equal_q);
    end
    if (state_q[LOAD]) allocation_q <= has_schedule_q ? checked_i : '0;

    if (rst_i) begin
      {state_q, present_q} <= {only(WAIT), 1'b0};
    end else begin
      if (state_q[WAIT]) begin
        if (slot_valid_i && slot_ready_o) present_q <= 1'b1;
        else if (present_q && (schedule_valid_i || gives_up)) state_q <= only(DECIDE);
      end
      if (state_q[DECIDE]) state_q <= slot_q.closed || overtaken ? only(ISSUE) : only(WAIT);
      if (state_q[ISSUE] && issued_ready_i) begin
        state_q <= has_schedule_q || trusted_q ? only(LOAD) : only(WAIT);
        if (has_slot_q) present_q <= 1'b0;
      end
      if (loads || state_q[GIVE-2:LOAD+1] != '0 || (state_q[GIVE-1] && room_i)) begin
        state_q <= state_q << 1;
      end
      if (state_q[GIVE]) state_q <= ends_q ? only(WAIT) : only(LOAD);
    end
  end

  lamafd_counter #(
      .COUNT(SCHEDULE_PATIENCE)
  ) u_patience (
      .clk_i,
      .rst_i  (rst_i || !starved_i || !state_q[WAIT] || slot_ready_o),
      .step_i (1'b1),
      .count_o(unused_patience),
      .last_o (gives_up)
  );

  // All of these settle while the allocation stands.
  assign grant = allocation_q.grant;

  always_ff @(posedge clk_i) begin
    ends_q <= !has_schedule_q || allocation_q.number == schedule_i.last_number;
    idle_q <= grant.layers == '0;
    blank_q <= !has_slot_q || slot_q.symbols != SYMBOL_NUMBER_W'(SYMBOL_MASK_W) ||
        (!idle_q && grant.grid_prbs != slot_q.grid_prbs);
    bad_frame_q <= allocation_q.bad_frame || blank_q || !has_schedule_q ||
        (ends_q && schedule_i.cut);

    most_q <= most_measured(grant.layers);
    count_q <= grant.prbs < most_q ? grant.prbs : most_q;
    spare_q <= grant.prbs - count_q;
    first_q <= grant.first_prb + (spare_q >> 1);
    part_last_q <= first_q + count_q - 1'b1;
    last_q <= grant.first_prb + grant.prbs - 1'b1;
  end

  assign slot_sequence = has_schedule_q ? grant.slot_sequence : slot_q.slot_sequence;
  always_comb begin
    whole = grant;
    whole.slot_sequence = slot_sequence;
    whole.last = ends_q;
  end
  always_comb begin
    part = whole;
    part.first_prb = first_q;
    part.prbs = count_q;
  end
  assign whole_o.grant = whole;
  assign whole_o.number = allocation_q.number;
  assign whole_o.bad_frame = bad_frame_q;
  assign part_o.grant = part;
  assign part_o.number = allocation_q.number;
  assign part_o.bad_frame = bad_frame_q;

  assign region_o.page_table = slot_q.page_table;
  assign region_o.first_prb = grant.first_prb;
  assign region_o.last_prb = last_q;
  assign region_o.first_symbol = grant.first_symbol;
  assign region_o.last_symbol = grant.last_symbol;
  assign region_o.dmrs_symbols = grant.dmrs_symbols;
  assign region_o.type_2 = grant.type_2;
  assign region_o.cdm_groups = grant.cdm_groups;
  assign region_o.blank = blank_q;
  assign region_o.idle = idle_q;
  assign region_o.last = ends_q;
  always_comb begin
    part_region_o = region_o;
    part_region_o.first_prb = first_q;
    part_region_o.last_prb = part_last_q;
  end
endmodule
