// An equalizer's vote for each user: (rho z, rho).
module lamafd_weigh
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input estimate_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output vote_t out_o
);
  localparam int OUT_AT = MULTIPLY_LATENCY + 1;

  logic [2*WEIGHTED_W-1:0] weighted;
  logic [FLAGS_W-1+RHO_W-1:0] passed_on;
  logic advance, in_saturated, saturated, unused_iteration_state;

  assign advance = out_ready_i;
  assign in_ready_o = advance;
  assign unused_iteration_state = ^{in_i.noise, in_i.x, in_i.history, in_i.s};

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
      .value_o(weighted),
      .saturated_o(saturated)
  );
  lamafd_delay #(
      .WIDTH(FLAGS_W + RHO_W),
      .DEPTH(OUT_AT)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({in_i.flags, in_i.rho}),
      .data_o({in_saturated, passed_on})
  );
  lamafd_valid #(
      .DEPTH(OUT_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (in_valid_i),
      .valid_o  (out_valid_o)
  );

  assign out_o = {in_saturated || saturated, passed_on, weighted};
endmodule
