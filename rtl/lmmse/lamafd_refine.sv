// One pass of soft parallel interference cancellation after L-MMSE: z = x + A s, and the variance
// of the residual interference, 2 W var.
//
//   step                      what is ready
//   POSTERIOR_LATENCY         a user's s and var, for the sweep
//   then, for each row: 0     A s and W var, and the user's own values
//                       1     2 W var
//             ADD_LATENCY     z
module lamafd_refine
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic matrix_valid_i,
    output logic matrix_ready_o,
    input matrix_word_t matrix_i,
    input logic matched_valid_i,
    output logic matched_ready_o,
    input matched_group_t matched_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input linear_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output refined_group_t out_o
);
  localparam int SWEEP_LATENCY = read_latency(COUPLING_BANKS * MATRIX_WORDS) + ROW_LATENCY;

  // Each user's x waits here while L-MMSE works on its vector.

  matched_group_t matched;
  logic matched_valid, belief_ready, own_ready, take;

  assign in_ready_o = matched_valid && own_ready && belief_ready;
  assign take = in_valid_i && in_ready_o;

  lamafd_fifo #(
      .WIDTH(USERS_PER_BEAT * MATCHED_W),
      .DEPTH(SOLVING_VECTORS * USER_BEATS)
  ) u_matched (
      .clk_i,
      .rst_i,
      .in_valid_i(matched_valid_i),
      .in_ready_o(matched_ready_o),
      .in_i(matched_i),
      .out_valid_o(matched_valid),
      .out_ready_i(take),
      .out_o(matched)
  );

  // The sweep, which follows each user's posterior. Only the posterior stalls, unless it turns z.

  logic [USERS_PER_BEAT*2*S_W-1:0] means;
  logic [USERS_PER_BEAT*VAR_W-1:0] variances;
  logic [USERS_PER_BEAT*2*AS_W-1:0] rows;
  logic [USERS_PER_BEAT*INTERFERENCE_W-1:0] interferences;
  logic [USERS_PER_BEAT-1:0] last, interference_saturated;
  logic [USERS_PER_BEAT*2*S_W-1:0] found_means;
  logic [USERS_PER_BEAT*VAR_W-1:0] found_variances;
  logic room, advance, sweep_ready, belief_valid, found_last, belief_last, row_read, row_next;

  lamafd_delay #(
      .DEPTH(POSTERIOR_LATENCY)
  ) u_belief_last (
      .clk_i,
      .advance_i(advance),
      .data_i(|last),
      .data_o(found_last)
  );
  lamafd_flow #(
      .WIDTH  (1 + USERS_PER_BEAT * (2 * S_W + VAR_W)),
      .LATENCY(POSTERIOR_LATENCY),
      .STALLS (!GRID)
  ) u_belief (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(belief_ready),
      .advance_o(advance),
      .result_i({found_last, found_means, found_variances}),
      .out_valid_o(belief_valid),
      .out_ready_i(sweep_ready),
      .out_o({belief_last, means, variances})
  );
  lamafd_sweep #(
      .BANKS(COUPLING_BANKS)
  ) u_sweep (
      .clk_i,
      .rst_i,
      .matrix_valid_i,
      .matrix_ready_o,
      .matrix_i,
      .in_valid_i(belief_valid),
      .in_ready_o(sweep_ready),
      .s_i(means),
      .variance_i(variances),
      .last_i(belief_last),
      .room_i(room),
      .row_read_o(row_read),
      .row_next_o(row_next),
      .a_s_o(rows),
      .interference_o(interferences),
      .saturated_o(interference_saturated)
  );

  // Each user's own values wait here for its row. The depth covers two vectors and the pipelines.

  localparam int OWN_W = MATCHED_W + FLAGS_W + TAU_W + 2 * Z_W;

  logic [USERS_PER_BEAT*OWN_W-1:0] stored, owns;
  refined_group_t results;
  logic unused_available, unused_first, unused_last;

  lamafd_replay #(
      .WIDTH(USERS_PER_BEAT * OWN_W),
      .WORDS(1),
      .BANKS(2 * USER_BEATS + POSTERIOR_LATENCY + (GRID ? CREDIT_LATENCY : 0) + SWEEP_LATENCY + 2)
  ) u_own (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(own_ready),
      .in_i(stored),
      .available_o(unused_available),
      .first_o(unused_first),
      .last_o(unused_last),
      .read_i(row_next),
      .release_i(1'b1),
      .data_o(owns)
  );

  lamafd_pipeline #(
      .WIDTH  (USERS_PER_BEAT * REFINED_W),
      .LATENCY(SWEEP_LATENCY + ADD_LATENCY)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(row_read),
      .in_ready_o(room),
      .result_i  (results),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    linear_t in;
    refined_t out;
    matched_t own;
    flags_t flags;
    logic [2*Z_W-1:0] z;
    logic [TAU_W-1:0] tau;

    assign in = in_i[user_lane*LINEAR_W+:LINEAR_W];
    assign results[user_lane*REFINED_W+:REFINED_W] = out;
    assign last[user_lane] = in.flags.last;
    assign stored[user_lane*OWN_W+:OWN_W] = {
      matched[user_lane*MATCHED_W+:MATCHED_W], in.flags, in.tau, in.z
    };
    assign {own, flags, tau, z} = owns[user_lane*OWN_W+:OWN_W];

    lamafd_belief u_posterior (
        .clk_i,
        .advance_i(advance),
        .z_i(in.z),
        .rho_i(in.rho),
        .rotation_i(in.flags.rotation),
        .modulation_i(in.flags.label.modulation),
        .s_o(found_means[user_lane*2*S_W+:2*S_W]),
        .variance_o(found_variances[user_lane*VAR_W+:VAR_W])
    );

    // The second estimate.

    logic [EXCESS_W-1:0] excess_s1;
    logic z_saturated, unusable, excess_at_limit, unused_excess_saturated;

    lamafd_add #(
        .LANES  (2),
        .LEFT_W (X_W),
        .LEFT_F (X_F),
        .RIGHT_W(AS_W),
        .RIGHT_F(AS_F),
        .OUT_W  (Z_W),
        .OUT_F  (Z_F)
    ) u_z (
        .clk_i,
        .advance_i(1'b1),
        .left_i(own.x),
        .right_i(rows[user_lane*2*AS_W+:2*AS_W]),
        .value_o(out.cancelled),
        .saturated_o(z_saturated)
    );
    lamafd_narrow #(
        .SIGNED(0),
        .IN_W  (INTERFERENCE_W),
        .IN_F  (INTERFERENCE_F - 1),
        .OUT_W (EXCESS_W),
        .OUT_F (EXCESS_F)
    ) u_excess (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(interferences[user_lane*INTERFERENCE_W+:INTERFERENCE_W]),
        .value_o(excess_s1),
        .saturated_o(unused_excess_saturated)
    );
    lamafd_delay #(
        .WIDTH(1 + EXCESS_W),
        .DEPTH(ADD_LATENCY - 1)
    ) u_excess_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i({excess_s1 == '1, excess_s1}),
        .data_o({excess_at_limit, out.excess})
    );
    lamafd_delay #(
        .WIDTH(1 + FLAGS_W + NOISE_W + TAU_W + 2 * Z_W),
        .DEPTH(ADD_LATENCY)
    ) u_passed_on (
        .clk_i,
        .advance_i(1'b1),
        .data_i({own.unusable || interference_saturated[user_lane], flags, own.noise, tau, z}),
        .data_o({unusable, out.flags, out.noise, out.tau, out.z})
    );

    assign out.unusable = unusable || excess_at_limit || z_saturated;
  end
endmodule
