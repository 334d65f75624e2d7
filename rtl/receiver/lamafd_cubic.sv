// One real lane of the filter. Four dot products give a cubic's backward differences, of which
// order k is stored times 4^k. Three adders then step along the subcarriers, exactly.
//
// Each order works a step behind the next higher one. So all share one rounding, and each adder
// loads its difference just as the one above has its first value.
//
//   step   what is ready for order 3, counted from the last tap
//   1      the operands
//   2      their product
//   3      the sum
//   4      that sum, picked from the four
//   5      the difference
//   6      its register. That of order 0 has the cubic's first value at step 9
//   10     filtered_o has that value, and another at each further step
module lamafd_cubic
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic [AVERAGED_W-1:0] averaged_i,
    // These three have an entry for each order, which comes 3 - order steps late.
    input logic [4*COEFFICIENT_W-1:0] coefficients_i,
    input logic [3:0] first_s2_i,  // the first tap's product is ready
    input logic [3:0] last_s4_i,  // the sum has been picked
    input logic [1:0] order_s2_i,  // whose last product is ready
    output logic [FILTERED_W-1:0] filtered_o
);
  localparam int PRODUCT_W = AVERAGED_W + COEFFICIENT_W;
  // A sum starts from half of the last bit that is kept, so the DSP block does the rounding.
  localparam int DROPPED_W = max(AVERAGED_F + COEFFICIENT_F - POLYNOMIAL_F, 0);
  localparam int SUM_W = max(PRODUCT_W + $clog2(FILTER_TAPS), DROPPED_W + 2);
  localparam logic [SUM_W-1:0] HALF = SUM_W'(1) << DROPPED_W >> 1;
  localparam int KEPT_W = SUM_W - DROPPED_W;

  logic [4*AVERAGED_W-1:0] averaged_q;
  logic [KEPT_W-1:0] picked_s4;
  logic signed [POLYNOMIAL_W-1:0] difference_s5;
  logic [3:0] load_s5;
  logic [1:0] order_s3;
  logic [1:0] unused_saturated;

  always_ff @(posedge clk_i) averaged_q <= {averaged_i, averaged_q[AVERAGED_W+:3*AVERAGED_W]};

  lamafd_copy #(
      .WIDTH(6)
  ) u_control (
      .clk_i,
      .data_i({last_s4_i, order_s2_i}),
      .data_o({load_s5, order_s3})
  );

  for (genvar order = 0; order < 4; order++) begin : g_dot
    logic signed [AVERAGED_W-1:0] averaged_s1;
    logic signed [COEFFICIENT_W-1:0] coefficient_s1;
    (* use_dsp = "yes" *) logic signed [PRODUCT_W-1:0] product_s2;
    logic signed [SUM_W-1:0] so_far, sum_s3;
    logic [KEPT_W-1:0] kept;

    assign averaged_s1 = averaged_q[order*AVERAGED_W+:AVERAGED_W];
    assign so_far = first_s2_i[order] ? HALF : sum_s3;
    assign kept = sum_s3[DROPPED_W+:KEPT_W];

    always_ff @(posedge clk_i) begin
      coefficient_s1 <= coefficients_i[order*COEFFICIENT_W+:COEFFICIENT_W];
      product_s2 <= averaged_s1 * coefficient_s1;
      sum_s3 <= so_far + SUM_W'(product_s2);
    end
  end

  always_ff @(posedge clk_i) begin
    if (order_s3[1]) picked_s4 <= order_s3[0] ? g_dot[3].kept : g_dot[2].kept;
    else picked_s4 <= order_s3[0] ? g_dot[1].kept : g_dot[0].kept;
  end

  lamafd_narrow #(
      .IN_W (KEPT_W),
      .IN_F (AVERAGED_F + COEFFICIENT_F - DROPPED_W),
      .OUT_W(POLYNOMIAL_W),
      .OUT_F(POLYNOMIAL_F)
  ) u_difference (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(picked_s4),
      .value_o(difference_s5),
      .saturated_o(unused_saturated[0])
  );

  // Level n holds order 3 - n. In 16 steps, levels 1 to 3 reach 20, 216 and 1,680 times level 0.
  for (genvar level = 0; level < 4; level++) begin : g_level
    localparam int WIDTH = POLYNOMIAL_W + (level > 0 ? 2 + 3 * level : 0);
    logic signed [WIDTH-1:0] so_far, value_q;

    assign so_far = load_s5[3-level] ? WIDTH'(difference_s5) << 2 * level : value_q;

    if (level == 0) begin : g_constant
      always_ff @(posedge clk_i) value_q <= so_far;
    end else begin : g_adder
      always_ff @(posedge clk_i) value_q <= WIDTH'($signed(g_level[level-1].value_q)) + so_far;
    end
  end

  lamafd_narrow #(
      .IN_W (POLYNOMIAL_W + 11),
      .IN_F (POLYNOMIAL_F + 6),
      .OUT_W(FILTERED_W),
      .OUT_F(FILTERED_F)
  ) u_filtered (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(g_level[3].value_q),
      .value_o(filtered_o),
      .saturated_o(unused_saturated[1])
  );
endmodule
