// One cluster, from its own antennas to its link.
module lamafd_cluster
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int NOMINAL_GAIN = 1,
    parameter int NOMINAL_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic h_valid_i,
    output logic h_ready_o,
    input logic h_last_i,
    input logic [HEADER_W-1:0] header_i,
    input logic [USERS*2*H_W-1:0] h_i,
    input logic y_valid_i,
    output logic y_ready_o,
    input logic y_last_i,
    input logic [TAG_W-1:0] tag_i,
    input logic [ANTENNAS_PER_BEAT*2*Y_W-1:0] y_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  samples_t samples;
  logic [USERS*2*H_W-1:0] h;
  logic [HEADER_W-1:0] header;
  logic row_valid, bad_channel, unused_last_row, samples_valid, samples_ready;
  logic gram_takes_row, mrc_takes_row;

  lamafd_framer #(
      .WIDTH(USERS * 2 * H_W),
      .HEAD_W(HEADER_W),
      .BEATS(ANTENNAS),
      .ONE_BLOCK(1)
  ) u_h_framer (
      .clk_i,
      .rst_i,
      .in_valid_i(h_valid_i),
      .in_ready_o(h_ready_o),
      .in_last_i(h_last_i),
      .in_head_i(header_i),
      .in_i(h_i),
      .out_valid_o(row_valid),
      .out_ready_i(gram_takes_row && mrc_takes_row),
      .out_o({bad_channel, unused_last_row, header, h})
  );
  lamafd_framer #(
      .WIDTH (ANTENNAS_PER_BEAT * 2 * Y_W),
      .HEAD_W(TAG_W),
      .BEATS (ANTENNAS / ANTENNAS_PER_BEAT)
  ) u_y_framer (
      .clk_i,
      .rst_i,
      .in_valid_i(y_valid_i),
      .in_ready_o(y_ready_o),
      .in_last_i(y_last_i),
      .in_head_i(tag_i),
      .in_i(y_i),
      .out_valid_o(samples_valid),
      .out_ready_i(samples_ready),
      .out_o(samples)
  );

  gram_t gram;
  mrc_t  mrc;
  logic gram_valid, gram_ready, mrc_valid, mrc_ready;

  lamafd_gram #(
      .ANTENNAS(ANTENNAS)
  ) u_gram (
      .clk_i,
      .rst_i,
      .in_valid_i(row_valid && mrc_takes_row),
      .in_ready_o(gram_takes_row),
      .in_i({bad_channel, header, h}),
      .out_valid_o(gram_valid),
      .out_ready_i(gram_ready),
      .out_o(gram)
  );
  lamafd_mrc #(
      .ANTENNAS(ANTENNAS)
  ) u_mrc (
      .clk_i,
      .rst_i,
      .h_valid_i(row_valid && gram_takes_row),
      .h_ready_o(mrc_takes_row),
      .h_i(h),
      .y_valid_i(samples_valid),
      .y_ready_o(samples_ready),
      .y_i(samples),
      .out_valid_o(mrc_valid),
      .out_ready_i(mrc_ready),
      .out_o(mrc)
  );

  // PD sends G and m. FD equalizes them, and sends the vote.

  logic [LINK_LANES*LINK_LANE_W-1:0] lanes;
  logic [N0_W-1:0] n0;
  logic in_gram;
  flags_t flags;

  if (POOLED) begin : g_pooled
    logic [NORMALISE_LANES*2*GRAM_W-1:0] entries;
    logic [2*MRC_W-1:0] parts;
    mrc_t waiting;
    logic waiting_valid;

    // MRC goes on while G has the link.
    lamafd_fifo #(
        .WIDTH(FLAGS_W + 2 * MRC_W),
        .DEPTH(WAITING_VECTORS * USERS)
    ) u_waiting (
        .clk_i,
        .rst_i,
        .in_valid_i(mrc_valid),
        .in_ready_o(mrc_ready),
        .in_i(mrc),
        .out_valid_o(waiting_valid),
        .out_ready_i(out_ready_i && !in_gram),
        .out_o(waiting)
    );

    assign gram_ready = out_ready_i && in_gram;
    assign out_valid_o = in_gram ? gram_valid : waiting_valid;
    assign flags = in_gram ? {gram.saturated, gram.label, gram.bad_frame, 1'b0, TAG_W'(0)} :
        waiting.flags;
    assign n0 = in_gram ? gram.n0 : '0;
    assign {entries, parts} = {gram.gram, waiting.mrc};

    for (genvar lane = 0; lane < LINK_LANES; lane++) begin : g_lane
      logic [LINK_LANE_W-1:0] of_gram, of_mrc;

      if (lane < LINK_LANES - 1) begin : g_entry
        assign of_gram = LINK_LANE_W'($signed(entries[lane*GRAM_W+:GRAM_W]));
      end else begin : g_gain  // what d is made from
        assign of_gram = TRACKED ? LINK_LANE_W'(gram.diagonal) : LINK_LANE_W'(ANTENNAS);
      end
      assign of_mrc = lane < 2 ? LINK_LANE_W'($signed(parts[lane%2*MRC_W+:MRC_W])) : '0;
      assign lanes[lane*LINK_LANE_W+:LINK_LANE_W] = in_gram ? of_gram : of_mrc;
    end
  end else begin : g_alone
    vote_t vote;
    logic signed [WEIGHTED_W-1:0] re, im;
    logic unused_in_gram;

    lamafd_lama #(
        .NOMINAL_GAIN(NOMINAL_GAIN),
        .NOMINAL_W(NOMINAL_W)
    ) u_lama (
        .clk_i,
        .rst_i,
        .gram_valid_i(gram_valid),
        .gram_ready_o(gram_ready),
        .gram_i(gram),
        .antennas_i(ANTENNAS_W'(0)),
        .mrc_valid_i(mrc_valid),
        .mrc_ready_o(mrc_ready),
        .mrc_i(mrc),
        .out_valid_o,
        .out_ready_i,
        .out_o(vote)
    );

    assign {im, re} = vote.weighted;
    assign lanes = {LINK_LANE_W'(vote.rho), LINK_LANE_W'(im), LINK_LANE_W'(re)};
    assign flags = vote.flags;
    assign n0 = '0;
    assign unused_in_gram = in_gram;
  end

  // Number the beats. A channel that came with the number 0 gets one more than the last.

  logic [SEQUENCE_W-1:0] number, number_q;
  logic [POSITION_W-1:0] position;
  logic channel_starts, frame_ends, unused_frame_starts, unused_channel_ends;

  assign number = !channel_starts ? number_q : flags.number != '0 ? flags.number : number_q + 1'b1;

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(out_valid_o && out_ready_i),
      .last_i(flags.last),
      .position_o(position),
      .in_gram_o(in_gram),
      .channel_starts_o(channel_starts),
      .channel_ends_o(unused_channel_ends),
      .frame_starts_o(unused_frame_starts),
      .frame_ends_o(frame_ends)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) number_q <= '1;
    else if (out_valid_o && out_ready_i) number_q <= number;
  end

  assign out_o = {
    frame_ends,
    number,
    position,
    flags.last,
    flags.bad_frame,
    flags.saturated,
    flags.tag,
    n0,
    flags.modulation,
    lanes
  };
endmodule
