// The DM-RS generator: goes through an allocation's places, pilots and positions, one a cycle, and
// gives what the layer sent there. Two cycles pass between two allocations.
//
//   step           what is ready
//   0              the counters
//   1              the layer's entry, the symbol, and which counters are at their last value
//   2              the Gold sequences' state, and the subcarrier
//   QUADRANTS_AT   the quadrants
module lamafd_dmrs_generator
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = ANTENNAS_PER_BEAT
) (
    input logic clk_i,
    input logic rst_i,
    input logic plan_valid_i,
    output logic plan_ready_o,
    input dmrs_plan_t plan_i,
    input logic layer_valid_i,
    output logic layer_ready_o,
    input dmrs_layer_t layer_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output sent_pilot_t out_o
);
  localparam int QUADRANTS_AT = 2 + MULTIPLY_LATENCY + 2;
  localparam int QUADRANTS_W = POSITION_SYMBOLS * QUADRANT_W;

  dmrs_plan_t plan_q;
  dmrs_t dmrs;
  dmrs_layer_t layer_s1;
  logic [MOST_POSITIONS*SYMBOL_NUMBER_W-1:0] symbols;
  logic [DMRS_POSITION_W-1:0] position_q, position_s1;
  logic [PILOT_NUMBER_W-1:0] pilot_q, pilot_s1;
  logic [ANTENNA_BEAT_W-1:0] beat, beat_s1;
  logic [LAYER_NUMBER_W-1:0] layer_q, number_s1;
  logic [PRB_NUMBER_W-1:0] prb_q, prb_s1;
  logic [SYMBOL_NUMBER_W-1:0] symbol_s1;
  logic running_q, has_layers, room, loads, steps, last_pilot_q, last_beat;
  logic ends_pilot, ends_place, ends_layer, ends_prb, ends_allocation;
  logic last_pilot_s1, last_beat_s1, last_prb_s1, ends_pilot_s1, ends_place_s1, ends_prb_s1;
  logic unused_fields;

  assign dmrs = plan_q.dmrs;
  assign symbols = plan_q.symbols;
  assign unused_fields = ^plan_q;
  assign loads = plan_valid_i && plan_ready_o;
  assign steps = running_q && has_layers && room;
  assign ends_pilot = steps && position_q == dmrs.last_position;
  assign ends_place = ends_pilot && last_pilot_q;
  assign ends_layer = ends_place && last_beat;
  // A place has several beats, so by its last one, step 1 holds the same layer and PRB.
  assign ends_prb = ends_layer && layer_s1.last_layer;
  assign ends_allocation = ends_prb && last_prb_s1;

  lamafd_layer_table #(
      .WIDTH(DMRS_LAYER_W)
  ) u_layers (
      .clk_i,
      .rst_i,
      .in_valid_i(layer_valid_i),
      .in_ready_o(layer_ready_o),
      .in_i(layer_i),
      .last_i(layer_i.last_layer),
      .available_o(has_layers),
      .release_i(!running_q && !plan_ready_o),
      .layer_i(layer_q),
      .data_o(layer_s1)
  );
  lamafd_counter #(
      .COUNT(ANTENNAS / ANTENNAS_PER_BEAT),
      .WIDTH(ANTENNA_BEAT_W)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (ends_place),
      .count_o(beat),
      .last_o (last_beat)
  );

  always_ff @(posedge clk_i) begin
    if (plan_ready_o) begin
      plan_q <= plan_i;
      {position_q, pilot_q, last_pilot_q, layer_q, prb_q} <= '0;
    end else begin
      if (steps) position_q <= ends_pilot ? '0 : position_q + 1'b1;
      if (ends_pilot) pilot_q <= last_pilot_q ? '0 : pilot_q + 1'b1;
      if (ends_pilot) last_pilot_q <= pilot_q == (dmrs.type_2 ? 3'd2 : 3'd4);
      if (ends_layer) layer_q <= layer_s1.last_layer ? '0 : layer_q + 1'b1;
      if (ends_prb) prb_q <= prb_q + 1'b1;
    end

    if (rst_i) begin
      {running_q, plan_ready_o} <= 2'b01;
    end else begin
      running_q <= loads || (running_q && !ends_allocation);
      plan_ready_o <= !running_q && !loads;
    end

    {position_s1, pilot_s1, beat_s1, number_s1} <= {position_q, pilot_q, beat, layer_q};
    {prb_s1, last_pilot_s1, last_beat_s1} <= {prb_q, last_pilot_q, last_beat};
    {ends_pilot_s1, ends_place_s1, ends_prb_s1} <= {ends_pilot, ends_place, ends_prb};
    last_prb_s1 <= prb_q == plan_q.last_prb;
    symbol_s1 <= symbols[position_q*SYMBOL_NUMBER_W+:SYMBOL_NUMBER_W];
  end

  // gold_s1 moves on with each pilot, and returns to the PRB's first for each further place.
  logic [GOLD_STATE_W-1:0] gold_s1, gold_s2, prb_gold_q, next_pilot;
  logic starts_prb_q;

  lamafd_gold_step #(
      .BITS(2)
  ) u_next_pilot (
      .state_i(gold_s1),
      .state_o(next_pilot)
  );

  always_ff @(posedge clk_i) begin
    if (plan_ready_o) gold_s1 <= plan_i.gold;
    else if (ends_pilot_s1) gold_s1 <= ends_place_s1 && !ends_prb_s1 ? prb_gold_q : next_pilot;
    starts_prb_q <= plan_ready_o || ends_prb_s1;
    if (starts_prb_q) prb_gold_q <= gold_s1;
  end

  dmrs_port_t port;
  place_t place;
  sent_pilot_t known;
  logic [SUBCARRIER_NUMBER_W-1:0] type_1_subcarrier, type_2_subcarrier;

  assign port = layer_s1.port;
  assign type_1_subcarrier = {pilot_s1, 1'b0} | SUBCARRIER_NUMBER_W'(port.group);
  assign type_2_subcarrier = {3'(port.group) + (pilot_s1[1] ? 3'd3 : 3'd0), pilot_s1[0]};

  assign place.prb = prb_s1;
  assign place.layer = number_s1;
  assign place.beat = beat_s1;
  assign place.last_prb = last_prb_s1;
  assign place.last_layer = layer_s1.last_layer;
  assign place.last_beat = last_beat_s1;

  assign known.quadrants = '0;
  assign known.symbol = symbol_s1;
  assign known.position = position_s1;
  assign known.pilot = pilot_s1;
  assign known.subcarrier = dmrs.type_2 ? type_2_subcarrier : type_1_subcarrier;
  assign known.last_pilot = last_pilot_s1;
  assign known.given_step = layer_s1.given_step;
  assign known.place = place;
  assign known.dmrs = dmrs;
  assign known.port = port;

  logic [FRAME_SYMBOL_W-1:0] symbols_s2;
  logic [SCRAMBLING_ID_W-1:0] scrambling_id_s2;
  logic [POSITION_SYMBOLS-1:0] negated_s2;
  logic [QUADRANTS_W-1:0] quadrants;
  logic [SENT_PILOT_W-1:0] passed_on;
  logic n_scid_s2, double_s2;

  always_ff @(posedge clk_i) begin
    gold_s2 <= gold_s1;
    symbols_s2 <= plan_q.slot_start + FRAME_SYMBOL_W'(symbol_s1);
    {scrambling_id_s2, n_scid_s2} <= {layer_s1.scrambling_id, layer_s1.n_scid};
    negated_s2 <= {2{layer_s1.negates_odd && pilot_s1[0]}} ^ {layer_s1.negates_second, 1'b0};
    double_s2 <= dmrs.double_symbols;
  end

  lamafd_dmrs_quadrants u_quadrants (
      .clk_i,
      .gold_i(gold_s2),
      .symbols_i(symbols_s2),
      .scrambling_id_i(scrambling_id_s2),
      .n_scid_i(n_scid_s2),
      .double_i(double_s2),
      .negated_i(negated_s2),
      .quadrants_o(quadrants)
  );
  lamafd_delay #(
      .WIDTH(SENT_PILOT_W),
      .DEPTH(QUADRANTS_AT - 1)
  ) u_passed_on (
      .clk_i,
      .advance_i(1'b1),
      .data_i(known),
      .data_o(passed_on)
  );

  sent_pilot_t result;

  always_comb begin
    result = passed_on;
    result.quadrants = quadrants;
  end

  lamafd_pipeline #(
      .WIDTH  (SENT_PILOT_W),
      .LATENCY(QUADRANTS_AT)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(running_q && has_layers),
      .in_ready_o(room),
      .result_i  (result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
