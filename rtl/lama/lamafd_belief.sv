// A QAM symbol's posterior, where a frequency offset may have turned it. Decisions need it upright,
// and its mean is then turned as z was. Latency POSTERIOR_LATENCY. With a grid, it cannot stall.
module lamafd_belief
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
(
    input logic clk_i,
    input logic advance_i,
    input logic [2*Z_W-1:0] z_i,
    input logic [RHO_W-1:0] rho_i,
    input logic [ROTATION_BITS-1:0] rotation_i,
    input logic [MODULATION_W-1:0] modulation_i,
    output logic [2*S_W-1:0] s_o,
    output logic [VAR_W-1:0] variance_o
);
  logic [2*Z_W-1:0] z;
  logic [RHO_W-1:0] rho;
  logic [MODULATION_W-1:0] modulation;
  logic [ROTATION_BITS-1:0] rotation;
  logic [2*S_W-1:0] s;
  logic [VAR_W-1:0] variance;
  logic [1:0] unused_saturated;

  lamafd_rotate #(
      .WIDTH(Z_W),
      .BACK (1)
  ) u_back (
      .clk_i,
      .value_i(z_i),
      .rotation_i,
      .value_o(z),
      .saturated_o(unused_saturated[0])
  );
  lamafd_delay #(
      .WIDTH(MODULATION_W + RHO_W),
      .DEPTH(ROTATE_LATENCY),
      .FAST (1)
  ) u_await_z (
      .clk_i,
      .advance_i,
      .data_i({modulation_i, rho_i}),
      .data_o({modulation, rho})
  );
  lamafd_posterior u_posterior (
      .clk_i,
      .advance_i,
      .z_i(z),
      .rho_i(rho),
      .modulation_i(modulation),
      .s_o(s),
      .variance_o(variance)
  );
  lamafd_delay #(
      .WIDTH(ROTATION_BITS),
      .DEPTH(GRID ? ROTATE_LATENCY + LOOKUP_LATENCY : 0)
  ) u_await_s (
      .clk_i,
      .advance_i,
      .data_i(rotation_i),
      .data_o(rotation)
  );
  lamafd_rotate #(
      .WIDTH(S_W)
  ) u_forward (
      .clk_i,
      .value_i(s),
      .rotation_i(rotation),
      .value_o(s_o),
      .saturated_o(unused_saturated[1])
  );
  lamafd_delay #(
      .WIDTH(VAR_W),
      .DEPTH(ROTATE_LATENCY)
  ) u_variance_out (
      .clk_i,
      .advance_i,
      .data_i(variance),
      .data_o(variance_o)
  );
endmodule
