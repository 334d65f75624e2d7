// The Onsager term v = b (z - s), where b = rho W var, up to B_CAP. Latency ONSAGER_LATENCY.
//
//   step              what is ready
//   SCALE_LATENCY     b
//   CAPPED_AT         b, capped
//   ONSAGER_LATENCY   v
module lamafd_onsager
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic advance_i,
    input logic [INTERFERENCE_W-1:0] interference_i,
    input logic [RHO_W-1:0] rho_i,
    input logic [2*RESIDUAL_W-1:0] residual_i,
    output logic [2*V_W-1:0] v_o,
    output logic saturated_o
);
  localparam int CAPPED_AT = SCALE_LATENCY + 1;

  logic [B_W-1:0] b, capped_q;
  logic [2*RESIDUAL_W-1:0] residual;
  logic unused_b_saturated;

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
      .advance_i,
      .value_i(interference_i),
      .factor_i(rho_i),
      .value_o(b),
      .saturated_o(unused_b_saturated)
  );

  always_ff @(posedge clk_i) if (advance_i) capped_q <= b < B_CAP ? b : B_CAP;

  lamafd_delay #(
      .WIDTH(2 * RESIDUAL_W),
      .DEPTH(CAPPED_AT),
      .FAST (1)
  ) u_await_b (
      .clk_i,
      .advance_i,
      .data_i(residual_i),
      .data_o(residual)
  );
  lamafd_scale #(
      .IN_W(RESIDUAL_W),
      .FACTOR_W(B_W),
      .PRODUCT_F(RESIDUAL_F + B_F),
      .OUT_W(V_W),
      .OUT_F(V_F)
  ) u_v (
      .clk_i,
      .advance_i,
      .value_i (residual),
      .factor_i(capped_q),
      .value_o (v_o),
      .saturated_o
  );
endmodule
