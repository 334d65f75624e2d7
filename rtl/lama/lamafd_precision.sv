// tau = noise + interference, and rho = 1/tau. Latency PRECISION_LATENCY: a step for tau, and
// then the reciprocal's.
module lamafd_precision
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic advance_i,
    input logic [NOISE_W-1:0] noise_i,
    input logic [INTERFERENCE_W-1:0] interference_i,
    output logic [RHO_W-1:0] rho_o,
    output logic saturated_o  // of tau: rho saturates by design, at a very high SNR
);
  localparam int SUM_F = max(NOISE_F, INTERFERENCE_F);
  localparam int SUM_W = max(NOISE_W - NOISE_F, INTERFERENCE_W - INTERFERENCE_F) + 1 + SUM_F;

  logic [SUM_W-1:0] noise, interference;
  logic [TAU_W-1:0] tau;
  logic [RECIPROCAL_W-1:0] unused_mantissa;
  logic [$clog2(TAU_W)-1:0] unused_zeros;
  logic tau_saturated, unused_rho_saturated;

  assign noise = SUM_W'(noise_i) << (SUM_F - NOISE_F);
  assign interference = SUM_W'(interference_i) << (SUM_F - INTERFERENCE_F);

  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (SUM_W),
      .IN_F  (SUM_F),
      .OUT_W (TAU_W),
      .OUT_F (TAU_F)
  ) u_tau (
      .clk_i,
      .advance_i,
      .exact_i(noise + interference),
      .value_o(tau),
      .saturated_o(tau_saturated)
  );
  lamafd_reciprocal #(
      .IN_W (TAU_W),
      .IN_F (TAU_F),
      .OUT_W(RHO_W),
      .OUT_F(RHO_F)
  ) u_rho (
      .clk_i,
      .advance_i,
      .x_i(tau),
      .mantissa_o(unused_mantissa),
      .zeros_o(unused_zeros),
      .value_o(rho_o),
      .saturated_o(unused_rho_saturated)
  );
  lamafd_delay #(
      .DEPTH(RECIPROCAL_LATENCY)
  ) u_saturated (
      .clk_i,
      .advance_i,
      .data_i(tau_saturated),
      .data_o(saturated_o)
  );
endmodule
