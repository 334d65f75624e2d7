// One cluster, from its own antennas to its link.
module lamafd_cluster
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic h_valid_i,
    output logic h_ready_o,
    input logic h_last_i,
    input row_t h_i,
    input logic y_valid_i,
    output logic y_ready_o,
    input samples_t y_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  row_t row;
  samples_t samples;
  logic row_valid, unused_last_row, samples_valid, samples_ready, gram_takes_row, mrc_takes_row;
  logic unused_bad_frames;  // the framers decide them

  assign unused_bad_frames = ^{h_i.bad_frame, y_i.bad_frame};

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
      .in_head_i(h_i.header),
      .in_i(h_i.h),
      .out_valid_o(row_valid),
      .out_ready_i(gram_takes_row && mrc_takes_row),
      .out_bad_frame_o(row.bad_frame),
      .out_last_o(unused_last_row),
      .out_head_o(row.header),
      .out_o(row.h)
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
      .in_last_i(y_i.last),
      .in_head_i(y_i.tag),
      .in_i(y_i.y),
      .out_valid_o(samples_valid),
      .out_ready_i(samples_ready),
      .out_bad_frame_o(samples.bad_frame),
      .out_last_o(samples.last),
      .out_head_o(samples.tag),
      .out_o(samples.y)
  );

  gram_beat_t gram;
  mrc_beat_t  mrc;
  logic gram_valid, gram_ready, mrc_valid, mrc_ready;

  lamafd_gram #(
      .ANTENNAS(ANTENNAS)
  ) u_gram (
      .clk_i,
      .rst_i,
      .in_valid_i(row_valid && mrc_takes_row),
      .in_ready_o(gram_takes_row),
      .in_i(row),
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
      .h_i(row),
      .y_valid_i(samples_valid),
      .y_ready_o(samples_ready),
      .y_i(samples),
      .out_valid_o(mrc_valid),
      .out_ready_i(mrc_ready),
      .out_o(mrc)
  );

  // PD sends G and m. FD equalizes them, and sends the vote, or z and rho on the compact link.

  logic [LINK_LANES*LINK_LANE_W-1:0] lanes;
  logic in_gram;
  flags_t flags;

  if (POOLED) begin : g_pooled
    logic [(LINK_LANES-1)*GRAM_W-1:0] entries;
    logic [2*MRC_W-1:0] parts;
    mrc_beat_t waiting;
    flags_t gram_flags;
    logic waiting_valid;

    // MRC goes on while G has the link.
    lamafd_fifo #(
        .WIDTH(MRC_BEAT_W),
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

    assign gram_flags.tag = '0;
    assign gram_flags.last = 1'b0;
    assign gram_flags.bad_frame = gram.bad_frame;
    assign gram_flags.label = gram.label;
    assign gram_flags.saturated = gram.saturated;

    assign gram_ready = out_ready_i && in_gram;
    assign out_valid_o = in_gram ? gram_valid : waiting_valid;
    assign flags = in_gram ? gram_flags : waiting.flags;
    assign out_o.n0 = in_gram ? gram.n0 : '0;
    assign parts = waiting.mrc;

    if (COMPACT) begin : g_half
      logic [NORMALISE_LANES*GRAM_W-1:0] half;

      assign entries = ((LINK_LANES - 1) * GRAM_W)'(half);

      lamafd_halve u_halve (
          .clk_i,
          .rst_i,
          .step_i(gram_valid && gram_ready),
          .gram_i(gram.gram),
          .half_o(half)
      );
    end else begin : g_whole
      assign entries = gram.gram;
    end

    for (genvar lane = 0; lane < LINK_LANES; lane++) begin : g_lane
      logic [LINK_LANE_W-1:0] of_gram, of_mrc;

      if (lane < LINK_LANES - 1) begin : g_entry
        assign of_gram = LINK_LANE_W'($signed(entries[lane*GRAM_W+:GRAM_W]));
      end else begin : g_gain  // what d is made from
        localparam bit BY_USER = TRACKED && !COMPACT;
        assign of_gram = BY_USER ? LINK_LANE_W'(gram.diagonal) : LINK_LANE_W'(gram.antennas);
      end
      assign of_mrc = lane < 2 ? LINK_LANE_W'($signed(parts[lane%2*MRC_W+:MRC_W])) : '0;
      assign lanes[lane*LINK_LANE_W+:LINK_LANE_W] = in_gram ? of_gram : of_mrc;
    end
  end else begin : g_alone
    equalized_t equalized;
    logic equalized_valid, equalized_ready;

    lamafd_equalizer #(
        .ANTENNAS(ANTENNAS)
    ) u_equalizer (
        .clk_i,
        .rst_i,
        .gram_valid_i(gram_valid),
        .gram_ready_o(gram_ready),
        .gram_i(gram),
        .mrc_valid_i(mrc_valid),
        .mrc_ready_o(mrc_ready),
        .mrc_i(mrc),
        .out_valid_o(equalized_valid),
        .out_ready_i(equalized_ready),
        .out_o(equalized)
    );

    if (COMPACT) begin : g_estimate
      logic signed [Z_W-1:0] re, im;

      assign {im, re} = equalized.z;
      assign lanes = {LINK_LANE_W'(equalized.rho), LINK_LANE_W'(im), LINK_LANE_W'(re)};
      assign {out_valid_o, flags} = {equalized_valid, equalized.flags};
      assign equalized_ready = out_ready_i;
    end else begin : g_vote
      vote_t vote;
      logic signed [WEIGHTED_W-1:0] re, im;

      assign {im, re} = vote.weighted;
      assign lanes = {LINK_LANE_W'(vote.rho), LINK_LANE_W'(im), LINK_LANE_W'(re)};
      assign flags = vote.flags;

      lamafd_weigh u_weigh (
          .clk_i,
          .rst_i,
          .in_valid_i(equalized_valid),
          .in_ready_o(equalized_ready),
          .in_i(equalized),
          .out_valid_o,
          .out_ready_i,
          .out_o(vote)
      );
    end

    assign out_o.n0 = '0;
  end

  // Number the beats. A channel that came with the number 0 gets one more than the last.

  flags_t numbered;
  logic [SEQUENCE_W-1:0] given, number, number_q;
  logic channel_starts, unused_frame_starts, unused_channel_ends;

  assign given  = flags.label.number;
  assign number = !channel_starts ? number_q : given != '0 ? given : number_q + 1'b1;

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(out_valid_o && out_ready_i),
      .last_i(flags.last),
      .position_o(out_o.position),
      .in_gram_o(in_gram),
      .channel_starts_o(channel_starts),
      .channel_ends_o(unused_channel_ends),
      .frame_starts_o(unused_frame_starts),
      .frame_ends_o(out_o.frame_ends)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) number_q <= '1;
    else if (out_valid_o && out_ready_i) number_q <= number;
  end

  always_comb begin
    numbered = flags;
    numbered.label.number = number;
  end

  assign out_o.flags   = numbered;
  assign out_o.lanes   = lanes;
  assign out_o.of_gram = in_gram;
endmodule
