// What the layers' estimates leave of the pilots, and each PRB's energies. A filtered beat takes a
// cycle, and one more if it meets a pilot in two symbols.
//
//   step          what is ready
//   1             a pilot, and the filtered beat of its subcarrier
//   READ_AT       the address of what the group's earlier layers have left of it
//   REST_AT       what this layer leaves
//   RESIDUAL_AT   the same, narrowed
module lamafd_residual
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = ANTENNAS_PER_BEAT
) (
    input logic clk_i,
    input logic rst_i,
    input logic received_valid_i,
    output logic received_ready_o,
    input received_beat_t received_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input filtered_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output prb_energy_t out_o
);
  localparam int BEATS = ANTENNAS / ANTENNAS_PER_BEAT;
  localparam int LANES = 2 * ANTENNAS_PER_BEAT;
  localparam int ADDRESS_W = ANTENNA_BEAT_W + SUBCARRIER_NUMBER_W + 1;
  localparam int READ_AT = 3;
  localparam int REST_AT = 6;
  localparam int RESIDUAL_AT = 7;

  if (ANTENNAS < 1 || ANTENNAS % ANTENNAS_PER_BEAT != 0) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT.");
  end

  received_beat_t pilot, pilot_s1;
  filtered_beat_t beat_s1;
  logic [LANES*GRID_WORD_W-1:0] words_s5, words_s6, words_s7;
  logic [RESIDUAL_AT:1] valid_q, first_q, last_q;  // by step
  logic [RESIDUAL_AT:2] ends_prb_q;
  logic pilot_valid, last_pilot, last_pilot_s1, room, can_pair, take, pairs;
  logic second_q;  // the filtered beat has yet to meet its pilot in the last symbol
  logic done_q;  // the place has no further pilot
  logic unused_fields;

  assign can_pair = pilot_valid && room;
  assign in_ready_o = !second_q && (done_q || can_pair);
  assign take = in_valid_i && in_ready_o;
  assign pairs = can_pair &&
      (second_q || (in_valid_i && !done_q && in_i.subcarrier == pilot.subcarrier));
  assign unused_fields = ^{pilot_s1, beat_s1};

  lamafd_received_fifo #(
      .BEATS(BEATS)
  ) u_received (
      .clk_i,
      .rst_i,
      .in_valid_i(received_valid_i),
      .in_ready_o(received_ready_o),
      .in_i(received_i),
      .out_valid_o(pilot_valid),
      .out_ready_i(pairs),
      .out_o(pilot),
      .last_pilot_o(last_pilot),
      .read_words_i(valid_q[READ_AT] && first_q[READ_AT]),
      .words_o(words_s5)
  );

  logic signed [PHASOR_W-1:0] c_s1, d_s1;
  logic [PHASOR_W:0] negated_s1, sum_s2, difference_s2;
  logic [ADDRESS_W-1:0] read_address, write_address;
  logic [LANES*PILOT_REST_W-1:0] rests_s5, rests_s6;
  logic [LANES*PILOT_RESIDUAL_W-1:0] residuals_s7;
  logic ends_layer_s1;

  assign {d_s1, c_s1} = pilot_s1.phasor;
  assign negated_s1 = -((PHASOR_W + 1)'(c_s1));
  assign ends_layer_s1 = last_pilot_s1 && pilot_s1.last_symbol && beat_s1.place.last_beat;

  always_ff @(posedge clk_i) begin
    if (!second_q) beat_s1 <= in_i;
    {pilot_s1, last_pilot_s1} <= {pilot, last_pilot};
    sum_s2 <= (PHASOR_W + 1)'(c_s1) + (PHASOR_W + 1)'(d_s1);
    difference_s2 <= (PHASOR_W + 1)'(c_s1) - (PHASOR_W + 1)'(d_s1);
    {words_s7, words_s6} <= {words_s6, words_s5};
    first_q <= {first_q[RESIDUAL_AT-1:1], pilot.port.first_in_group};
    last_q <= {last_q[RESIDUAL_AT-1:1], pilot.port.last_in_group};
    ends_prb_q <= {ends_prb_q[RESIDUAL_AT-1:2], ends_layer_s1 && beat_s1.place.last_layer};

    if (rst_i) begin
      {valid_q, second_q, done_q} <= '0;
    end else begin
      valid_q <= {valid_q[RESIDUAL_AT-1:1], pairs};
      if (pairs) second_q <= !pilot.last_symbol;
      if (take) done_q <= in_i.subcarrier != 11 && (done_q || (pairs && last_pilot));
    end
  end

  lamafd_delay #(
      .WIDTH(ADDRESS_W),
      .DEPTH(READ_AT - 1),
      .FAST (1)
  ) u_read_address (
      .clk_i,
      .advance_i(1'b1),
      .data_i({beat_s1.place.beat, pilot_s1.subcarrier, pilot_s1.last_symbol}),
      .data_o(read_address)
  );
  lamafd_delay #(
      .WIDTH(ADDRESS_W),
      .DEPTH(REST_AT - READ_AT),
      .FAST (1)
  ) u_write_address (
      .clk_i,
      .advance_i(1'b1),
      .data_i(read_address),
      .data_o(write_address)
  );
  // The next layer comes to an address at least 12 cycles later, long after the write.
  lamafd_memory #(
      .WIDTH  (LANES * PILOT_REST_W),
      .DEPTH  (1 << ADDRESS_W),
      .LATENCY(2)
  ) u_rests (
      .clk_i,
      .write_i(valid_q[REST_AT]),
      .write_address_i(write_address),
      .data_i(rests_s6),
      .read_i(1'b1),
      .read_address_i(read_address),
      .data_o(rests_s5)
  );

  for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
    lamafd_residual_lane u_lane (
        .clk_i,
        .filtered_s1_i(beat_s1.filtered[antenna*2*FILTERED_W+:2*FILTERED_W]),
        .negated_s1_i(negated_s1),
        .mixed_s2_i({difference_s2, sum_s2}),
        .first_s4_i(first_q[4]),
        .word_s5_i(words_s5[antenna*2*GRID_WORD_W+:2*GRID_WORD_W]),
        .rest_s5_i(rests_s5[antenna*2*PILOT_REST_W+:2*PILOT_REST_W]),
        .rest_s6_o(rests_s6[antenna*2*PILOT_REST_W+:2*PILOT_REST_W]),
        .residual_s7_o(residuals_s7[antenna*2*PILOT_RESIDUAL_W+:2*PILOT_RESIDUAL_W])
    );
  end

  // These change once for each layer, so they still hold when the PRB's last beat needs them.
  logic [LEVERAGE_SUM_W-1:0] leverage_q;
  logic [CDM_GROUP_W-1:0] groups_q;
  logic [DMRS_W-1:0] dmrs_q;
  logic first_layer_s1;

  assign first_layer_s1 = beat_s1.place.layer == '0;

  always_ff @(posedge clk_i) begin
    if (valid_q[1] && ends_layer_s1) begin
      leverage_q <= (first_layer_s1 ? '0 : leverage_q) + LEVERAGE_SUM_W'(pilot_s1.leverage);
      groups_q <= (first_layer_s1 ? '0 : groups_q) + CDM_GROUP_W'(first_q[1]);
      dmrs_q <= pilot_s1.dmrs;
    end
  end

  lamafd_energy #(
      .DEPTH(1 << $clog2(ENERGY_BACKLOG * BEATS + RESIDUAL_AT)),
      .SIDEBAND_W(DMRS_W + CDM_GROUP_W + LEVERAGE_SUM_W)
  ) u_energy (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(pairs && (pilot.port.first_in_group || pilot.port.last_in_group)),
      .in_valid_i(valid_q[RESIDUAL_AT] && (first_q[RESIDUAL_AT] || last_q[RESIDUAL_AT])),
      .words_i(words_s7),
      .residuals_i(residuals_s7),
      .has_words_i(first_q[RESIDUAL_AT]),
      .has_residuals_i(last_q[RESIDUAL_AT]),
      .last_i(ends_prb_q[RESIDUAL_AT]),
      .sideband_i({dmrs_q, groups_q, leverage_q}),
      .out_valid_o,
      .out_ready_i,
      .received_o(out_o.received),
      .residual_o(out_o.residual),
      .sideband_o({out_o.dmrs, out_o.groups, out_o.leverage})
  );
endmodule
