// A node of the fusion tree: aligns its active links, and adds their beats lane by lane. Its output
// is a link too, so nodes can be cascaded. If an active link's beat is missing, or the links differ
// in tag or modulation, bad_frame is set for the rest of the frame. In a frame of G, it is set for
// the rest of the channel.
//
//   step     what is ready
//   1        the lanes of each link that has the beat, and the first such link's other fields
//   2        those fields, with the flags of all these links ORed
//   OUT_AT   the sums of the lanes
module lamafd_node
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int LINKS = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic [LINKS-1:0] active_i,
    input logic [LINKS-1:0] in_valid_i,
    output logic [LINKS-1:0] in_ready_o,
    input logic [LINKS*LINK_W-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  localparam int LEVELS = $clog2(LINKS);
  localparam int OUT_AT = 1 + max(LEVELS, 1);
  localparam int LANES_W = LINK_LANES * LINK_LANE_W;

  if (LINKS < 1) begin : g_bad_links
    initial $fatal(1, "LINKS must be at least 1.");
  end

  logic [LINKS-1:0] members;
  logic [LINKS*LINK_W-1:0] beats;
  logic [SEQUENCE_W-1:0] number;
  logic [POSITION_W-1:0] position;
  logic room, issue, incomplete, is_last, in_gram, frame_starts, frame_ends, valid_s1;

  lamafd_align #(
      .LINKS(LINKS)
  ) u_align (
      .clk_i,
      .rst_i,
      .active_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .room_i(room),
      .issue_o(issue),
      .members_o(members),
      .beats_o(beats),
      .incomplete_o(incomplete),
      .number_o(number),
      .position_o(position),
      .last_o(is_last),
      .in_gram_o(in_gram),
      .frame_starts_o(frame_starts),
      .frame_ends_o(frame_ends)
  );
  lamafd_valid u_issued (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue),
      .valid_o  (valid_s1)
  );

  function automatic logic [LINK_W-1:0] first_beat(input logic [LINKS-1:0] among,
                                                   input logic [LINKS*LINK_W-1:0] all);
    first_beat = '0;
    for (int link = LINKS - 1; link >= 0; link--) begin
      if (among[link]) first_beat = all[link*LINK_W+:LINK_W];
    end
  endfunction

  link_t first_s1, merged_s2;
  logic [LINKS*LANES_W-1:0] terms;
  logic [LINK_USERS*LINKS-1:0] by_user_lane;
  logic [LINK_USERS-1:0] saturated;
  logic [LINKS-1:0] bad_frame, disagrees;
  logic incomplete_s1, in_gram_s1, frame_starts_s1, bad, bad_gram_q;

  for (genvar link = 0; link < LINKS; link++) begin : g_link
    link_t beat;
    logic [LANES_W-1:0] lanes_s1;
    logic [TAG_W-1:0] tag_s1;
    logic [LINK_USERS*MODULATION_W-1:0] modulation_s1;
    logic [LINK_USERS-1:0] saturated_s1;
    logic member_s1, bad_frame_s1, unused_fields;

    assign beat = beats[link*LINK_W+:LINK_W];
    assign unused_fields = ^beat;

    always_ff @(posedge clk_i) begin
      member_s1 <= members[link];
      tag_s1 <= beat.flags.tag;
      modulation_s1 <= beat.flags.modulations;
      lanes_s1 <= members[link] ? beat.lanes : '0;
      saturated_s1 <= members[link] ? beat.flags.saturated : '0;
      bad_frame_s1 <= members[link] && beat.flags.bad_frame;
    end

    assign terms[link*LANES_W+:LANES_W] = lanes_s1;
    assign bad_frame[link] = bad_frame_s1;
    assign disagrees[link] = member_s1 &&
        (tag_s1 != first_s1.flags.tag || modulation_s1 != first_s1.flags.modulations);

    for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
      assign by_user_lane[user_lane*LINKS+link] = saturated_s1[user_lane];
    end
  end

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_saturated
    assign saturated[user_lane] = |by_user_lane[user_lane*LINKS+:max(LINKS, 1)];
  end

  assign bad = incomplete_s1 || |bad_frame || |disagrees ||
      (!frame_starts_s1 && merged_s2.flags.bad_frame) || (PD && !in_gram_s1 && bad_gram_q);

  always_ff @(posedge clk_i) begin
    {incomplete_s1, in_gram_s1, frame_starts_s1} <= {incomplete, in_gram, frame_starts};
    first_s1 <= first_beat(members, beats);
    first_s1.lanes <= '0;
    first_s1.flags.last <= is_last;
    first_s1.flags.number <= number;
    first_s1.position <= position;
    first_s1.of_gram <= in_gram;
    first_s1.frame_ends <= frame_ends;
    if (valid_s1) begin
      merged_s2 <= first_s1;
      merged_s2.flags.bad_frame <= bad;
      merged_s2.flags.saturated <= saturated;
      if (!frame_starts_s1) merged_s2.flags.tag <= merged_s2.flags.tag;
      if (in_gram_s1) bad_gram_q <= bad;
    end
  end

  link_t merged, result;
  logic [LANES_W-1:0] sums;

  for (genvar lane = 0; lane < LINK_LANES; lane++) begin : g_lane
    logic [LINKS*LINK_LANE_W-1:0] column;
    logic [LINK_LANE_W+LEVELS-1:0] sum;
    logic unused_growth;  // a lane is already wide enough for the sum of all clusters

    for (genvar link = 0; link < LINKS; link++) begin : g_term
      assign column[link*LINK_LANE_W+:LINK_LANE_W] =
          terms[link*LANES_W+lane*LINK_LANE_W+:LINK_LANE_W];
    end

    lamafd_sum #(
        .TERMS(LINKS),
        .WIDTH(LINK_LANE_W)
    ) u_sum (
        .clk_i,
        .advance_i(1'b1),
        .terms_i(column),
        .sum_o(sum)
    );
    lamafd_delay #(
        .WIDTH(LINK_LANE_W),
        .DEPTH(OUT_AT - 1 - LEVELS)
    ) u_await_flags (
        .clk_i,
        .advance_i(1'b1),
        .data_i(sum[LINK_LANE_W-1:0]),
        .data_o(sums[lane*LINK_LANE_W+:LINK_LANE_W])
    );
    assign unused_growth = ^sum;
  end

  lamafd_delay #(
      .WIDTH(LINK_W),
      .DEPTH(OUT_AT - 2)
  ) u_await_sums (
      .clk_i,
      .advance_i(1'b1),
      .data_i(merged_s2),
      .data_o(merged)
  );
  lamafd_pipeline #(
      .WIDTH(LINK_W),
      .LATENCY(OUT_AT),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(issue),
      .in_ready_o(room),
      .result_i  (result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  always_comb begin
    result = merged;
    result.lanes = sums;
  end
endmodule
