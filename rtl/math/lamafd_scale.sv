// LANES values times one unsigned factor, narrowed. Latency SCALE_LATENCY.
module lamafd_scale #(
    parameter int LANES = 2,
    parameter int SIGNED = 1,
    parameter int IN_W = 8,
    parameter int FACTOR_W = 8,
    parameter int PRODUCT_F = 8,
    parameter int OUT_W = 8,
    parameter int OUT_F = 4
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*IN_W-1:0] value_i,
    input logic [FACTOR_W-1:0] factor_i,
    output logic [LANES*OUT_W-1:0] value_o,
    output logic saturated_o
);
  localparam int LEFT_W = IN_W + 1 - SIGNED;  // an unsigned value gains a sign bit
  localparam int PRODUCT_W = LEFT_W + FACTOR_W + 1;

  logic [LANES*PRODUCT_W-1:0] products;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    lamafd_multiply #(
        .LEFT_W (LEFT_W),
        .RIGHT_W(FACTOR_W + 1)
    ) u_multiply (
        .clk_i,
        .advance_i,
        .left_i(LEFT_W'(value_i[lane*IN_W+:IN_W])),
        .right_i({1'b0, factor_i}),
        .product_o(products[lane*PRODUCT_W+:PRODUCT_W])
    );
  end

  lamafd_narrow #(
      .LANES (LANES),
      .SIGNED(SIGNED),
      .IN_W  (PRODUCT_W),
      .IN_F  (PRODUCT_F),
      .OUT_W (OUT_W),
      .OUT_F (OUT_F)
  ) u_narrow (
      .clk_i,
      .advance_i,
      .exact_i(products),
      .value_o,
      .saturated_o
  );
endmodule
