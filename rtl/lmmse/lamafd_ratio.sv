// The multiplier of an elimination step: a row's entry in the pivot's column, over the pivot. For a
// small pivot the ratio is coarse: it stands for 2^COARSE_OCTAVES times its value.
// Latency DIVIDE_LATENCY.
module lamafd_ratio
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic [ENTRY_W-1:0] entry_i,
    input divisor_t divisor_i,
    output logic [2*RATIO_W-1:0] ratio_o,
    output logic coarse_o,
    output logic saturated_o
);
  localparam int MOST = MOST_ZEROS + COARSE_OCTAVES;
  localparam int AMOUNT_W = $clog2(MOST + 1);
  localparam int MOST_FINE_ZEROS = COARSE_OCTAVES + DIVISOR_F - PIVOT_RECIPROCAL_F;

  logic [ZEROS_W-1:0] zeros;
  logic coarse;

  assign zeros  = divisor_i.zeros;
  assign coarse = $signed(32'(zeros)) > MOST_FINE_ZEROS;

  lamafd_divide #(
      .IN_W(FACTOR_W),
      .MANTISSA_W(PIVOT_RECIPROCAL_W),
      .PRODUCT_F(FACTOR_F + DIVISOR_F + COARSE_OCTAVES),
      .MOST(MOST),
      .AMOUNT_W(AMOUNT_W),
      .OUT_W(RATIO_W),
      .OUT_F(RATIO_F),
      .KEPT(1)
  ) u_divide (
      .clk_i,
      .advance_i(1'b1),
      .value_i(entry_i),
      .mantissa_i(divisor_i.mantissa),
      .amount_i(coarse ? AMOUNT_W'(zeros) : AMOUNT_W'(zeros) + AMOUNT_W'(COARSE_OCTAVES)),
      .value_o(ratio_o),
      .saturated_o
  );
  lamafd_delay #(
      .DEPTH(DIVIDE_LATENCY)
  ) u_coarse (
      .clk_i,
      .advance_i(1'b1),
      .data_i(coarse),
      .data_o(coarse_o)
  );
endmodule
