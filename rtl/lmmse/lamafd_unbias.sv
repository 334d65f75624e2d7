// Removes L-MMSE's bias, z = K m / mu, and attaches each user's tau and rho.
//
//   step            what is ready
//   0               a user's K m, and its reliability from the memory
//   SCALE_LATENCY   z
module lamafd_unbias
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic reliability_valid_i,
    output logic reliability_ready_o,
    input reliability_t reliability_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input solved_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output linear_group_t out_o
);
  logic [USERS_PER_BEAT*RELIABILITY_W-1:0] channels;
  solved_group_t users;
  solved_t first;
  logic advance, taken, unused_fields;

  assign advance = out_ready_i;
  assign first = in_i[0+:SOLVED_W];
  assign unused_fields = ^first;

  lamafd_pair #(
      .CHANNEL_W(RELIABILITY_W),
      .ITEM_W(SOLVED_W),
      .BANKS(FACTOR_BANKS)
  ) u_pair (
      .clk_i,
      .rst_i,
      .channel_valid_i(reliability_valid_i),
      .channel_ready_o(reliability_ready_o),
      .channel_i(reliability_i),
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
    reliability_t channel;
    solved_t user;
    linear_t out;
    flags_t flags;
    logic saturated;

    assign channel = channels[user_lane*RELIABILITY_W+:RELIABILITY_W];
    assign user = users[user_lane*SOLVED_W+:SOLVED_W];
    assign out_o[user_lane*LINEAR_W+:LINEAR_W] = out;

    lamafd_scale #(
        .IN_W(BIASED_W),
        .FACTOR_W(UNBIAS_W),
        .PRODUCT_F(BIASED_F + UNBIAS_F),
        .OUT_W(Z_W),
        .OUT_F(Z_F)
    ) u_z (
        .clk_i,
        .advance_i(advance),
        .value_i(user.biased),
        .factor_i(channel.unbias),
        .value_o(out.z),
        .saturated_o(saturated)
    );
    lamafd_delay #(
        .WIDTH(FLAGS_W + TAU_W),
        .DEPTH(SCALE_LATENCY)
    ) u_passed_on (
        .clk_i,
        .advance_i(advance),
        .data_i({
          of_channel(user.flags, channel.label, channel.bad_frame, channel.saturated), channel.tau
        }),
        .data_o({flags, out.tau})
    );
    lamafd_delay #(
        .WIDTH(RHO_W),
        .DEPTH(SCALE_LATENCY),
        .FAST (1)
    ) u_rho (
        .clk_i,
        .advance_i(advance),
        .data_i(channel.rho),
        .data_o(out.rho)
    );

    assign out.flags = or_saturated(flags, saturated);
  end
endmodule
