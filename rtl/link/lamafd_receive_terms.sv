// PD: takes the sums of G and of m off the last node's link, and saturates them to their formats.
// Every beat is saturated both as G and as m in one step, and its position selects the result.
module lamafd_receive_terms
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input link_t in_i,
    output logic gram_valid_o,
    input logic gram_ready_i,
    output gram_beat_t gram_o,
    output logic mrc_valid_o,
    input logic mrc_ready_i,
    output logic [LINK_USERS*MRC_BEAT_W-1:0] mrc_o
);
  logic [LINK_LANES*LINK_LANE_W-1:0] lanes;
  flags_t gram_flags;
  link_flags_t flags_q;
  logic [LINK_USERS*MRC_BEAT_W-1:0] arrived;
  logic [ANTENNAS_W-1:0] antennas_q;
  logic [N0_W-1:0] n0_q;
  logic [POSITION_W+3:0] unused_position;
  logic in_gram, in_gram_q, valid, gram_saturated, waiting_ready, unused_flags, unused_framing;

  assign lanes = in_i.lanes;
  assign unused_framing = ^{in_i.frame_ends, in_i.of_gram, in_i.position, lanes};
  assign in_ready_o = !valid || (in_gram_q ? gram_ready_i : waiting_ready);

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(in_valid_i && in_ready_o),
      .last_i(in_i.flags.last),
      .position_o(unused_position[4+:POSITION_W]),
      .in_gram_o(in_gram),
      .channel_starts_o(unused_position[0]),
      .channel_ends_o(unused_position[1]),
      .frame_starts_o(unused_position[2]),
      .frame_ends_o(unused_position[3])
  );

  always_ff @(posedge clk_i) begin
    if (in_ready_o) begin
      {in_gram_q, flags_q, n0_q} <= {in_gram, in_i.flags, in_i.n0};
      antennas_q <= lanes[(LINK_LANES-1)*LINK_LANE_W+:ANTENNAS_W];
    end
  end

  logic unused_diagonal_saturated;  // the same entry is flagged in its own lane
  logic [2*NORMALISE_LANES*LINK_LANE_W-1:0] entries;

  if (COMPACT) begin : g_half  // lamafd_mirror makes G of these
    for (genvar lane = 0; lane < NORMALISE_LANES; lane++) begin : g_lane
      assign entries[2*lane*LINK_LANE_W+:2*LINK_LANE_W] = {
        LINK_LANE_W'(0), lanes[lane*LINK_LANE_W+:LINK_LANE_W]
      };
    end
  end else begin : g_whole
    assign entries = lanes[0+:2*NORMALISE_LANES*LINK_LANE_W];
  end

  lamafd_narrow #(
      .LANES(2 * NORMALISE_LANES),
      .IN_W (LINK_LANE_W),
      .IN_F (GRAM_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_gram (
      .clk_i,
      .advance_i(in_ready_o),
      .exact_i(entries),
      .value_o(gram_o.gram),
      .saturated_o(gram_saturated)
  );
  lamafd_narrow #(
      .IN_W (LINK_LANE_W),
      .IN_F (GRAM_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_diagonal (
      .clk_i,
      .advance_i(in_ready_o),
      .exact_i(lanes[(LINK_LANES-1)*LINK_LANE_W+:LINK_LANE_W]),
      .value_o(gram_o.diagonal),
      .saturated_o(unused_diagonal_saturated)
  );
  lamafd_valid u_valid (
      .clk_i,
      .rst_i,
      .advance_i(in_ready_o),
      .valid_i  (in_valid_i),
      .valid_o  (valid)
  );

  assign gram_valid_o = valid && in_gram_q;
  assign gram_o.antennas = antennas_q;
  assign gram_o.n0 = n0_q;
  assign gram_flags = flags_at(0, flags_q);
  assign gram_o.bad_frame = gram_flags.bad_frame;
  assign gram_o.label = gram_flags.label;
  assign gram_o.saturated = gram_flags.saturated || gram_saturated;
  assign unused_flags = ^gram_flags;

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    mrc_beat_t user;
    logic saturated;

    assign user.flags = or_saturated(flags_at(user_lane, flags_q), saturated);
    assign arrived[user_lane*MRC_BEAT_W+:MRC_BEAT_W] = user;

    lamafd_narrow #(
        .LANES(2),
        .IN_W (LINK_LANE_W),
        .IN_F (MRC_F),
        .OUT_W(MRC_W),
        .OUT_F(MRC_F)
    ) u_mrc (
        .clk_i,
        .advance_i(in_ready_o),
        .exact_i(lanes[user_lane*LANES_PER_USER*LINK_LANE_W+:2*LINK_LANE_W]),
        .value_o(user.mrc),
        .saturated_o(saturated)
    );
  end

  // Buffers m, so that the equalizer has work while G is on the link.
  lamafd_fifo #(
      .WIDTH(LINK_USERS * MRC_BEAT_W),
      .DEPTH(WAITING_VECTORS * LINK_BEATS)
  ) u_waiting (
      .clk_i,
      .rst_i,
      .in_valid_i(valid && !in_gram_q),
      .in_ready_o(waiting_ready),
      .in_i(arrived),
      .out_valid_o(mrc_valid_o),
      .out_ready_i(mrc_ready_i),
      .out_o(mrc_o)
  );
endmodule
