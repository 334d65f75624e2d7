// LAMA's denoiser: the posterior mean and variance of each user's QAM symbol. Also forms the
// residual z - s for the next iteration's Onsager term.
//
//   step                what is ready
//   1                   the residual
//   POSTERIOR_LATENCY   s and var
//   OUT_AT              s, damped
module lamafd_denoise
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input estimate_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output belief_group_t out_o
);
  localparam int OUT_AT = POSTERIOR_LATENCY + DAMP_LATENCY;

  logic advance;
  belief_group_t results;

  // A grid's flags are so wide that a stall could not reach all their registers.
  lamafd_flow #(
      .WIDTH  (USERS_PER_BEAT * BELIEF_W),
      .LATENCY(OUT_AT),
      .STALLS (!GRID)
  ) u_flow (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .advance_o(advance),
      .result_i (results),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    estimate_t in;
    belief_t   out;
    logic [2*S_W-1:0] fresh_s, old_s;
    logic [VAR_W-1:0] variance;

    assign in = in_i[user_lane*ESTIMATE_W+:ESTIMATE_W];
    assign results[user_lane*BELIEF_W+:BELIEF_W] = out;

    lamafd_belief u_posterior (
        .clk_i,
        .advance_i(advance),
        .z_i(in.z),
        .rho_i(in.rho),
        .rotation_i(in.flags.rotation),
        .modulation_i(in.flags.label.modulation),
        .s_o(fresh_s),
        .variance_o(variance)
    );
    lamafd_delay #(
        .WIDTH(2 * S_W),
        .DEPTH(DAMPED ? POSTERIOR_LATENCY : 0)
    ) u_old_s (
        .clk_i,
        .advance_i(advance),
        .data_i(in.s),
        .data_o(old_s)
    );
    lamafd_damp #(
        .WIDTH(S_W)
    ) u_s (
        .clk_i,
        .advance_i(advance),
        .new_i(fresh_s),
        .old_i(old_s),
        .value_o(out.s)
    );
    lamafd_delay #(
        .WIDTH(VAR_W),
        .DEPTH(DAMP_LATENCY)
    ) u_variance_out (
        .clk_i,
        .advance_i(advance),
        .data_i(variance),
        .data_o(out.variance)
    );

    logic [2*Z_W-1:0] in_z;
    logic [2*S_W-1:0] in_s;
    logic [2*RESIDUAL_W-1:0] residual;

    assign in_z = in.z;
    assign in_s = in.s;

    for (genvar part = 0; part < 2; part++) begin : g_residual
      logic signed [Z_W-1:0] z;
      logic signed [S_W-1:0] s;

      assign z = in_z[part*Z_W+:Z_W];
      assign s = in_s[part*S_W+:S_W];
      assign residual[part*RESIDUAL_W+:RESIDUAL_W] =
          (RESIDUAL_W'(z) << (RESIDUAL_F - Z_F)) - (RESIDUAL_W'(s) << (RESIDUAL_F - S_F));
    end

    lamafd_delay #(
        .WIDTH(2 * RESIDUAL_W),
        .DEPTH(OUT_AT)
    ) u_residual (
        .clk_i,
        .advance_i(advance),
        .data_i(residual),
        .data_o(out.residual)
    );
    lamafd_delay #(
        .WIDTH(FLAGS_W + NOISE_W + 2 * X_W + (DAMPED ? HISTORY_W : 1) + RHO_W),
        .DEPTH(OUT_AT)
    ) u_passed_on (
        .clk_i,
        .advance_i(advance),
        .data_i({in.flags, in.noise, in.x, in.history, in.rho}),
        .data_o({out.flags, out.noise, out.x, out.history, out.rho})
    );
  end
endmodule
