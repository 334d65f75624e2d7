// A complex value times a user's rotation, or with BACK its conjugate, in the value's own format.
// Latency ROTATE_LATENCY. Only a design with a grid has rotations: in any other, this is a wire.
module lamafd_rotate
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int BACK  = 0
) (
    input logic clk_i,
    input logic [2*WIDTH-1:0] value_i,
    input logic [ROTATION_BITS-1:0] rotation_i,
    output logic [2*WIDTH-1:0] value_o,
    output logic saturated_o
);
  if (GRID) begin : g_product
    localparam int PRODUCT_W = ROTATION_W + WIDTH + 1;
    logic [2*PRODUCT_W-1:0] product;

    lamafd_complex_multiply #(
        .LEFT_W(ROTATION_W),
        .RIGHT_W(WIDTH),
        .CONJUGATE(BACK)
    ) u_product (
        .clk_i,
        .advance_i(1'b1),
        .left_i(rotation_i),
        .right_i(value_i),
        .product_o(product)
    );
    lamafd_narrow #(
        .LANES(2),
        .IN_W (PRODUCT_W),
        .IN_F (ROTATION_F),
        .OUT_W(WIDTH),
        .OUT_F(0)
    ) u_narrow (
        .clk_i,
        .advance_i(1'b1),
        .exact_i  (product),
        .value_o,
        .saturated_o
    );
  end else begin : g_wire
    logic unused;

    assign unused = ^{clk_i, rotation_i, 1'(BACK)};
    assign {saturated_o, value_o} = {1'b0, value_i};
  end
endmodule
