// Builds the next beat of a cluster's link, from G or from a vector, and adds its sequence number
// and position. User lanes past a vector's last user are 0. The data path is combinational.
module lamafd_sender
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic step_i,  // the beat is taken
    input gram_beat_t gram_i,  // for its label, N0 and flags
    input logic [LINK_LANES*LINK_LANE_W-1:0] gram_lanes_i,
    input logic [LINK_USERS*LANES_PER_USER*LINK_LANE_W-1:0] vector_lanes_i,
    input logic [LINK_USERS*FLAGS_W-1:0] user_flags_i,
    output logic in_gram_o,  // the beat is part of G
    output link_t out_o
);
  localparam int LANES_W = LINK_LANES * LINK_LANE_W;
  localparam int USER_LANES_W = LANES_PER_USER * LINK_LANE_W;

  logic [LINK_USERS*USER_LANES_W-1:0] padded_lanes;
  logic in_gram, frame_ends;
  logic [LINK_USERS*MODULATION_W-1:0] modulations;
  logic [LINK_USERS-1:0] saturated;

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    flags_t own;
    logic empty, unused_fields;

    assign own = user_flags_i[user_lane*FLAGS_W+:FLAGS_W];
    assign empty = is_empty(user_lane, LINK_USERS, frame_ends);
    assign padded_lanes[user_lane*USER_LANES_W+:USER_LANES_W] =
        empty ? '0 : vector_lanes_i[user_lane*USER_LANES_W+:USER_LANES_W];
    assign modulations[user_lane*MODULATION_W+:MODULATION_W] = empty ? '0 : own.label.modulation;
    assign saturated[user_lane] = !empty && own.saturated;
    assign unused_fields = ^own;
  end

  // A channel's sequence number comes from its header. There, 0 means the previous number plus 1,
  // so that the field may be left at 0. But a source that counts also wraps to 0. So 0 is taken
  // literally after a nonzero number, once a counter has been detected: by two nonzero numbers in a
  // row, the second with its top bit set. Two zeros in a row cancel the detection. A grid's
  // numbers are always literal.

  flags_t first;
  link_flags_t flags;
  logic [MODULATION_W-1:0] gram_modulation;
  logic [SEQUENCE_W-1:0] given, number, number_q;
  logic of_gram, channel_starts, unused_frame_starts, unused_channel_ends, unused_fields;
  logic numbered, numbered_q, counter_q;

  assign first = user_flags_i[0+:FLAGS_W];
  assign gram_modulation = gram_i.label.modulation;
  assign of_gram = PD && in_gram;
  assign given = PD ? gram_i.label.number : first.label.number;
  assign numbered = given != '0;
  assign number = !channel_starts ? number_q :
      GRID || numbered || (counter_q && numbered_q) ? given : number_q + 1'b1;
  assign unused_fields = ^{first, gram_i};

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(step_i),
      .last_i(first.last),
      .position_o(out_o.position),
      .in_gram_o(in_gram),
      .channel_starts_o(channel_starts),
      .channel_ends_o(unused_channel_ends),
      .frame_starts_o(unused_frame_starts),
      .frame_ends_o(frame_ends)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) number_q <= '1;
    else if (step_i) number_q <= number;

    if (rst_i) {numbered_q, counter_q} <= '0;
    else if (step_i && channel_starts) begin
      numbered_q <= numbered;
      counter_q  <= numbered_q ? counter_q || given[SEQUENCE_W-1] : counter_q && numbered;
    end
  end

  assign flags.tag = of_gram ? '0 : first.tag;
  assign flags.last = !of_gram && first.last;
  assign flags.bad_frame = of_gram ? gram_i.bad_frame : first.bad_frame;
  assign flags.modulations = of_gram ? (LINK_USERS * MODULATION_W)'(gram_modulation) : modulations;
  assign flags.number = number;
  assign flags.saturated = of_gram ? LINK_USERS'({gram_i.saturated}) : saturated;

  assign in_gram_o = of_gram;
  assign out_o.lanes = of_gram ? gram_lanes_i : LANES_W'(padded_lanes);
  assign out_o.n0 = of_gram ? gram_i.n0 : '0;
  assign out_o.flags = flags;
  assign out_o.of_gram = of_gram;
  assign out_o.frame_ends = frame_ends;
endmodule
