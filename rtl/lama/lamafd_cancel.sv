// One of LAMA's later iterations: z = x + A s + v and tau = noise + W var, where
// v = b (z - s) of the last iteration and b = rho W var. It collects a vector's beliefs while it
// sweeps the matrix for the vector before, one row for each user, LAMA_LANES columns a cycle.
module lamafd_cancel
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int NOMINAL_W = 1  // Algorithm 1's entry of W, in FD
) (
    input logic clk_i,
    input logic rst_i,
    input logic matrix_valid_i,
    output logic matrix_ready_o,
    input logic [LAMA_LANES*ENTRY_W-1:0] matrix_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input belief_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output estimate_t out_o
);
  localparam int LANES = LAMA_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int ITEM_W = VAR_W + 2 * S_W;  // {var, s}
  localparam int PASSED_ON_W = FLAGS_W - 1 + NOISE_W + 2 * X_W;
  localparam int OWN_W = 1 + PASSED_ON_W + HISTORY_W + 2 * RESIDUAL_W + RHO_W + 2 * S_W;
  localparam int AS_W = A_W + S_W + $clog2(2 * LANES * BEATS);
  localparam int AS_F = A_F + S_F;
  localparam int W_VAR_W = W_W + VAR_W + 2 + $clog2(LANES * BEATS);
  localparam int SUM_F = max(max(X_F, V_F), AS_F);
  localparam int SUM_W = max(max(X_W - X_F, V_W - V_F), AS_W - AS_F) + 2 + SUM_F;

  // Cycles after a row's last read. A s, with twice the terms, is ready with the interference.
  localparam int W_VAR_AT = 1 + dot_latency(LANES);
  localparam int ROW_AT = W_VAR_AT + 1;
  localparam int B_AT = ROW_AT + MULTIPLY_LATENCY + 2;
  localparam int FRESH_V_AT = B_AT + MULTIPLY_LATENCY + 1;
  localparam int V_AT = FRESH_V_AT + DAMP_LATENCY;
  localparam int OUT_AT = V_AT + 2;

  // Collect.

  flags_t in_flags;
  logic [LANES*ITEM_W-1:0] new_items, items;
  logic [index_width(USERS)-1:0] in_user;
  logic gather_ready, own_ready, take, last_in_user, new_items_valid, new_items_ready;

  assign in_flags = in_i.flags;
  assign in_ready_o = gather_ready && own_ready;
  assign take = in_valid_i && in_ready_o;

  lamafd_counter #(
      .COUNT(USERS)
  ) u_in_user (
      .clk_i,
      .rst_i,
      .step_i (take),
      .count_o(in_user),
      .last_o (last_in_user)
  );
  lamafd_gather #(
      .WIDTH(ITEM_W),
      .COUNT(LANES)
  ) u_gather (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(gather_ready),
      .in_last_i(last_in_user),
      .in_i({in_i.variance, in_i.s}),
      .out_valid_o(new_items_valid),
      .out_ready_i(new_items_ready),
      .out_o(new_items)
  );

  // Sweep.

  logic [LANES*ENTRY_W-1:0] entries;
  logic [3:0] ends_channel_q;  // for the vectors in the gatherer and the banks
  logic [1:0] in_vector_q, vector_q;
  logic advance, issue, items_available, entries_available, row_starts, row_ends, sweep_ends;
  logic unused_sweep_starts;

  assign advance = out_ready_i;
  assign issue   = advance && items_available && entries_available;

  lamafd_replay #(
      .WIDTH(LANES * ITEM_W),
      .WORDS(BEATS),
      .BANKS(3)  // one is swept and one filled; the third keeps the gatherer going as they swap
  ) u_beliefs (
      .clk_i,
      .rst_i,
      .in_valid_i(new_items_valid),
      .in_ready_o(new_items_ready),
      .in_i(new_items),
      .available_o(items_available),
      .first_o(row_starts),
      .last_o(row_ends),
      .read_i(issue),
      .release_i(sweep_ends),
      .data_o(items)
  );
  lamafd_replay #(
      .WIDTH(LANES * ENTRY_W),
      .WORDS(USERS * BEATS),
      .BANKS(MATRIX_BANKS)
  ) u_matrix (
      .clk_i,
      .rst_i,
      .in_valid_i(matrix_valid_i),
      .in_ready_o(matrix_ready_o),
      .in_i(matrix_i),
      .available_o(entries_available),
      .first_o(unused_sweep_starts),
      .last_o(sweep_ends),
      .read_i(issue),
      .release_i(ends_channel_q[vector_q]),
      .data_o(entries)
  );

  always_ff @(posedge clk_i) begin
    if (take && in_user == '0) ends_channel_q[in_vector_q] <= in_flags.last;
    if (rst_i) begin
      {in_vector_q, vector_q} <= '0;
    end else begin
      in_vector_q <= in_vector_q + 2'(take && last_in_user);
      vector_q <= vector_q + 2'(issue && sweep_ends);
    end
  end

  logic [LANES*2*A_W-1:0] a;
  logic [LANES*2*S_W-1:0] s;
  logic [LANES*(W_W+1)-1:0] w;
  logic [LANES*(VAR_W+1)-1:0] variance;
  logic [2*AS_W-1:0] a_s;
  logic [W_VAR_W-1:0] w_var;
  logic [INTERFERENCE_W-1:0] interference;
  logic valid_q, first_q, w_var_valid, interference_saturated;

  always_ff @(posedge clk_i) if (advance) {valid_q, first_q} <= {issue, row_starts};

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    assign a[lane*2*A_W+:2*A_W] = entries[lane*ENTRY_W+:2*A_W];
    assign s[lane*2*S_W+:2*S_W] = items[lane*ITEM_W+:2*S_W];
    assign w[lane*(W_W+1)+:W_W+1] = {
      1'b0, TRACKED || POOLED ? entries[lane*ENTRY_W+2*A_W+:W_W] : W_W'(NOMINAL_W)
    };
    assign variance[lane*(VAR_W+1)+:VAR_W+1] = {1'b0, items[lane*ITEM_W+2*S_W+:VAR_W]};
  end

  lamafd_complex_dot #(
      .TERMS  (LANES),
      .LEFT_W (A_W),
      .RIGHT_W(S_W),
      .SUM_W  (AS_W)
  ) u_a_s (
      .clk_i,
      .advance_i(advance),
      .valid_i(valid_q),
      .first_i(first_q),
      .left_i(a),
      .right_i(s),
      .sum_o(a_s)
  );
  lamafd_dot #(
      .TERMS  (LANES),
      .LEFT_W (W_W + 1),
      .RIGHT_W(VAR_W + 1),
      .SUM_W  (W_VAR_W)
  ) u_w_var (
      .clk_i,
      .advance_i(advance),
      .valid_i(valid_q),
      .first_i(first_q),
      .left_i(w),
      .right_i(variance),
      .sum_o(w_var)
  );
  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (W_VAR_W),
      .IN_F  (W_F + VAR_F),
      .OUT_W (INTERFERENCE_W),
      .OUT_F (INTERFERENCE_F)
  ) u_interference (
      .clk_i,
      .advance_i(advance),
      .exact_i(w_var),
      .value_o(interference),
      .saturated_o(interference_saturated)
  );
  lamafd_valid #(
      .DEPTH(W_VAR_AT)
  ) u_w_var_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (issue && row_ends),
      .valid_o  (w_var_valid)
  );

  // Each user's own values wait here for its row: two vectors, and the rows in the pipeline.
  // A row needs every user's belief, so its own values have always arrived.

  logic [FLAGS_W-2:0] flags;
  logic [NOISE_W-1:0] noise;
  logic [2*X_W-1:0] x;
  logic [2*RESIDUAL_W-1:0] residual;
  logic [RHO_W-1:0] last_rho;
  logic [HISTORY_W-1:0] history;
  logic [2*S_W-1:0] own_s;
  logic in_saturated;
  logic [2:0] unused_own_status;

  lamafd_replay #(
      .WIDTH(OWN_W),
      .WORDS(1),
      .BANKS(2 * USERS + ROW_AT + 2)
  ) u_own (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(own_ready),
      .in_i({in_flags, in_i.noise, in_i.x, in_i.history, in_i.residual, in_i.rho, in_i.s}),
      .available_o(unused_own_status[0]),
      .first_o(unused_own_status[1]),
      .last_o(unused_own_status[2]),
      .read_i(advance && w_var_valid),
      .release_i(1'b1),
      .data_o({in_saturated, flags, noise, x, history, residual, last_rho, own_s})
  );

  // The Onsager term.

  logic [B_W-1:0] b, b_q;
  logic [2*RESIDUAL_W-1:0] residual_at_b;
  logic [2*V_W-1:0] fresh_v;
  logic v_saturated, unused_b_saturated;

  lamafd_scale #(
      .LANES(1),
      .SIGNED(0),
      .IN_W(INTERFERENCE_W),
      .FACTOR_W(RHO_W),
      .PRODUCT_F(INTERFERENCE_F + RHO_F),
      .OUT_W(B_W),
      .OUT_F(B_F)
  ) u_b (
      .clk_i,
      .advance_i(advance),
      .value_i(interference),
      .factor_i(last_rho),
      .value_o(b),
      .saturated_o(unused_b_saturated)
  );
  lamafd_delay #(
      .WIDTH(2 * RESIDUAL_W),
      .DEPTH(B_AT - ROW_AT)
  ) u_await_b (
      .clk_i,
      .advance_i(advance),
      .data_i(residual),
      .data_o(residual_at_b)
  );
  lamafd_scale #(
      .IN_W(RESIDUAL_W),
      .FACTOR_W(B_W),
      .PRODUCT_F(RESIDUAL_F + B_F),
      .OUT_W(V_W),
      .OUT_F(V_F)
  ) u_v (
      .clk_i,
      .advance_i(advance),
      .value_i(residual_at_b),
      .factor_i(b_q),
      .value_o(fresh_v),
      .saturated_o(v_saturated)
  );

  always_ff @(posedge clk_i) if (advance) b_q <= b < B_CAP ? b : B_CAP;

  // Damping. W is linear, so damping W var does the job of damping var.

  logic [2*V_W-1:0] v;
  logic [INTERFERENCE_W-1:0] damped_interference;
  logic [HISTORY_W-1:0] history_out;

  if (DAMPED) begin : g_damped
    logic [2*V_W-1:0] old_v, v_q, v_2q;
    logic [INTERFERENCE_W-1:0] interference_out;

    lamafd_delay #(
        .WIDTH(2 * V_W),
        .DEPTH(FRESH_V_AT - ROW_AT)
    ) u_old_v (
        .clk_i,
        .advance_i(advance),
        .data_i(history[0+:2*V_W]),
        .data_o(old_v)
    );
    lamafd_damp #(
        .WIDTH(V_W)
    ) u_v (
        .clk_i,
        .advance_i(advance),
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
        .advance_i(advance),
        .new_i(interference),
        .old_i(history[2*V_W+:INTERFERENCE_W]),
        .value_o(damped_interference)
    );
    lamafd_delay #(
        .WIDTH(INTERFERENCE_W),
        .DEPTH(OUT_AT - ROW_AT - DAMP_LATENCY)
    ) u_interference_out (
        .clk_i,
        .advance_i(advance),
        .data_i(damped_interference),
        .data_o(interference_out)
    );
    always_ff @(posedge clk_i) if (advance) {v_2q, v_q} <= {v_q, v};
    assign history_out = {interference_out, v_2q};
  end else begin : g_undamped
    logic unused_history;
    assign unused_history = history;
    assign {damped_interference, v, history_out} = {interference, fresh_v, 1'b0};
  end

  // The new estimate.

  logic [2*SUM_W-1:0] exact_z;
  logic [  2*Z_W-1:0] z;
  logic [RHO_W-1:0] rho, rho_out;
  logic [PASSED_ON_W-1:0] passed_on;
  logic [2*S_W-1:0] s_out;
  logic [NOISE_W-1:0] noise_at_tau;
  logic z_saturated, tau_saturated;
  logic [2:0] saturated;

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
        .DEPTH(V_AT - ROW_AT)
    ) u_await_v (
        .clk_i,
        .advance_i(advance),
        .data_i(cancelled),
        .data_o(cancelled_at_v)
    );
    always_ff @(posedge clk_i) begin
      if (advance) exact_q <= cancelled_at_v + (SUM_W'(v_part) << (SUM_F - V_F));
    end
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
      .advance_i(advance),
      .exact_i(exact_z),
      .value_o(z),
      .saturated_o(z_saturated)
  );
  lamafd_delay #(
      .WIDTH(NOISE_W),
      .DEPTH(DAMP_LATENCY)
  ) u_await_damping (
      .clk_i,
      .advance_i(advance),
      .data_i(noise),
      .data_o(noise_at_tau)
  );
  lamafd_precision u_precision (
      .clk_i,
      .advance_i(advance),
      .noise_i(noise_at_tau),
      .interference_i(damped_interference),
      .rho_o(rho),
      .saturated_o(tau_saturated)
  );

  lamafd_delay #(
      .WIDTH(1 + RHO_W),
      .DEPTH(OUT_AT - ROW_AT - DAMP_LATENCY - PRECISION_LATENCY)
  ) u_rho_out (
      .clk_i,
      .advance_i(advance),
      .data_i({tau_saturated, rho}),
      .data_o({saturated[0], rho_out})
  );
  lamafd_delay #(
      .WIDTH(1 + PASSED_ON_W + 2 * S_W),
      .DEPTH(OUT_AT - ROW_AT)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({in_saturated || interference_saturated, flags, noise, x, own_s}),
      .data_o({saturated[1], passed_on, s_out})
  );
  lamafd_delay #(
      .DEPTH(OUT_AT - FRESH_V_AT)
  ) u_v_saturated (
      .clk_i,
      .advance_i(advance),
      .data_i(v_saturated),
      .data_o(saturated[2])
  );
  lamafd_valid #(
      .DEPTH(OUT_AT - W_VAR_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (w_var_valid),
      .valid_o  (out_valid_o)
  );

  assign out_o = {|saturated || z_saturated, passed_on, history_out, s_out, rho_out, z};
endmodule
