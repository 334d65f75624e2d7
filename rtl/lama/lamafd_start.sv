// LAMA's first iteration: z = x = m/d, with nothing cancelled.
//
//   step     what is ready
//   0        a user's m, and its scales from the memory
//   X_AT     x
//   Z_AT     z, which is x in another format
//   OUT_AT   rho
module lamafd_start
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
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
    output estimate_group_t out_o
);
  localparam int X_AT = SCALE_LATENCY;
  localparam int Z_AT = X_AT + 1;
  localparam int OUT_AT = PRECISION_LATENCY;

  logic [USERS_PER_BEAT*SCALES_W-1:0] channels;
  mrc_beat_group_t users;
  mrc_beat_t first;
  estimate_group_t results;
  logic room, issue, unused_fields;

  assign first = in_i[0+:MRC_BEAT_W];
  assign unused_fields = ^first;

  // Two banks: the next channel is normalised while this one is in use.
  lamafd_pair #(
      .CHANNEL_W(SCALES_W),
      .ITEM_W(MRC_BEAT_W),
      .BANKS(2)
  ) u_pair (
      .clk_i,
      .rst_i,
      .channel_valid_i(scales_valid_i),
      .channel_ready_o(scales_ready_o),
      .channel_i(scales_i),
      .in_valid_i,
      .in_ready_o,
      .item_i(in_i),
      .last_i(first.flags.last),
      .advance_i(room),
      .taken_o(issue),
      .channel_o(channels),
      .item_o(users)
  );

  lamafd_pipeline #(
      .WIDTH  (USERS_PER_BEAT * ESTIMATE_W),
      .LATENCY(1 + OUT_AT)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(issue),
      .in_ready_o(room),
      .result_i  (results),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    scales_t   scales;
    mrc_beat_t in_q;
    estimate_t out;

    assign scales = channels[user_lane*SCALES_W+:SCALES_W];
    assign in_q = users[user_lane*MRC_BEAT_W+:MRC_BEAT_W];
    assign results[user_lane*ESTIMATE_W+:ESTIMATE_W] = out;

    logic [2*X_W-1:0] x;
    logic [2*Z_W-1:0] z;
    logic x_saturated, x_saturated_out, z_saturated, z_saturated_out, tau_saturated;

    lamafd_scale #(
        .IN_W(MRC_W),
        .FACTOR_W(GAIN_W),
        .PRODUCT_F(MRC_F + GAIN_F),
        .OUT_W(X_W),
        .OUT_F(X_F)
    ) u_x (
        .clk_i,
        .advance_i(1'b1),
        .value_i(in_q.mrc),
        .factor_i(scales.gain),
        .value_o(x),
        .saturated_o(x_saturated)
    );
    lamafd_narrow #(
        .LANES(2),
        .IN_W (X_W),
        .IN_F (X_F),
        .OUT_W(Z_W),
        .OUT_F(Z_F)
    ) u_z (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(x),
        .value_o(z),
        .saturated_o(z_saturated)
    );
    lamafd_precision u_precision (
        .clk_i,
        .advance_i(1'b1),
        .noise_i(scales.noise),
        .interference_i(scales.interference),
        .rho_o(out.rho),
        .saturated_o(tau_saturated)
    );

    lamafd_delay #(
        .WIDTH(1 + 2 * X_W),
        .DEPTH(OUT_AT - X_AT)
    ) u_x_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i({x_saturated, x}),
        .data_o({x_saturated_out, out.x})
    );
    lamafd_delay #(
        .WIDTH(1 + 2 * Z_W),
        .DEPTH(OUT_AT - Z_AT)
    ) u_z_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i({z_saturated, z}),
        .data_o({z_saturated_out, out.z})
    );

    flags_t flags, flags_out;

    assign flags = of_channel(in_q.flags, scales.label, scales.bad_frame, scales.saturated);

    lamafd_delay #(
        .WIDTH(FLAGS_W + NOISE_W),
        .DEPTH(OUT_AT)
    ) u_passed_on (
        .clk_i,
        .advance_i(1'b1),
        .data_i({flags, scales.noise}),
        .data_o({flags_out, out.noise})
    );

    if (DAMPED) begin : g_damped
      history_t history;

      assign history.v   = '0;
      assign out.history = history;

      lamafd_delay #(
          .WIDTH(INTERFERENCE_W),
          .DEPTH(OUT_AT)
      ) u_interference (
          .clk_i,
          .advance_i(1'b1),
          .data_i(scales.interference),
          .data_o(history.interference)
      );
    end else begin : g_undamped
      assign out.history = '0;
    end

    assign out.s = '0;
    assign out.flags = or_saturated(flags_out, x_saturated_out || z_saturated_out || tau_saturated);
  end
endmodule
