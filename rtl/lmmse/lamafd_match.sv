// The normalised matched filter, x = m/d, for lama-lmmse's cancelling pass.
//
//   step            what is ready
//   0               a user's m, and its scales from the memory
//   SCALE_LATENCY   x
module lamafd_match
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic scales_valid_i,
    output logic scales_ready_o,
    input scales_t scales_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input mrc_beat_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output matched_group_t out_o
);
  localparam int CHANNEL_W = 1 + NOISE_W + GAIN_W;

  logic [USERS_PER_BEAT*CHANNEL_W-1:0] channels;
  mrc_beat_group_t users;
  mrc_beat_t first;
  logic advance, taken, unused_fields;

  assign advance = out_ready_i;
  assign first = in_i[0+:MRC_BEAT_W];
  assign unused_fields = ^{scales_i, first};

  lamafd_pair #(
      .CHANNEL_W(CHANNEL_W),
      .ITEM_W(MRC_BEAT_W),
      .BANKS(COUPLING_BANKS)
  ) u_pair (
      .clk_i,
      .rst_i,
      .channel_valid_i(scales_valid_i),
      .channel_ready_o(scales_ready_o),
      .channel_i({scales_i.saturated, scales_i.noise, scales_i.gain}),
      .in_valid_i,
      .in_ready_o,
      .item_i(in_i),
      .last_i(first.flags.last),
      .advance_i(advance),
      .taken_o(taken),
      .channel_o(channels),
      .item_o(users)
  );
  lamafd_valid #(
      .DEPTH(1 + SCALE_LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (taken),
      .valid_o  (out_valid_o)
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    mrc_beat_t user;
    matched_t out;
    logic [GAIN_W-1:0] gain;
    logic [NOISE_W-1:0] noise;
    logic channel_saturated, channel_saturated_out, x_saturated, unused_flags;

    assign {channel_saturated, noise, gain} = channels[user_lane*CHANNEL_W+:CHANNEL_W];
    assign user = users[user_lane*MRC_BEAT_W+:MRC_BEAT_W];
    assign out_o[user_lane*MATCHED_W+:MATCHED_W] = out;
    assign unused_flags = ^user.flags;  // they reach the output by way of L-MMSE

    lamafd_scale #(
        .IN_W(MRC_W),
        .FACTOR_W(GAIN_W),
        .PRODUCT_F(MRC_F + GAIN_F),
        .OUT_W(X_W),
        .OUT_F(X_F)
    ) u_x (
        .clk_i,
        .advance_i(advance),
        .value_i(user.mrc),
        .factor_i(gain),
        .value_o(out.x),
        .saturated_o(x_saturated)
    );
    lamafd_delay #(
        .WIDTH(1 + NOISE_W),
        .DEPTH(SCALE_LATENCY)
    ) u_passed_on (
        .clk_i,
        .advance_i(advance),
        .data_i({channel_saturated, noise}),
        .data_o({channel_saturated_out, out.noise})
    );

    assign out.unusable = channel_saturated_out || x_saturated;
  end
endmodule
