// The rows of H. The filtered beats wait in a ring for their PRB's gain, and are read from it
// subcarrier by subcarrier. Each antenna of a beat has a lane with its own memory and multipliers.
// A lane takes a layer a cycle, and hands all that steers it to the next lane a cycle later.
//
//   step          what is ready, in lane 0
//   1             the address
//   FILTERED_AT   the filtered value, or 0
//   EXACT_AT      its product with the weight
//   H_AT          the entry of H, or a measurement in its place
module lamafd_whiten_h
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic channel_valid_i,
    output logic channel_ready_o,
    input grid_channel_t channel_i,
    input logic weight_valid_i,
    output logic weight_ready_o,
    input layer_weight_t weight_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input filtered_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output row_t out_o
);
  localparam int LANES = ANTENNAS_PER_BEAT;
  // One PRB is read while the next is written, and the rest covers the wait for a gain.
  localparam int ADDRESS_W = $clog2(12 * MOST_LAYERS * (ANTENNAS / LANES) * 5 / 2);
  localparam int TURN_W = index_width(TURN_CYCLES);
  localparam int SUM_W = WEIGHT_W + 1;
  localparam int CONTROL_W = ADDRESS_W + 1 + WEIGHT_W + 2 * SUM_W + GAIN_OCTAVES_W;
  localparam int FILTERED_AT = 3;
  localparam int EXACT_AT = FILTERED_AT + MULTIPLY_LATENCY + 3;
  localparam int H_AT = EXACT_AT + ceil_div(GAIN_OCTAVES_W, 2) + 1;

  place_t place;
  logic [ADDRESS_W-1:0] write_address, read_address;
  logic [TURN_W-1:0] turn, turn_late;
  logic available, room, issue, reserves, last_turn, first_turn_q, valid_late, unused_fields;

  assign place = in_i.place;
  assign unused_fields = ^{channel_i, in_i.delay_step, place};
  assign reserves = first_turn_q && !weight_i.skipped;
  assign weight_ready_o = !weight_valid_i ||
      ((available || !weight_i.estimated) && (room || !reserves));
  assign issue = weight_valid_i && weight_ready_o;

  lamafd_ring #(
      .ADDRESS_W(ADDRESS_W),
      .READ_BY  (LANES)
  ) u_ring (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_last_i(place.last_layer && place.last_beat && 32'(in_i.subcarrier) == 11),
      .write_address_o(write_address),
      .available_o(available),
      .offset_i(ADDRESS_W'(weight_i.offset)),
      .release_i(issue && weight_i.ends_prb),
      .read_address_o(read_address)
  );
  lamafd_counter #(
      .COUNT(TURN_CYCLES)
  ) u_turn (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(turn),
      .last_o (last_turn)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) first_turn_q <= 1'b1;
    else if (issue) first_turn_q <= last_turn;
  end

  // Each part of a lane's control comes at the step that uses it.
  logic signed [WEIGHT_W-1:0] re, im;
  logic [2*SUM_W-1:0] sums_q;
  logic [GAIN_OCTAVES_W-1:0] octaves_late;
  logic [2*H_W-1:0] measurement;
  logic [LANES*2*H_W-1:0] entries;
  logic estimated_late;

  lamafd_delay #(
      .WIDTH(1),
      .DEPTH(FILTERED_AT - 1)
  ) u_estimated (
      .clk_i,
      .advance_i(1'b1),
      .data_i(weight_i.estimated),
      .data_o(estimated_late)
  );
  lamafd_delay #(
      .WIDTH(2 * WEIGHT_W),
      .DEPTH(FILTERED_AT + 1),
      .FAST (1)
  ) u_weight (
      .clk_i,
      .advance_i(1'b1),
      .data_i(weight_i.weight),
      .data_o({im, re})
  );
  lamafd_delay #(
      .WIDTH(GAIN_OCTAVES_W),
      .DEPTH(EXACT_AT)
  ) u_octaves (
      .clk_i,
      .advance_i(1'b1),
      .data_i(weight_i.octaves),
      .data_o(octaves_late)
  );
  lamafd_delay #(
      .WIDTH(2 * H_W),
      .DEPTH(H_AT),
      .FAST (1)
  ) u_measurement (
      .clk_i,
      .advance_i(1'b1),
      .data_i(weight_i.measurement),
      .data_o(measurement)
  );

  always_ff @(posedge clk_i) sums_q <= {SUM_W'(re) + SUM_W'(im), SUM_W'(re) - SUM_W'(im)};

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [CONTROL_W-1:0] control;
    logic [ADDRESS_W-1:0] address;
    logic [WEIGHT_W-1:0] imaginary;
    logic [2*SUM_W-1:0] sums;
    logic [GAIN_OCTAVES_W-1:0] octaves;
    logic [2*FILTERED_W-1:0] word, filtered_q;
    logic [2*H_W-1:0] h;
    logic estimated;

    if (lane == 0) begin : g_first
      assign control = {read_address, estimated_late, im, sums_q, octaves_late};
      assign entries[0+:2*H_W] = h | measurement;
    end else begin : g_later
      logic [CONTROL_W-1:0] control_q;

      always_ff @(posedge clk_i) control_q <= g_lane[lane-1].control;
      assign control = control_q;
      assign entries[lane*2*H_W+:2*H_W] = h;
    end

    assign {address, estimated, imaginary, sums, octaves} = control;
    always_ff @(posedge clk_i) filtered_q <= estimated ? word : '0;

    lamafd_memory #(
        .WIDTH(2 * FILTERED_W),
        .DEPTH(1 << ADDRESS_W)
    ) u_filtered (
        .clk_i,
        .write_i(in_valid_i && in_ready_o),
        .write_address_i(write_address),
        .data_i((2 * FILTERED_W)'(in_i.filtered >> (lane * 2 * FILTERED_W))),
        .read_i(1'b1),
        .read_address_i(address),
        .data_o(word)
    );
    lamafd_h_entry u_entry (
        .clk_i,
        .filtered_i(filtered_q),
        .imaginary_i(imaginary),
        .sums_i(sums),
        .octaves_i(octaves),
        .h_o(h)
    );
  end

  logic [MOST_LAYERS*2*H_W-1:0] row;

  lamafd_valid #(
      .DEPTH(H_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue && !weight_i.skipped),
      .valid_o  (valid_late)
  );
  lamafd_delay #(
      .WIDTH(TURN_W),
      .DEPTH(H_AT)
  ) u_await_entry (
      .clk_i,
      .advance_i(1'b1),
      .data_i(turn),
      .data_o(turn_late)
  );
  lamafd_corner_turn #(
      .WIDTH(2 * H_W),
      .ROWS(LANES),
      .COLUMNS(MOST_LAYERS),
      .TURNS(TURN_CYCLES),
      .LATENCY(H_AT)
  ) u_rows (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(issue && reserves),
      .valid_i(valid_late),
      .turn_i(turn_late),
      .lanes_i(entries),
      .out_valid_o,
      .out_ready_i,
      .out_o(row)
  );

  // A channel's header is here long before its first row, as it has no pipeline to pass.
  header_t header;
  logic [MOST_LAYERS*MODULATION_W-1:0] modulations;
  logic [index_width(ANTENNAS)-1:0] unused_antenna;
  logic row_leaves, last_antenna, unused_header_valid;

  assign row_leaves = out_valid_o && out_ready_i;
  assign header.n0 = GRID_N0;
  assign header.modulations = (USERS * MODULATION_W)'(modulations);
  assign out_o.header = header;
  assign out_o.h = (USERS * 2 * H_W)'(row);

  lamafd_fifo #(
      .WIDTH(1 + SEQUENCE_W + MOST_LAYERS * MODULATION_W),
      .DEPTH(WALKED_CHANNELS_DEPTH)
  ) u_headers (
      .clk_i,
      .rst_i,
      .in_valid_i(channel_valid_i && !channel_i.skipped),
      .in_ready_o(channel_ready_o),
      .in_i({channel_i.bad_frame, channel_i.slot_sequence, channel_i.count, channel_i.modulations}),
      .out_valid_o(unused_header_valid),
      .out_ready_i(row_leaves && last_antenna),
      .out_o({out_o.bad_frame, header.number, modulations})
  );
  lamafd_counter #(
      .COUNT(ANTENNAS)
  ) u_antenna (
      .clk_i,
      .rst_i,
      .step_i (row_leaves),
      .count_o(unused_antenna),
      .last_o (last_antenna)
  );
endmodule
