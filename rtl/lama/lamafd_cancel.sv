// Soft interference cancellation, in each LAMA iteration after the first:
// z = x + A s + v and tau = noise + W var, where v is the Onsager term of the iteration before.
//
//   step         what is ready
//   0            a user's rows of A s and W var, and its own belief
//   FRESH_V_AT   v
//   V_AT         v, damped
//   + 1          the exact z
//   OUT_AT       z, rounded. rho has been waiting since RHO_AT
module lamafd_cancel
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
#(
    parameter int NOMINAL_W = 1  // Algorithm 1's entry of W, in FD
) (
    input logic clk_i,
    input logic rst_i,
    input logic matrix_valid_i,
    output logic matrix_ready_o,
    input matrix_word_t matrix_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input belief_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output estimate_group_t out_o
);
  localparam int SUM_F = max(max(X_F, V_F), AS_F);
  localparam int SUM_W = max(max(X_W - X_F, V_W - V_F), AS_W - AS_F) + 2 + SUM_F;

  localparam int SWEEP_LATENCY = read_latency(MATRIX_BANKS * MATRIX_WORDS) + ROW_LATENCY;
  localparam int RHO_AT = DAMP_LATENCY + PRECISION_LATENCY;
  localparam int FRESH_V_AT = ONSAGER_LATENCY;
  localparam int V_AT = FRESH_V_AT + DAMP_LATENCY;
  localparam int OUT_AT = V_AT + 2;

  belief_group_t stored, owns;
  estimate_group_t results;
  logic [USERS_PER_BEAT*2*S_W-1:0] means;
  logic [USERS_PER_BEAT*VAR_W-1:0] variances;
  logic [USERS_PER_BEAT*2*AS_W-1:0] rows;
  logic [USERS_PER_BEAT*INTERFERENCE_W-1:0] interferences;
  logic [USERS_PER_BEAT-1:0] last, interference_saturated;
  logic room, sweep_ready, own_ready, row_read, row_next;

  assign in_ready_o = sweep_ready && own_ready;

  lamafd_sweep #(
      .NOMINAL_W(NOMINAL_W)
  ) u_sweep (
      .clk_i,
      .rst_i,
      .matrix_valid_i,
      .matrix_ready_o,
      .matrix_i,
      .in_valid_i(in_valid_i && own_ready),
      .in_ready_o(sweep_ready),
      .s_i(means),
      .variance_i(variances),
      .last_i(|last),
      .room_i(room),
      .row_read_o(row_read),
      .row_next_o(row_next),
      .a_s_o(rows),
      .interference_o(interferences),
      .saturated_o(interference_saturated)
  );

  // Each user's belief (the denoiser's output) waits here until its row of A s is done. The depth
  // covers two vectors and the pipeline. A row needs every user's belief, so this is never empty.

  logic unused_available, unused_first, unused_last;

  lamafd_replay #(
      .WIDTH(USERS_PER_BEAT * BELIEF_W),
      .WORDS(1),
      .BANKS(2 * USER_BEATS + SWEEP_LATENCY + 2)
  ) u_own (
      .clk_i,
      .rst_i,
      .in_valid_i(in_valid_i && in_ready_o),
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
      .WIDTH  (USERS_PER_BEAT * ESTIMATE_W),
      .LATENCY(SWEEP_LATENCY + OUT_AT)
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
    belief_t in, kept, own;
    estimate_t out;
    logic [2*AS_W-1:0] a_s;
    logic [INTERFERENCE_W-1:0] interference;
    logic unused_variance;

    always_comb begin
      kept = in;
      kept.variance = '0;  // only the sweep needs it, and a constant takes no memory
    end

    assign in = in_i[user_lane*BELIEF_W+:BELIEF_W];
    assign means[user_lane*2*S_W+:2*S_W] = in.s;
    assign variances[user_lane*VAR_W+:VAR_W] = in.variance;
    assign last[user_lane] = in.flags.last;
    assign stored[user_lane*BELIEF_W+:BELIEF_W] = kept;

    assign own = owns[user_lane*BELIEF_W+:BELIEF_W];
    assign a_s = rows[user_lane*2*AS_W+:2*AS_W];
    assign interference = interferences[user_lane*INTERFERENCE_W+:INTERFERENCE_W];
    assign results[user_lane*ESTIMATE_W+:ESTIMATE_W] = out;
    assign unused_variance = ^own.variance;

    // The Onsager term, and damping. W is linear, so damping W var does the job of damping var.

    logic [2*V_W-1:0] fresh_v, v;
    logic [INTERFERENCE_W-1:0] damped_interference;
    logic v_saturated;

    lamafd_onsager u_onsager (
        .clk_i,
        .advance_i(1'b1),
        .interference_i(interference),
        .rho_i(own.rho),
        .residual_i(own.residual),
        .v_o(fresh_v),
        .saturated_o(v_saturated)
    );

    if (DAMPED) begin : g_damped
      history_t old, history;
      logic [2*V_W-1:0] old_v;

      assign old = own.history;
      assign out.history = history;

      lamafd_delay #(
          .WIDTH(2 * V_W),
          .DEPTH(FRESH_V_AT)
      ) u_old_v (
          .clk_i,
          .advance_i(1'b1),
          .data_i(old.v),
          .data_o(old_v)
      );
      lamafd_damp #(
          .WIDTH(V_W)
      ) u_v (
          .clk_i,
          .advance_i(1'b1),
          .new_i(fresh_v),
          .old_i(old_v),
          .value_o(v)
      );
      lamafd_damp #(
          .LANES (1),
          .SIGNED(0),
          .WIDTH (INTERFERENCE_W)
      ) u_interference (
          .clk_i,
          .advance_i(1'b1),
          .new_i(interference),
          .old_i(old.interference),
          .value_o(damped_interference)
      );
      lamafd_delay #(
          .WIDTH(2 * V_W),
          .DEPTH(OUT_AT - V_AT)
      ) u_v_out (
          .clk_i,
          .advance_i(1'b1),
          .data_i(v),
          .data_o(history.v)
      );
      lamafd_delay #(
          .WIDTH(INTERFERENCE_W),
          .DEPTH(OUT_AT - DAMP_LATENCY)
      ) u_interference_out (
          .clk_i,
          .advance_i(1'b1),
          .data_i(damped_interference),
          .data_o(history.interference)
      );
    end else begin : g_undamped
      logic unused_history;

      assign unused_history = own.history;
      assign v = fresh_v;
      assign damped_interference = interference;
      assign out.history = '0;
    end

    // The new z.

    logic [2*X_W-1:0] x;
    logic [2*SUM_W-1:0] exact_z;
    logic z_saturated;

    assign x = own.x;

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [ X_W-1:0] x_part;
      logic signed [AS_W-1:0] a_s_part;
      logic signed [ V_W-1:0] v_part;
      logic [SUM_W-1:0] cancelled, cancelled_at_v, exact_q;

      assign x_part = x[part*X_W+:X_W];
      assign a_s_part = a_s[part*AS_W+:AS_W];
      assign v_part = v[part*V_W+:V_W];
      assign cancelled = (SUM_W'(x_part) << (SUM_F - X_F)) + (SUM_W'(a_s_part) << (SUM_F - AS_F));
      lamafd_delay #(
          .WIDTH(SUM_W),
          .DEPTH(V_AT),
          .FAST (1)
      ) u_await_v (
          .clk_i,
          .advance_i(1'b1),
          .data_i(cancelled),
          .data_o(cancelled_at_v)
      );
      always_ff @(posedge clk_i) exact_q <= cancelled_at_v + (SUM_W'(v_part) << (SUM_F - V_F));
      assign exact_z[part*SUM_W+:SUM_W] = exact_q;
    end

    lamafd_narrow #(
        .LANES(2),
        .IN_W (SUM_W),
        .IN_F (SUM_F),
        .OUT_W(Z_W),
        .OUT_F(Z_F)
    ) u_z (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(exact_z),
        .value_o(out.z),
        .saturated_o(z_saturated)
    );

    // The new rho.

    logic [NOISE_W-1:0] noise;
    logic [  RHO_W-1:0] rho;
    logic tau_saturated, tau_saturated_out;

    lamafd_delay #(
        .WIDTH(NOISE_W),
        .DEPTH(DAMP_LATENCY)
    ) u_await_damping (
        .clk_i,
        .advance_i(1'b1),
        .data_i(own.noise),
        .data_o(noise)
    );
    lamafd_precision u_precision (
        .clk_i,
        .advance_i(1'b1),
        .noise_i(noise),
        .interference_i(damped_interference),
        .rho_o(rho),
        .saturated_o(tau_saturated)
    );
    lamafd_delay #(
        .WIDTH(1 + RHO_W),
        .DEPTH(OUT_AT - RHO_AT)
    ) u_rho_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i({tau_saturated, rho}),
        .data_o({tau_saturated_out, out.rho})
    );

    // What is passed on.

    flags_t flags;
    logic   v_saturated_out;

    lamafd_delay #(
        .WIDTH(FLAGS_W + NOISE_W + 2 * X_W + 2 * S_W),
        .DEPTH(OUT_AT)
    ) u_passed_on (
        .clk_i,
        .advance_i(1'b1),
        .data_i({
          or_saturated(own.flags, interference_saturated[user_lane]), own.noise, own.x, own.s
        }),
        .data_o({flags, out.noise, out.x, out.s})
    );
    lamafd_delay #(
        .DEPTH(OUT_AT - FRESH_V_AT)
    ) u_v_saturated (
        .clk_i,
        .advance_i(1'b1),
        .data_i(v_saturated),
        .data_o(v_saturated_out)
    );

    assign out.flags = or_saturated(flags, v_saturated_out || tau_saturated_out || z_saturated);
  end
endmodule
