// LAMA's first iteration, one user a beat: z = x = m/d, with nothing cancelled.
module lamafd_start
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
    input mrc_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output estimate_t out_o
);
  // Cycles after a user's scales have been read.
  localparam int X_AT = MULTIPLY_LATENCY + 1;
  localparam int Z_AT = X_AT + 1;
  localparam int OUT_AT = PRECISION_LATENCY;

  scales_t scales;
  flags_t in_flags, flags_q;
  logic [2*MRC_W-1:0] mrc_q;
  logic advance, available, issue, unused_first, unused_last, unused_label;

  assign advance = out_ready_i;
  assign in_ready_o = available && advance;
  assign issue = in_valid_i && in_ready_o;
  assign in_flags = in_i.flags;
  assign unused_label = ^{flags_q.number, flags_q.modulation};  // it comes with the channel

  // Two banks: the next channel is normalised while this one is in use.
  lamafd_replay #(
      .WIDTH(SCALES_W),
      .WORDS(USERS),
      .BANKS(2)
  ) u_scales (
      .clk_i,
      .rst_i,
      .in_valid_i(scales_valid_i),
      .in_ready_o(scales_ready_o),
      .in_i(scales_i),
      .available_o(available),
      .first_o(unused_first),
      .last_o(unused_last),
      .read_i(issue),
      .release_i(in_flags.last),
      .data_o(scales)
  );

  always_ff @(posedge clk_i) if (advance) {flags_q, mrc_q} <= {in_flags, in_i.mrc};

  logic [2*X_W-1:0] x, x_out;
  logic [2*Z_W-1:0] z, z_out;
  logic [RHO_W-1:0] rho;
  logic [NOISE_W-1:0] noise;
  logic [FLAGS_W-2:0] flags;
  logic [HISTORY_W-1:0] history;
  logic x_saturated, z_saturated, tau_saturated;
  logic [2:0] saturated;

  lamafd_scale #(
      .IN_W(MRC_W),
      .FACTOR_W(GAIN_W),
      .PRODUCT_F(MRC_F + GAIN_F),
      .OUT_W(X_W),
      .OUT_F(X_F)
  ) u_x (
      .clk_i,
      .advance_i(advance),
      .value_i(mrc_q),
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
      .advance_i(advance),
      .exact_i(x),
      .value_o(z),
      .saturated_o(z_saturated)
  );
  lamafd_precision u_precision (
      .clk_i,
      .advance_i(advance),
      .noise_i(scales.noise),
      .interference_i(scales.interference),
      .rho_o(rho),
      .saturated_o(tau_saturated)
  );

  lamafd_delay #(
      .WIDTH(1 + 2 * X_W),
      .DEPTH(OUT_AT - X_AT)
  ) u_x_out (
      .clk_i,
      .advance_i(advance),
      .data_i({x_saturated, x}),
      .data_o({saturated[0], x_out})
  );
  lamafd_delay #(
      .WIDTH(1 + 2 * Z_W),
      .DEPTH(OUT_AT - Z_AT)
  ) u_z_out (
      .clk_i,
      .advance_i(advance),
      .data_i({z_saturated, z}),
      .data_o({saturated[1], z_out})
  );
  lamafd_delay #(
      .WIDTH(FLAGS_W + NOISE_W),
      .DEPTH(OUT_AT)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({
        flags_q.saturated || scales.saturated,
        scales.label,
        flags_q.bad_frame || scales.bad_frame,
        flags_q.last,
        flags_q.tag,
        scales.noise
      }),
      .data_o({saturated[2], flags, noise})
  );
  lamafd_delay #(
      .WIDTH(HISTORY_W),
      .DEPTH(DAMPED ? OUT_AT : 0)
  ) u_history (
      .clk_i,
      .advance_i(advance),
      .data_i(HISTORY_W'({scales.interference, (2 * V_W)'(0)})),
      .data_o(history)
  );
  lamafd_valid #(
      .DEPTH(1 + OUT_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (issue),
      .valid_o  (out_valid_o)
  );

  assign out_o = {
    |saturated || tau_saturated, flags, noise, x_out, history, (2 * S_W)'(0), rho, z_out
  };
endmodule
