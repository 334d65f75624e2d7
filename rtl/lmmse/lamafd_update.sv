// A word of a row, less the ratio times the same columns of the pivot's row. The row's own entries
// come COMPLEX_LATENCY cycles after the other inputs, and the result ADD_LATENCY after them.
module lamafd_update
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic [2*RATIO_W-1:0] ratio_i,
    input logic coarse_i,
    input logic [FACTOR_LANES*ENTRY_W-1:0] pivot_row_i,
    input logic [FACTOR_LANES*ENTRY_W-1:0] row_i,
    output logic [FACTOR_LANES*ENTRY_W-1:0] row_o,
    output logic saturated_o
);
  localparam int PRODUCT_W = RATIO_W + FACTOR_W + 1;
  localparam int CHANGE_W = PRODUCT_W + COARSE_OCTAVES;
  // A change of four times the rows' range saturates any entry, so the adder can stop there.
  localparam int ENOUGH_W = max(FACTOR_W + RATIO_F + 3, 3);
  localparam int NEAR_W = ENOUGH_W < CHANGE_W ? ENOUGH_W : CHANGE_W;

  logic [FACTOR_LANES*2*NEAR_W-1:0] changes;
  logic next_coarse;

  lamafd_delay #(
      .DEPTH(COMPLEX_LATENCY - 1)
  ) u_await_products (
      .clk_i,
      .advance_i(1'b1),
      .data_i(coarse_i),
      .data_o(next_coarse)
  );

  for (genvar lane = 0; lane < FACTOR_LANES; lane++) begin : g_lane
    logic [2*PRODUCT_W-1:0] product;
    logic coarse;

    lamafd_copy u_coarse (
        .clk_i,
        .data_i(next_coarse),
        .data_o(coarse)
    );
    lamafd_complex_multiply #(
        .LEFT_W (FACTOR_W),
        .RIGHT_W(RATIO_W)
    ) u_multiply (
        .clk_i,
        .advance_i(1'b1),
        .left_i(pivot_row_i[lane*ENTRY_W+:ENTRY_W]),
        .right_i(ratio_i),
        .product_o(product)
    );

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [PRODUCT_W-1:0] fine;
      logic [CHANGE_W-1:0] change;
      logic negative, far;

      assign fine = product[part*PRODUCT_W+:PRODUCT_W];
      assign change = coarse ? CHANGE_W'(fine) <<< COARSE_OCTAVES : CHANGE_W'(fine);
      assign negative = fine[PRODUCT_W-1];
      assign far = change[CHANGE_W-1:NEAR_W-2] != {(CHANGE_W - NEAR_W + 2) {negative}};
      assign changes[(2*lane+part)*NEAR_W+:NEAR_W] = {
        negative, negative != far, change[NEAR_W-3:0]
      };
    end
  end

  lamafd_add #(
      .LANES(2 * FACTOR_LANES),
      .SUBTRACT(1),
      .LEFT_W(FACTOR_W),
      .LEFT_F(FACTOR_F),
      .RIGHT_W(NEAR_W),
      .RIGHT_F(RATIO_F + FACTOR_F),
      .OUT_W(FACTOR_W),
      .OUT_F(FACTOR_F)
  ) u_subtract (
      .clk_i,
      .advance_i(1'b1),
      .left_i(row_i),
      .right_i(changes),
      .value_o(row_o),
      .saturated_o
  );
endmodule
