// The matched filter's x = m/d, one user a beat.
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
    input mrc_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output matched_t out_o
);
  logic [ GAIN_W-1:0] gain;
  logic [NOISE_W-1:0] noise;
  logic [2*MRC_W-1:0] mrc;
  logic advance, taken, channel_saturated, channel_saturated_out, x_saturated, unused_fields;

  assign advance = out_ready_i;
  assign unused_fields = ^{scales_i, in_i};  // the flags reach the output by way of L-MMSE

  lamafd_pair #(
      .CHANNEL_W(1 + NOISE_W + GAIN_W),
      .ITEM_W(2 * MRC_W),
      .BANKS(COUPLING_BANKS)
  ) u_pair (
      .clk_i,
      .rst_i,
      .channel_valid_i(scales_valid_i),
      .channel_ready_o(scales_ready_o),
      .channel_i({scales_i.saturated, scales_i.noise, scales_i.gain}),
      .in_valid_i,
      .in_ready_o,
      .item_i(in_i.mrc),
      .last_i(in_i.flags.last),
      .advance_i(advance),
      .taken_o(taken),
      .channel_o({channel_saturated, noise, gain}),
      .item_o(mrc)
  );
  lamafd_scale #(
      .IN_W(MRC_W),
      .FACTOR_W(GAIN_W),
      .PRODUCT_F(MRC_F + GAIN_F),
      .OUT_W(X_W),
      .OUT_F(X_F)
  ) u_x (
      .clk_i,
      .advance_i(advance),
      .value_i(mrc),
      .factor_i(gain),
      .value_o(out_o.x),
      .saturated_o(x_saturated)
  );
  lamafd_delay #(
      .WIDTH(1 + NOISE_W),
      .DEPTH(SCALE_LATENCY)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({channel_saturated, noise}),
      .data_o({channel_saturated_out, out_o.noise})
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

  assign out_o.spoilt = channel_saturated_out || x_saturated;
endmodule
