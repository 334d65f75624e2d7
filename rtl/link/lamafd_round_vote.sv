// FD: rounds a cluster's z for the compact link, and converts its rho to floating point.
//
//   step     what is ready
//   1        z, and rho clamped to at most MOST_RHO
//   OUT_AT   rho's mantissa and exponent
module lamafd_round_vote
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
  localparam int OUT_AT = 1 + FLOAT_LATENCY;

  logic [LANES_W-1:0] lanes, vector_lanes;
  logic advance;

  assign advance = out_ready_i;
  assign in_ready_o = advance;
  assign lanes = in_i.lanes;

  lamafd_sideband #(
      .DEPTH(OUT_AT)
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

    logic [RHO_W-1:0] rho, rho_s1;
    logic [2*LINK_Z_W-1:0] z_s1;
    logic [LINK_Z_W-1:0] re, im;
    logic [LINK_RHO_W-1:0] mantissa;
    logic [LINK_EXPONENT_W-1:0] exponent;
    logic unused_saturated;

    assign rho = own[2*LINK_LANE_W+:RHO_W];
    always_ff @(posedge clk_i) if (advance) rho_s1 <= rho < MOST_RHO ? rho : MOST_RHO;
    assign vector_lanes[user_lane*USER_LANES_W+:USER_LANES_W] = {
      LINK_LANE_W'({exponent, mantissa}), LINK_LANE_W'(im), LINK_LANE_W'(re)
    };

    lamafd_narrow #(
        .LANES(2),
        .IN_W (Z_W),
        .IN_F (Z_F),
        .OUT_W(LINK_Z_W),
        .OUT_F(LINK_Z_F)
    ) u_z (
        .clk_i,
        .advance_i(advance),
        .exact_i({own[LINK_LANE_W+:Z_W], own[0+:Z_W]}),
        .value_o(z_s1),
        .saturated_o(unused_saturated)
    );
    lamafd_delay #(
        .WIDTH(2 * LINK_Z_W),
        .DEPTH(OUT_AT - 1)
    ) u_await_rho (
        .clk_i,
        .advance_i(advance),
        .data_i(z_s1),
        .data_o({im, re})
    );
    lamafd_float #(
        .SIGNED(0),
        .IN_W  (RHO_W),
        .OUT_W (LINK_RHO_W)
    ) u_rho (
        .clk_i,
        .advance_i(advance),
        .value_i(rho_s1),
        .mantissa_o(mantissa),
        .exponent_o(exponent)
    );
  end
endmodule
