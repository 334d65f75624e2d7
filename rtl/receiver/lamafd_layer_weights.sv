// For each channel, antenna beat and layer, what lamafd_whiten_h needs for those entries of H. On a
// subcarrier that is a weight, the phasor of the layer's delay times the PRB's gain. The opening
// and the closing channel have the layer's measurement instead.
//
//   step        what is ready
//   WORD_AT     what was measured of the layer, and its delay's phase on this subcarrier
//   PHASOR_AT   that phase's phasor
//   WEIGHT_AT   the weight
module lamafd_layer_weights
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic measured_valid_i,
    output logic measured_ready_o,
    input measured_t measured_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input grid_channel_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output layer_weight_t out_o
);
  localparam int BEATS = ANTENNAS / ANTENNAS_PER_BEAT;
  localparam int ADDRESS_W = $clog2(WAITING_ALLOCATIONS_DEPTH * MOST_LAYERS);
  localparam int LAYER_W = index_width(MOST_LAYERS);
  localparam int TURN_W = max(index_width(TURN_CYCLES), LAYER_NUMBER_W);
  localparam int PHASE_W = PHASE_STEP_F;  // whole turns drop out
  localparam int PRODUCT_W = PHASOR_W + WEIGHT_W;
  localparam int WORD_AT = 3;
  localparam int PHASOR_AT = WORD_AT + PHASOR_LATENCY;
  localparam int WEIGHT_AT = PHASOR_AT + MULTIPLY_LATENCY + 1;

  prb_gain_t in_gain;
  layer_weight_t result;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier;
  logic [LAYER_NUMBER_W-1:0] layers, later_layers_q;
  logic [WEIGHT_W-1:0] gain, gain_late;
  logic [GAIN_OCTAVES_W-1:0] octaves;
  logic [TURN_W-1:0] turn;
  logic [index_width(BEATS)-1:0] unused_beat;
  logic [PRB_OFFSET_W-1:0] beat_offset_q, layer_offset_q, offset_s1;
  logic [ADDRESS_W-1:0] write_address, read_address;
  logic opens, closes, skipped, channel_valid, available, room, offered, issue;
  logic last_turn, last_beat, first_turn_q, first_beat_q, heard, last_layer, estimated;
  logic unused_fields;

  assign in_gain = in_i.gain;
  assign unused_fields = ^{in_i, in_gain, measured_i};

  lamafd_skid #(
      .WIDTH(3 + SUBCARRIER_NUMBER_W + LAYER_NUMBER_W + WEIGHT_W + GAIN_OCTAVES_W)
  ) u_channel (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i({
        {1'(in_i.symbols >> OPENING_SYMBOL), 1'(in_i.symbols >> CLOSING_SYMBOL), in_i.skipped},
        {in_i.subcarrier, in_i.layers, in_gain.channel, in_gain.octaves}
      }),
      .out_valid_o(channel_valid),
      .out_ready_i(issue && last_turn && last_beat),
      .out_o({opens, closes, skipped, subcarrier, layers, gain, octaves})
  );

  // A turn past the last layer needs no measurement, and those may have been released by then.
  assign heard = first_turn_q ? layers != '0 : later_layers_q != '0;
  assign last_layer = (first_turn_q ? layers : later_layers_q) == LAYER_NUMBER_W'(1);
  assign estimated = heard && !opens && !closes;
  assign offered = channel_valid && (available || !heard);
  assign issue = offered && room;

  lamafd_counter #(
      .COUNT(TURN_CYCLES),
      .WIDTH(TURN_W)
  ) u_turn (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(turn),
      .last_o (last_turn)
  );
  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (issue && last_turn),
      .count_o(unused_beat),
      .last_o (last_beat)
  );

  always_ff @(posedge clk_i) begin
    if (issue) later_layers_q <= (first_turn_q ? layers : later_layers_q) - LAYER_NUMBER_W'(heard);

    if (rst_i || (issue && last_turn)) {first_turn_q, layer_offset_q} <= {1'b1, PRB_OFFSET_W'(0)};
    else if (issue)
      {first_turn_q, layer_offset_q} <= {1'b0, layer_offset_q + PRB_OFFSET_W'(12 * BEATS)};

    if (rst_i || (issue && last_turn && last_beat))
      {first_beat_q, beat_offset_q} <= {1'b1, PRB_OFFSET_W'(0)};
    else if (issue && last_turn)
      {first_beat_q, beat_offset_q} <= {1'b0, beat_offset_q + PRB_OFFSET_W'(12)};

    offset_s1 <= layer_offset_q + beat_offset_q + PRB_OFFSET_W'(subcarrier);
  end

  // The measurements wait here, an allocation to a frame.
  logic [PHASE_W-1:0] delay_step;
  logic [2*H_W-1:0] opening, closing, measurement_q;

  lamafd_ring #(
      .ADDRESS_W(ADDRESS_W)
  ) u_ring (
      .clk_i,
      .rst_i,
      .in_valid_i(measured_valid_i),
      .in_ready_o(measured_ready_o),
      .in_last_i(measured_i.last_layer),
      .write_address_o(write_address),
      .available_o(available),
      .offset_i(ADDRESS_W'(turn)),
      .release_i(issue && closes && last_beat && last_layer),
      .read_address_o(read_address)
  );
  lamafd_memory #(
      .WIDTH  (PHASE_W + 4 * H_W),
      .DEPTH  (1 << ADDRESS_W),
      .LATENCY(WORD_AT - 1)
  ) u_measured (
      .clk_i,
      .write_i(measured_valid_i && measured_ready_o),
      .write_address_i(write_address),
      .data_i({PHASE_W'(measured_i.delay_step), measured_i.opening, measured_i.closing}),
      .read_i(1'b1),
      .read_address_i(read_address),
      .data_o({delay_step, opening, closing})
  );

  // Each layer's phase starts at 0 with the opening channel, and steps with each subcarrier. It is
  // written back two cycles after its read, which is before the layer's next turn.
  logic [PHASE_W-1:0] phases[1<<LAYER_W];
  logic [PHASE_W-1:0] phase_q, next_phase_q;
  logic [LAYER_W-1:0] read_layer, written_layer;
  logic [ 2*PHASOR_W-1:0] phasor;
  logic [2*PRODUCT_W-1:0] products;
  logic reads_phase, writes_phase, opens_late, measures_late, unused_saturated;

  lamafd_delay #(
      .WIDTH(LAYER_W + 1),
      .DEPTH(WORD_AT - 1)
  ) u_read (
      .clk_i,
      .advance_i(1'b1),
      .data_i({LAYER_W'(turn), estimated}),
      .data_o({read_layer, reads_phase})
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(WORD_AT)
  ) u_await_word (
      .clk_i,
      .advance_i(1'b1),
      .data_i({opens, heard && !estimated && first_beat_q}),
      .data_o({opens_late, measures_late})
  );
  lamafd_delay #(
      .WIDTH(LAYER_W + 1),
      .DEPTH(WORD_AT + 1)
  ) u_write (
      .clk_i,
      .advance_i(1'b1),
      .data_i({LAYER_W'(turn), issue && heard && last_beat}),
      .data_o({written_layer, writes_phase})
  );

  always_ff @(posedge clk_i) begin
    phase_q <= reads_phase ? phases[read_layer] : '0;
    next_phase_q <= opens_late ? '0 : phase_q + delay_step;
    if (writes_phase) phases[written_layer] <= next_phase_q;
    measurement_q <= !measures_late ? '0 : opens_late ? opening : closing;
  end

  lamafd_phasor #(
      .PHASE_W(PHASE_W)
  ) u_phasor (
      .clk_i,
      .turns_i (phase_q),
      .phasor_o(phasor)
  );
  lamafd_delay #(
      .WIDTH(WEIGHT_W),
      .DEPTH(PHASOR_AT),
      .FAST (1)
  ) u_await_phasor (
      .clk_i,
      .advance_i(1'b1),
      .data_i(gain),
      .data_o(gain_late)
  );

  for (genvar part = 0; part < 2; part++) begin : g_part
    lamafd_multiply #(
        .LEFT_W (PHASOR_W),
        .RIGHT_W(WEIGHT_W)
    ) u_multiply (
        .clk_i,
        .advance_i(1'b1),
        .left_i(phasor[part*PHASOR_W+:PHASOR_W]),
        .right_i(gain_late),
        .product_o(products[part*PRODUCT_W+:PRODUCT_W])
    );
  end

  lamafd_narrow #(
      .LANES(2),
      .IN_W (PRODUCT_W),
      .IN_F (PHASOR_F + WEIGHT_F),
      .OUT_W(WEIGHT_W),
      .OUT_F(WEIGHT_F)
  ) u_weight (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(products),
      .value_o(result.weight),
      .saturated_o(unused_saturated)
  );
  lamafd_delay #(
      .WIDTH(GAIN_OCTAVES_W + 3),
      .DEPTH(WEIGHT_AT),
      .FAST (0)
  ) u_flags (
      .clk_i,
      .advance_i(1'b1),
      .data_i({
        octaves,
        skipped,
        estimated,
        last_layer && last_beat && subcarrier == SUBCARRIER_NUMBER_W'(11)
      }),
      .data_o({result.octaves, result.skipped, result.estimated, result.ends_prb})
  );
  lamafd_delay #(
      .WIDTH(PRB_OFFSET_W),
      .DEPTH(WEIGHT_AT - 1),
      .FAST (0)
  ) u_offset (
      .clk_i,
      .advance_i(1'b1),
      .data_i(offset_s1),
      .data_o(result.offset)
  );
  lamafd_delay #(
      .WIDTH(2 * H_W),
      .DEPTH(WEIGHT_AT - WORD_AT - 1)
  ) u_measurement (
      .clk_i,
      .advance_i(1'b1),
      .data_i(measurement_q),
      .data_o(result.measurement)
  );
  lamafd_pipeline #(
      .WIDTH  (LAYER_WEIGHT_W),
      .LATENCY(WEIGHT_AT)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(offered),
      .in_ready_o(room),
      .result_i  (result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
