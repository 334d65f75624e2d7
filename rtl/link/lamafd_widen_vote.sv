// FD: computes a cluster's vote (rho z, rho) from the z and rho on its compact link.
// Latency DIVIDE_LATENCY.
module lamafd_widen_vote
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_compact_pkg::*;
(
    input  logic  clk_i,
    input  logic  rst_i,
    input  logic  in_valid_i,
    output logic  in_ready_o,
    input  link_t in_i,
    output logic  out_valid_o,
    input  logic  out_ready_i,
    output link_t out_o
);
  logic [LANES_W-1:0] lanes, vector_lanes;
  logic advance;

  assign advance = out_ready_i;
  assign in_ready_o = advance;
  assign lanes = in_i.lanes;

  lamafd_sideband #(
      .DEPTH(DIVIDE_LATENCY)
  ) u_sideband (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i(in_valid_i),
      .in_i,
      .vector_lanes_i(vector_lanes),
      .gram_lanes_i(vector_lanes),
      .valid_o(out_valid_o),
      .out_o
  );

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    logic [USER_LANES_W-1:0] own;
    logic unused_high_bits;

    assign own = lanes[user_lane*USER_LANES_W+:USER_LANES_W];
    assign unused_high_bits = ^own;

    logic [LINK_RHO_W-1:0] mantissa;
    logic [LINK_EXPONENT_W-1:0] exponent;
    logic [LINK_LANE_W-1:0] rho, rho_out;
    logic signed [WEIGHTED_W-1:0] re, im;
    logic unused_saturated;

    assign {exponent, mantissa} = own[2*LINK_LANE_W+:LINK_EXPONENT_W+LINK_RHO_W];
    assign vector_lanes[user_lane*USER_LANES_W+:USER_LANES_W] = {
      rho_out, LINK_LANE_W'(im), LINK_LANE_W'(re)
    };

    lamafd_divide #(
        .IN_W(LINK_Z_W),
        .MANTISSA_W(LINK_RHO_W),
        .PRODUCT_F(LINK_Z_F + LINK_RHO_F - (RHO_W - RHO_F) + MOST_OCTAVES),
        .MOST(MOST_OCTAVES),
        .AMOUNT_W(LINK_EXPONENT_W),
        .OUT_W(WEIGHTED_W),
        .OUT_F(WEIGHTED_F)
    ) u_weighted (
        .clk_i,
        .advance_i(advance),
        .value_i({own[LINK_LANE_W+:LINK_Z_W], own[0+:LINK_Z_W]}),
        .mantissa_i(mantissa),
        .amount_i(~exponent),
        .value_o({im, re}),
        .saturated_o(unused_saturated)
    );
    lamafd_unfloat #(
        .SIGNED(0),
        .IN_W  (LINK_RHO_W),
        .OUT_W (RHO_W)
    ) u_rho (
        .mantissa_i(mantissa),
        .exponent_i(exponent),
        .lane_o(rho)
    );
    lamafd_delay #(
        .WIDTH(LINK_LANE_W),
        .DEPTH(DIVIDE_LATENCY)
    ) u_await_weighted (
        .clk_i,
        .advance_i(advance),
        .data_i(rho),
        .data_o(rho_out)
    );
  end
endmodule
