// A node of the fusion tree: adds the lanes of its active links' beats, and gives a link again.
// A beat that lacks an active link, or whose links disagree, raises bad_frame for the rest of its
// frame; in a frame of G, for the rest of its channel.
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
  localparam int SUMS_AT = max(LEVELS, 1);  // cycles after the members' registers
  localparam int LANES_W = LINK_LANES * LINK_LANE_W;
  localparam int SHARED_W = TAG_W + 2;  // {tag, modulation}: the links must agree on them
  localparam int PLACE_W = 2 + SEQUENCE_W + POSITION_W;

  logic [LINKS-1:0] members, members_q, saturated, bad_frame, disagrees;
  logic [LINKS*LINK_W-1:0] beats;
  logic [LINKS*LANES_W-1:0] terms;
  logic [LINKS*(N0_W+SHARED_W)-1:0] notes;
  logic [SHARED_W-1:0] shared_q;
  logic [N0_W-1:0] n0_q;
  logic advance;

  assign advance = out_ready_i;

  for (genvar link = 0; link < LINKS; link++) begin : g_link
    link_t beat;
    logic [LANES_W-1:0] lanes_q;
    logic [SHARED_W-1:0] own_q;
    logic saturated_q, bad_frame_q, unused_place;

    always_ff @(posedge clk_i) begin
      if (advance) begin
        own_q <= {beat.tag, beat.modulation};
        {saturated_q, bad_frame_q, lanes_q} <= !members[link] ? '0 : {
          beat.saturated, beat.bad_frame, beat.lanes
        };
      end
    end

    assign beat = beats[link*LINK_W+:LINK_W];
    assign unused_place = ^{beat.frame_ends, beat.number, beat.position, beat.last};
    assign terms[link*LANES_W+:LANES_W] = lanes_q;
    assign notes[link*(N0_W+SHARED_W)+:N0_W+SHARED_W] = {beat.n0, beat.tag, beat.modulation};
    assign saturated[link] = saturated_q;
    assign bad_frame[link] = bad_frame_q;
    assign disagrees[link] = members_q[link] && own_q != shared_q;
  end

  logic [SEQUENCE_W-1:0] number;
  logic [POSITION_W-1:0] position;
  logic [PLACE_W-1:0] place_q;
  logic issue, incomplete, is_last, in_gram, frame_starts, frame_ends;
  logic issued, incomplete_q, in_gram_q, frame_starts_q;

  lamafd_align #(
      .LINKS(LINKS)
  ) u_align (
      .clk_i,
      .rst_i,
      .active_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .advance_i(advance),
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
      .advance_i(advance),
      .valid_i  (issue),
      .valid_o  (issued)
  );

  // What is not added comes from the first member.
  function automatic logic [N0_W+SHARED_W-1:0] first_note(
      input logic [LINKS-1:0] among, input logic [LINKS*(N0_W+SHARED_W)-1:0] all);
    first_note = '0;
    for (int link = LINKS - 1; link >= 0; link--) begin
      if (among[link]) first_note = all[link*(N0_W+SHARED_W)+:N0_W+SHARED_W];
    end
  endfunction

  logic [PLACE_W-1:0] place_2q;
  logic [TAG_W-1:0] tag_q;
  logic [N0_W+1:0] note_q;
  logic bad, bad_q, bad_gram_q, saturated_q;

  assign bad = incomplete_q || |bad_frame || |disagrees || (!frame_starts_q && bad_q) ||
      (POOLED && !in_gram_q && bad_gram_q);

  always_ff @(posedge clk_i) begin
    if (advance) begin
      {members_q, incomplete_q, in_gram_q, frame_starts_q} <= {
        members, incomplete, in_gram, frame_starts
      };
      {n0_q, shared_q} <= first_note(members, notes);
      place_q <= {frame_ends, number, position, is_last};
    end
    if (advance && issued) begin
      {place_2q, bad_q, saturated_q, note_q} <= {place_q, bad, |saturated, n0_q, shared_q[1:0]};
      if (in_gram_q) bad_gram_q <= bad;
      if (frame_starts_q) tag_q <= shared_q[2+:TAG_W];
    end
  end

  logic [LINK_W-LANES_W-1:0] rest;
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
        .advance_i(advance),
        .terms_i(column),
        .sum_o(sum)
    );
    lamafd_delay #(
        .WIDTH(LINK_LANE_W),
        .DEPTH(SUMS_AT - LEVELS)
    ) u_await_flags (
        .clk_i,
        .advance_i(advance),
        .data_i(sum[LINK_LANE_W-1:0]),
        .data_o(sums[lane*LINK_LANE_W+:LINK_LANE_W])
    );
    assign unused_growth = ^sum;
  end

  lamafd_delay #(
      .WIDTH(LINK_W - LANES_W),
      .DEPTH(SUMS_AT - 1)
  ) u_await_sums (
      .clk_i,
      .advance_i(advance),
      .data_i({place_2q, bad_q, saturated_q, tag_q, note_q}),
      .data_o(rest)
  );
  lamafd_valid #(
      .DEPTH(SUMS_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (issued),
      .valid_o  (out_valid_o)
  );

  assign out_o = {rest, sums};
endmodule
