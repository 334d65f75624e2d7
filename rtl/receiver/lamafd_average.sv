// Each pilot's mean over the DM-RS symbols, without its layer's offsets. For the noise, it also
// passes on the pilot's words in the first and in the last DM-RS symbol, with their phasors.
//
// It works in the rounds of lamafd_pilot_sum: three cycles, with an early and a late turn for two
// beats of one pilot. A turn gives at most one received beat. So the beat of a lone double position
// has two turns, and only the first one adds it to the mean.
//
//   step         what is ready
//   1            what was measured of the layer, and of its partner
//   WEIGHTS_AT   the weights and the phasor
//   WORDS_AT     the words, and the received beat
//   MEAN_AT      the mean, if the beat had an early turn. Two steps sooner after a late one
module lamafd_average
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic measured_valid_i,
    output logic measured_ready_o,
    input measured_t measured_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input pilot_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output averaged_beat_t out_o,
    output logic received_valid_o,
    input logic received_ready_i,
    output received_beat_t received_o
);
  localparam int WEIGHTS_AT = 5 + MULTIPLY_LATENCY + PHASOR_LATENCY + SCALE_LATENCY;
  localparam int WORDS_AT = WEIGHTS_AT + 1;
  localparam int MEAN_AT = WEIGHTS_AT + 12;
  localparam int ROUND = 3;
  localparam int WORDS_W = 2 * ANTENNAS_PER_BEAT * GRID_WORD_W;
  localparam int ENTRY_W = 2 * PHASE_STEP_W + FILTER_NUMBER_W + CALIBRATION_W + WEIGHT_W - 1;

  sent_pilot_t sent;
  place_t place;
  dmrs_t dmrs;
  dmrs_port_t port;
  logic [POSITION_SYMBOLS*WORDS_W-1:0] words, late_words;
  logic [2:1] early_q;  // an early turn was taken so many cycles ago
  logic has_turn_q, goes_on_q, again_q, has_layers, mean_room, received_room;
  logic may_take, turn, early, last_position, stays, ends, outer, last_symbol, second, frees_q;

  assign {sent, words} = in_i;
  assign place = sent.place;
  assign dmrs = sent.dmrs;
  assign port = sent.port;

  assign may_take = has_turn_q && has_layers && mean_room && received_room;
  assign turn = in_valid_i && may_take;
  assign early = turn && !early_q[2];
  assign last_position = sent.position == dmrs.last_position;
  assign stays = dmrs.double_symbols && dmrs.last_position == '0 && !again_q;
  assign in_ready_o = may_take && !(in_valid_i && stays);
  assign ends = last_position && !stays;
  assign outer = last_position || sent.position == '0;
  assign second = ends && dmrs.double_symbols;

  // An allocation's last turn may be a late one, so the next cycle has no turn: the table changes.
  logic ends_allocation;

  assign ends_allocation = turn && ends && sent.last_pilot && place.last_beat &&
      place.last_layer && place.last_prb;

  always_ff @(posedge clk_i) begin
    goes_on_q <= !ends;

    if (rst_i) begin
      {early_q, has_turn_q, again_q, frees_q} <= '0;
    end else begin
      early_q <= {early_q[1], early};
      has_turn_q <= early_q[1] ? goes_on_q : !early && !ends_allocation;
      if (turn) again_q <= stays;
      frees_q <= ends_allocation;
    end
  end

  // The first pass may be a whole slot ahead.
  logic [ENTRY_W-1:0] entry, own_s1, partners_s1;
  logic [WEIGHT_W-2:0] new_share, share_s1;
  logic [PHASE_STEP_W-1:0] frequency_step_s1, delay_step_s1;
  logic [FILTER_NUMBER_W-1:0] filter_s1;
  logic [  CALIBRATION_W-1:0] leverage_s1;
  logic entry_valid, entry_ready, last_entry, unused_fields;

  assign new_share = (WEIGHT_W - 1)'(measured_i.share);
  assign {share_s1, leverage_s1, filter_s1, delay_step_s1, frequency_step_s1} = own_s1;
  assign unused_fields = ^{measured_i, partners_s1};

  lamafd_fifo #(
      .WIDTH(ENTRY_W + 1),
      .DEPTH(MOST_ALLOCATIONS * MOST_LAYERS)
  ) u_measured (
      .clk_i,
      .rst_i,
      .in_valid_i(measured_valid_i),
      .in_ready_o(measured_ready_o),
      .in_i({
        measured_i.last_layer,
        new_share,
        measured_i.leverage,
        measured_i.filter,
        measured_i.delay_step,
        measured_i.frequency_step
      }),
      .out_valid_o(entry_valid),
      .out_ready_i(entry_ready),
      .out_o({last_entry, entry})
  );
  lamafd_layer_table #(
      .WIDTH(ENTRY_W),
      .PORTS(2)
  ) u_layers (
      .clk_i,
      .rst_i,
      .in_valid_i(entry_valid),
      .in_ready_o(entry_ready),
      .in_i(entry),
      .last_i(last_entry),
      .available_o(has_layers),
      .release_i(frees_q),
      .layer_i({port.partner, place.layer}),
      .data_o({partners_s1, own_s1})
  );

  logic [POSITION_SYMBOLS*2*WEIGHT_W-1:0] weights;
  logic [2*PHASOR_W-1:0] arriving, phasor_q;
  logic [ANTENNAS_PER_BEAT*2*AVERAGED_W-1:0] mean;
  logic adds_early, adds_late, adds_last, mean_valid;

  lamafd_pilot_weights u_weights (
      .clk_i,
      .sent_i(sent),
      .second_i(second),
      .frequency_step_i(frequency_step_s1),
      .partner_step_i(partners_s1[0+:PHASE_STEP_W]),
      .delay_step_i(delay_step_s1),
      .share_i(share_s1),
      .weights_o(weights),
      .arriving_o(arriving)
  );
  lamafd_valid #(
      .DEPTH(WEIGHTS_AT)
  ) u_early (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (early && !again_q),
      .valid_o  (adds_early)
  );
  lamafd_valid #(
      .DEPTH(WEIGHTS_AT)
  ) u_late (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (turn && early_q[2] && !again_q),
      .valid_o  (adds_late)
  );
  lamafd_delay #(
      .DEPTH(WEIGHTS_AT)
  ) u_last (
      .clk_i,
      .advance_i(1'b1),
      .data_i(last_position),
      .data_o(adds_last)
  );
  lamafd_delay #(
      .WIDTH(POSITION_SYMBOLS * WORDS_W),
      .DEPTH(WORDS_AT)
  ) u_words (
      .clk_i,
      .advance_i(1'b1),
      .data_i(words),
      .data_o(late_words)
  );
  lamafd_pilot_sum u_sum (
      .clk_i,
      .rst_i,
      .early_i(adds_early),
      .late_i(adds_late),
      .last_i(adds_last),
      .weights_i(weights),
      .words_i(late_words),
      .valid_o(mean_valid),
      .sum_o(mean)
  );

  // A round's beats have the same place and pilot, so the early one's fields serve its mean.
  localparam int PASSED_W = AVERAGED_BEAT_W - ANTENNAS_PER_BEAT * 2 * AVERAGED_W;

  logic [PLACE_W-1:0] place_s1;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier_s1;
  logic [PASSED_W-1:0] passed_on;
  dmrs_t dmrs_s1;
  dmrs_port_t port_s1;
  averaged_beat_t known_s1;
  logic last_pilot_s1, ends_s1, second_s1, unused_mean;

  always_ff @(posedge clk_i) begin
    {place_s1, dmrs_s1, port_s1, subcarrier_s1} <= {place, dmrs, port, sent.subcarrier};
    {last_pilot_s1, ends_s1, second_s1} <= {sent.last_pilot, ends, second};
  end

  assign known_s1.averaged = '0;
  assign known_s1.last_pilot = last_pilot_s1;
  assign known_s1.type_2 = dmrs_s1.type_2;
  assign known_s1.group = port_s1.group;
  assign known_s1.shared = port_s1.shared;
  assign known_s1.filter = filter_s1;
  assign known_s1.delay_step = delay_step_s1;
  assign known_s1.place = place_s1;
  assign unused_mean = ^known_s1;

  lamafd_delay #(
      .WIDTH(PASSED_W),
      .DEPTH(MEAN_AT - 1)
  ) u_passed_on (
      .clk_i,
      .advance_i(1'b1),
      .data_i(known_s1[AVERAGED_BEAT_W-1-:PASSED_W]),
      .data_o(passed_on)
  );
  lamafd_credit #(
      .WIDTH(AVERAGED_BEAT_W),
      .LATENCY(MEAN_AT),
      .INTERVAL(ROUND)
  ) u_means (
      .clk_i,
      .rst_i,
      .room_o(mean_room),
      .reserve_i(turn && last_position && !again_q),
      .in_valid_i(mean_valid),
      .in_i({passed_on, mean}),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  received_beat_t received;
  logic [SUBCARRIER_NUMBER_W-1:0] late_subcarrier;
  logic [CALIBRATION_W-1:0] late_leverage;
  logic [DMRS_W-1:0] late_dmrs;
  logic [DMRS_PORT_W-1:0] late_port;
  logic late_second;

  always_ff @(posedge clk_i) phasor_q <= arriving;

  lamafd_delay #(
      .WIDTH(SUBCARRIER_NUMBER_W + CALIBRATION_W + DMRS_W + DMRS_PORT_W + 1),
      .DEPTH(WORDS_AT - 1)
  ) u_received_fields (
      .clk_i,
      .advance_i(1'b1),
      .data_i({subcarrier_s1, leverage_s1, dmrs_s1, port_s1, ends_s1}),
      .data_o({late_subcarrier, late_leverage, late_dmrs, late_port, last_symbol})
  );
  lamafd_delay #(
      .DEPTH(WORDS_AT - 1)
  ) u_second (
      .clk_i,
      .advance_i(1'b1),
      .data_i(second_s1),
      .data_o(late_second)
  );

  assign received.words = late_second ? late_words[WORDS_W+:WORDS_W] : late_words[0+:WORDS_W];
  assign received.phasor = phasor_q;
  assign received.subcarrier = late_subcarrier;
  assign received.last_symbol = last_symbol;
  assign received.leverage = late_leverage;
  assign received.dmrs = late_dmrs;
  assign received.port = late_port;

  lamafd_pipeline #(
      .WIDTH  (RECEIVED_BEAT_W),
      .LATENCY(WORDS_AT)
  ) u_received (
      .clk_i,
      .rst_i,
      .in_valid_i(turn && outer),
      .in_ready_o(received_room),
      .result_i(received),
      .out_valid_o(received_valid_o),
      .out_ready_i(received_ready_i),
      .out_o(received_o)
  );
endmodule
