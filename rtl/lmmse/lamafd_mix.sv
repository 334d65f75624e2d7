// Combines each user's L-MMSE estimate z0 with its estimate z1 after cancellation. With e0 and e1
// their error variances above the noise, z = z0 + theta (z1 - z0) and tau = tau0 - theta e0.
//
//   step          what is ready
//   ADD_LATENCY   e0, which is what L-MMSE's variance has above the noise
//   THETA_AT      theta, and z1 - z0
//   PRODUCT_AT    theta (z1 - z0), and theta e0
//   MIXED_AT      z and tau
//   OUT_AT        rho
module lamafd_mix
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input refined_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output equalized_group_t out_o
);
  localparam int STEP_W = Z_W + 1 + SHARE_W + 1;
  localparam int SAVING_W = EXCESS_W + 1 + SHARE_W + 1;

  localparam int THETA_AT = ADD_LATENCY + THETA_LATENCY;
  localparam int PRODUCT_AT = THETA_AT + MULTIPLY_LATENCY;
  localparam int MIXED_AT = PRODUCT_AT + ADD_LATENCY;
  localparam int OUT_AT = MIXED_AT + RHO_LATENCY;

  equalized_group_t results;

  lamafd_pipeline #(
      .WIDTH(USERS_PER_BEAT * EQUALIZED_W),
      .LATENCY(OUT_AT),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .result_i(results),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    refined_t   in;
    equalized_t out;
    logic [EXCESS_W-1:0] first_excess, second_excess, excess_at_theta;
    logic [SHARE_W-1:0] theta;
    logic unusable, unused_excess_saturated;

    assign in = in_i[user_lane*REFINED_W+:REFINED_W];
    assign results[user_lane*EQUALIZED_W+:EQUALIZED_W] = out;

    lamafd_add #(
        .SUBTRACT(1),
        .SIGNED(0),
        .LEFT_W(TAU_W + 1),
        .LEFT_F(TAU_F),
        .RIGHT_W(NOISE_W + 1),
        .RIGHT_F(NOISE_F),
        .OUT_W(EXCESS_W),
        .OUT_F(EXCESS_F)
    ) u_first_excess (
        .clk_i,
        .advance_i(1'b1),
        .left_i({1'b0, in.tau}),
        .right_i({1'b0, in.noise}),
        .value_o(first_excess),
        .saturated_o(unused_excess_saturated)
    );
    lamafd_delay #(
        .WIDTH(1 + EXCESS_W),
        .DEPTH(ADD_LATENCY),
        .FAST (1)
    ) u_second_excess (
        .clk_i,
        .advance_i(1'b1),
        .data_i({in.unusable, in.excess}),
        .data_o({unusable, second_excess})
    );
    lamafd_theta u_theta (
        .clk_i,
        .first_i(first_excess),
        .second_i(second_excess),
        .unusable_i(unusable),
        .theta_o(theta)
    );

    // z.

    logic [2*Z_W-1:0] first_z, second_z, z_at_product, z;
    logic [2*STEP_W-1:0] steps;
    logic [TAU_W-1:0] tau_at_product;
    logic z_saturated;

    assign {first_z, second_z} = {in.z, in.cancelled};

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [Z_W-1:0] first, second;
      logic [Z_W:0] difference;

      assign {first, second} = {first_z[part*Z_W+:Z_W], second_z[part*Z_W+:Z_W]};

      lamafd_delay #(
          .WIDTH(Z_W + 1),
          .DEPTH(THETA_AT)
      ) u_await_theta (
          .clk_i,
          .advance_i(1'b1),
          .data_i((Z_W + 1)'(second) - (Z_W + 1)'(first)),
          .data_o(difference)
      );
      lamafd_multiply #(
          .LEFT_W (Z_W + 1),
          .RIGHT_W(SHARE_W + 1)
      ) u_step (
          .clk_i,
          .advance_i(1'b1),
          .left_i(difference),
          .right_i({1'b0, theta}),
          .product_o(steps[part*STEP_W+:STEP_W])
      );
    end

    lamafd_delay #(
        .WIDTH(TAU_W + 2 * Z_W),
        .DEPTH(PRODUCT_AT),
        .FAST (1)
    ) u_await_products (
        .clk_i,
        .advance_i(1'b1),
        .data_i({in.tau, first_z}),
        .data_o({tau_at_product, z_at_product})
    );
    lamafd_add #(
        .LANES  (2),
        .LEFT_W (Z_W),
        .LEFT_F (Z_F),
        .RIGHT_W(STEP_W),
        .RIGHT_F(Z_F + SHARE_F),
        .OUT_W  (Z_W),
        .OUT_F  (Z_F)
    ) u_z (
        .clk_i,
        .advance_i(1'b1),
        .left_i(z_at_product),
        .right_i(steps),
        .value_o(z),
        .saturated_o(z_saturated)
    );

    // tau, which can only shrink, and rho.

    logic [SAVING_W-1:0] saving;
    logic [TAU_W-1:0] tau, unused_tau;
    logic heard, unused_tau_saturated;

    lamafd_delay #(
        .WIDTH(EXCESS_W),
        .DEPTH(THETA_LATENCY)
    ) u_await_theta (
        .clk_i,
        .advance_i(1'b1),
        .data_i(first_excess),
        .data_o(excess_at_theta)
    );
    lamafd_multiply #(
        .LEFT_W (EXCESS_W + 1),
        .RIGHT_W(SHARE_W + 1)
    ) u_saving (
        .clk_i,
        .advance_i(1'b1),
        .left_i({1'b0, excess_at_theta}),
        .right_i({1'b0, theta}),
        .product_o(saving)
    );
    lamafd_add #(
        .SUBTRACT(1),
        .SIGNED(0),
        .LEFT_W(TAU_W + 1),
        .LEFT_F(TAU_F),
        .RIGHT_W(SAVING_W),
        .RIGHT_F(EXCESS_F + SHARE_F),
        .OUT_W(TAU_W),
        .OUT_F(TAU_F)
    ) u_tau (
        .clk_i,
        .advance_i(1'b1),
        .left_i({1'b0, tau_at_product}),
        .right_i(saving),
        .value_o(tau),
        .saturated_o(unused_tau_saturated)
    );
    lamafd_delay #(
        .DEPTH(ADD_LATENCY)
    ) u_heard (
        .clk_i,
        .advance_i(1'b1),
        .data_i(tau_at_product != '0),
        .data_o(heard)
    );
    lamafd_rho u_rho (
        .clk_i,
        .tau_i  (tau),
        .heard_i(heard),
        .tau_o  (unused_tau),
        .rho_o  (out.rho)
    );

    // What is passed on.

    flags_t flags;
    logic   z_saturated_out;

    lamafd_delay #(
        .WIDTH(1 + 2 * Z_W),
        .DEPTH(OUT_AT - MIXED_AT)
    ) u_z_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i({z_saturated, z}),
        .data_o({z_saturated_out, out.z})
    );
    lamafd_delay #(
        .WIDTH(FLAGS_W),
        .DEPTH(OUT_AT)
    ) u_passed_on (
        .clk_i,
        .advance_i(1'b1),
        .data_i(in.flags),
        .data_o(flags)
    );

    assign out.flags = or_saturated(flags, z_saturated_out);
  end
endmodule
