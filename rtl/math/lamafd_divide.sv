// LANES values times a reciprocal, mantissa_i << amount_i, narrowed. Latency DIVIDE_LATENCY.
module lamafd_divide
  import lamafd_types_pkg::*;
#(
    parameter int LANES = 2,
    parameter int SIGNED = 1,
    parameter int IN_W = 8,
    parameter int MANTISSA_W = 8,
    parameter int PRODUCT_F = 8,  // with an amount of 0
    parameter int MOST = 3,  // the largest amount
    parameter int AMOUNT_W = 2,
    parameter int OUT_W = 8,
    parameter int OUT_F = 4,
    parameter int KEPT = 0  // as in lamafd_narrow
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*IN_W-1:0] value_i,
    input logic [MANTISSA_W-1:0] mantissa_i,
    input logic [AMOUNT_W-1:0] amount_i,
    output logic [LANES*OUT_W-1:0] value_o,
    output logic saturated_o
);
  localparam int LEFT_W = IN_W + 1 - SIGNED;  // an unsigned value gains a sign bit
  localparam int PRODUCT_W = IN_W + MANTISSA_W;

  logic [LANES*PRODUCT_W-1:0] products;
  logic [AMOUNT_W-1:0] amount;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [1-SIGNED:0] unused_signs;

    lamafd_multiply #(
        .LEFT_W (LEFT_W),
        .RIGHT_W(MANTISSA_W + 1)
    ) u_multiply (
        .clk_i,
        .advance_i,
        .left_i(LEFT_W'(value_i[lane*IN_W+:IN_W])),
        .right_i({1'b0, mantissa_i}),
        .product_o({unused_signs, products[lane*PRODUCT_W+:PRODUCT_W]})
    );
  end

  lamafd_delay #(
      .WIDTH(AMOUNT_W),
      .DEPTH(MULTIPLY_LATENCY)
  ) u_await_products (
      .clk_i,
      .advance_i,
      .data_i(amount_i),
      .data_o(amount)
  );
  lamafd_shift #(
      .LANES(LANES),
      .SIGNED(SIGNED),
      .IN_W(PRODUCT_W),
      .IN_F(PRODUCT_F),
      .MOST(MOST),
      .AMOUNT_W(AMOUNT_W),
      .OUT_W(OUT_W),
      .OUT_F(OUT_F),
      .KEPT(KEPT)
  ) u_shift (
      .clk_i,
      .advance_i,
      .value_i (products),
      .amount_i(amount),
      .value_o,
      .saturated_o
  );
endmodule
