// What a cluster puts on its link. PD sends G and m. FD equalizes them, and sends the votes, or z
// and rho on the compact link. The places past a vector's last user hold 0.
module lamafd_send
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic gram_valid_i,
    output logic gram_ready_o,
    input gram_beat_t gram_i,
    input logic mrc_valid_i,
    output logic mrc_ready_o,
    input logic [LINK_USERS*MRC_BEAT_W-1:0] mrc_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  localparam int LANES_W = LINK_LANES * LINK_LANE_W;
  localparam int USER_LANES_W = USER_LANES * LINK_LANE_W;

  logic [LANES_W-1:0] gram_lanes;
  logic [LINK_USERS*USER_LANES_W-1:0] user_lanes, seated_lanes;
  logic [LINK_USERS*FLAGS_W-1:0] user_flags;
  logic in_gram, frame_ends, users_valid;

  if (POOLED) begin : g_pooled
    logic [(LINK_LANES-1)*GRAM_W-1:0] entries;
    logic [LINK_USERS*MRC_BEAT_W-1:0] waiting;

    // MRC goes on while G has the link.
    lamafd_fifo #(
        .WIDTH(LINK_USERS * MRC_BEAT_W),
        .DEPTH(WAITING_VECTORS * LINK_BEATS)
    ) u_waiting (
        .clk_i,
        .rst_i,
        .in_valid_i(mrc_valid_i),
        .in_ready_o(mrc_ready_o),
        .in_i(mrc_i),
        .out_valid_o(users_valid),
        .out_ready_i(out_ready_i && !in_gram),
        .out_o(waiting)
    );

    assign gram_ready_o = out_ready_i && in_gram;

    for (genvar seat = 0; seat < LINK_USERS; seat++) begin : g_seat
      mrc_beat_t user;
      logic signed [MRC_W-1:0] re, im;

      assign user = waiting[seat*MRC_BEAT_W+:MRC_BEAT_W];
      assign {im, re} = user.mrc;
      assign user_lanes[seat*USER_LANES_W+:USER_LANES_W] = USER_LANES_W'({
        LINK_LANE_W'(im), LINK_LANE_W'(re)
      });
      assign user_flags[seat*FLAGS_W+:FLAGS_W] = user.flags;
    end

    if (COMPACT) begin : g_half
      logic [NORMALISE_LANES*GRAM_W-1:0] half;

      assign entries = ((LINK_LANES - 1) * GRAM_W)'(half);

      lamafd_halve u_halve (
          .clk_i,
          .rst_i,
          .step_i(gram_valid_i && gram_ready_o),
          .gram_i(gram_i.gram),
          .half_o(half)
      );
    end else begin : g_whole
      assign entries = ((LINK_LANES - 1) * GRAM_W)'(gram_i.gram);
    end

    for (genvar lane = 0; lane < LINK_LANES - 1; lane++) begin : g_lane
      logic signed [GRAM_W-1:0] entry;

      assign entry = entries[lane*GRAM_W+:GRAM_W];
      assign gram_lanes[lane*LINK_LANE_W+:LINK_LANE_W] = LINK_LANE_W'(entry);
    end

    // The last lane has what d is made from.
    assign gram_lanes[LANES_W-1-:LINK_LANE_W] =
        TRACKED && !COMPACT ? LINK_LANE_W'(gram_i.diagonal) : LINK_LANE_W'(gram_i.antennas);
  end else begin : g_alone
    localparam int PART_W = COMPACT ? Z_W : WEIGHTED_W;
    localparam int RESULT_W = COMPACT ? EQUALIZED_W : VOTE_W;

    equalized_group_t equalized;
    logic [USERS_PER_BEAT*RESULT_W-1:0] results;
    logic equalized_valid, equalized_ready;

    assign gram_lanes = '0;

    lamafd_equalizer #(
        .ANTENNAS(ANTENNAS)
    ) u_equalizer (
        .clk_i,
        .rst_i,
        .gram_valid_i,
        .gram_ready_o,
        .gram_i,
        .mrc_valid_i,
        .mrc_ready_o,
        .mrc_i,
        .out_valid_o(equalized_valid),
        .out_ready_i(equalized_ready),
        .out_o(equalized)
    );

    if (COMPACT) begin : g_estimates
      assign {users_valid, results} = {equalized_valid, equalized};
      assign equalized_ready = out_ready_i;
    end else begin : g_votes
      lamafd_weigh u_weigh (
          .clk_i,
          .rst_i,
          .in_valid_i(equalized_valid),
          .in_ready_o(equalized_ready),
          .in_i(equalized),
          .out_valid_o(users_valid),
          .out_ready_i,
          .out_o(results)
      );
    end

    for (genvar seat = 0; seat < USERS_PER_BEAT; seat++) begin : g_seat
      logic signed [PART_W-1:0] re, im;
      logic [RHO_W-1:0] rho;

      if (COMPACT) begin : g_estimate
        equalized_t user;

        assign user = results[seat*RESULT_W+:RESULT_W];
        assign {user_flags[seat*FLAGS_W+:FLAGS_W], rho, im, re} = {user.flags, user.rho, user.z};
      end else begin : g_vote
        vote_t user;

        assign user = results[seat*RESULT_W+:RESULT_W];
        assign {user_flags[seat*FLAGS_W+:FLAGS_W], rho, im, re} = {
          user.flags, user.rho, user.weighted
        };
      end

      assign user_lanes[seat*USER_LANES_W+:USER_LANES_W] = {
        LINK_LANE_W'(rho), LINK_LANE_W'(im), LINK_LANE_W'(re)
      };
    end
  end

  logic [LINK_USERS*MODULATION_W-1:0] modulations;
  logic [LINK_USERS-1:0] saturated;

  for (genvar seat = 0; seat < LINK_USERS; seat++) begin : g_seat
    flags_t own;
    logic empty, unused_fields;

    assign own = user_flags[seat*FLAGS_W+:FLAGS_W];
    assign empty = is_empty(seat, LINK_USERS, frame_ends);
    assign seated_lanes[seat*USER_LANES_W+:USER_LANES_W] =
        empty ? '0 : user_lanes[seat*USER_LANES_W+:USER_LANES_W];
    assign modulations[seat*MODULATION_W+:MODULATION_W] = empty ? '0 : own.label.modulation;
    assign saturated[seat] = !empty && own.saturated;
    assign unused_fields = ^own;
  end

  // Number the beats. A header of 0 means one more than the last number, unless it follows a number
  // from a counter. Two numbers in a row, the second in the upper half, show that there is a
  // counter, and two zeros in a row that there is none.

  flags_t first;
  link_flags_t flags;
  logic [MODULATION_W-1:0] gram_modulation;
  logic [SEQUENCE_W-1:0] given, number, number_q;
  logic of_gram, channel_starts, unused_frame_starts, unused_channel_ends, unused_fields;
  logic numbered, numbered_q, counter_q;

  assign first = user_flags[0+:FLAGS_W];
  assign gram_modulation = gram_i.label.modulation;
  assign of_gram = POOLED && in_gram;
  assign given = POOLED ? gram_i.label.number : first.label.number;
  assign numbered = given != '0;
  assign number = !channel_starts ? number_q :
      numbered || (counter_q && numbered_q) ? given : number_q + 1'b1;
  assign unused_fields = ^{first, gram_i};

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(out_valid_o && out_ready_i),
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
    else if (out_valid_o && out_ready_i) number_q <= number;

    if (rst_i) {numbered_q, counter_q} <= '0;
    else if (out_valid_o && out_ready_i && channel_starts) begin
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

  assign out_valid_o = of_gram ? gram_valid_i : users_valid;
  assign out_o.lanes = of_gram ? gram_lanes : LANES_W'(seated_lanes);
  assign out_o.n0 = of_gram ? gram_i.n0 : '0;
  assign out_o.flags = flags;
  assign out_o.of_gram = of_gram;
  assign out_o.frame_ends = frame_ends;
endmodule
