// rho = 1/tau. With heard_i, tau is at least one LSB, so that tau = 0 always means a user without
// an estimate. Latency RHO_LATENCY.
module lamafd_rho
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic [TAU_W-1:0] tau_i,
    input logic heard_i,
    output logic [TAU_W-1:0] tau_o,
    output logic [RHO_W-1:0] rho_o
);
  logic [TAU_W-1:0] tau_s1;
  logic [RECIPROCAL_W-1:0] unused_mantissa;
  logic [$clog2(TAU_W)-1:0] unused_zeros;
  logic unused_saturated;  // rho saturates by design, at a very high SNR

  always_ff @(posedge clk_i) tau_s1 <= tau_i | TAU_W'(tau_i == '0 && heard_i);

  lamafd_reciprocal #(
      .IN_W (TAU_W),
      .IN_F (TAU_F),
      .OUT_W(RHO_W),
      .OUT_F(RHO_F)
  ) u_reciprocal (
      .clk_i,
      .advance_i(1'b1),
      .x_i(tau_s1),
      .mantissa_o(unused_mantissa),
      .zeros_o(unused_zeros),
      .value_o(rho_o),
      .saturated_o(unused_saturated)
  );
  lamafd_delay #(
      .WIDTH(TAU_W),
      .DEPTH(RECIPROCAL_LATENCY)
  ) u_tau (
      .clk_i,
      .advance_i(1'b1),
      .data_i(tau_s1),
      .data_o(tau_o)
  );
endmodule
