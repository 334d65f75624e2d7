// An equalizer's vote for each user: (rho z, rho). Latency SCALE_LATENCY.
module lamafd_weigh
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input equalized_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output vote_t out_o
);
  flags_t flags;
  logic advance, saturated;

  assign advance = out_ready_i;
  assign in_ready_o = advance;

  lamafd_scale #(
      .IN_W(Z_W),
      .FACTOR_W(RHO_W),
      .PRODUCT_F(Z_F + RHO_F),
      .OUT_W(WEIGHTED_W),
      .OUT_F(WEIGHTED_F)
  ) u_weighted (
      .clk_i,
      .advance_i(advance),
      .value_i(in_i.z),
      .factor_i(in_i.rho),
      .value_o(out_o.weighted),
      .saturated_o(saturated)
  );
  lamafd_delay #(
      .WIDTH(FLAGS_W + RHO_W),
      .DEPTH(SCALE_LATENCY)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({in_i.flags, in_i.rho}),
      .data_o({flags, out_o.rho})
  );
  lamafd_valid #(
      .DEPTH(SCALE_LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (in_valid_i),
      .valid_o  (out_valid_o)
  );

  assign out_o.flags = or_saturated(flags, saturated);
endmodule
