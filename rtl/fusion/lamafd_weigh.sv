// Weights each user's estimate by its precision. The pair (rho z, rho) is the equalizer's vote,
// which fusion only has to add. Latency SCALE_LATENCY.
module lamafd_weigh
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input equalized_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output vote_group_t out_o
);
  logic advance;
  vote_group_t results;

  // A grid's flags are so wide that a stall could not reach all their registers.
  lamafd_flow #(
      .WIDTH  (USERS_PER_BEAT * VOTE_W),
      .LATENCY(SCALE_LATENCY),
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
    equalized_t in;
    vote_t out;
    flags_t flags;
    logic saturated;

    assign in = in_i[user_lane*EQUALIZED_W+:EQUALIZED_W];
    assign results[user_lane*VOTE_W+:VOTE_W] = out;

    lamafd_scale #(
        .IN_W(Z_W),
        .FACTOR_W(RHO_W),
        .PRODUCT_F(Z_F + RHO_F),
        .OUT_W(WEIGHTED_W),
        .OUT_F(WEIGHTED_F)
    ) u_weighted (
        .clk_i,
        .advance_i(advance),
        .value_i(in.z),
        .factor_i(in.rho),
        .value_o(out.weighted),
        .saturated_o(saturated)
    );
    lamafd_delay #(
        .WIDTH(FLAGS_W + RHO_W),
        .DEPTH(SCALE_LATENCY),
        .FAST (1)
    ) u_passed_on (
        .clk_i,
        .advance_i(advance),
        .data_i({in.flags, in.rho}),
        .data_o({flags, out.rho})
    );

    assign out.flags = or_saturated(flags, saturated);
  end
endmodule
