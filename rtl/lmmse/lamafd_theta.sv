// The weight of the second estimate in the mix, theta = e0 / (e0 + e1).
// It is computed as 1 - e1 / (e0 + e1), which keeps tau0 - theta e0 accurate when theta is near 1.
//
//   step            what is ready
//   1               e0 + e1
//   DIVISOR_AT      its reciprocal
//   SHARE_AT        e1 / (e0 + e1)
//   THETA_LATENCY   theta, or 0 if both are 0 or the second estimate is unusable
module lamafd_theta
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic [EXCESS_W-1:0] first_i,
    input logic [EXCESS_W-1:0] second_i,
    input logic unusable_i,
    output logic [SHARE_W-1:0] theta_o
);
  localparam int TOTAL_W = EXCESS_W + 1;
  localparam int DIVISOR_AT = 1 + MANTISSA_LATENCY;
  localparam int SHARE_AT = DIVISOR_AT + DIVIDE_LATENCY;

  logic [TOTAL_W-1:0] total_s1;
  logic [RECIPROCAL_W-1:0] mantissa;
  logic [$clog2(TOTAL_W)-1:0] zeros;
  logic [EXCESS_W-1:0] second;
  logic [SHARE_W-1:0] share;
  logic [1:0] unused_value, unused_saturated;
  logic unusable_s1, mixes;

  always_ff @(posedge clk_i) begin
    {total_s1, unusable_s1} <= {TOTAL_W'(first_i) + TOTAL_W'(second_i), unusable_i};
    theta_o <= mixes && share < SHARE_ONE ? SHARE_ONE - share : '0;
  end

  lamafd_reciprocal #(
      .IN_W (TOTAL_W),
      .IN_F (EXCESS_F),
      .OUT_W(2),
      .OUT_F(0)
  ) u_reciprocal (
      .clk_i,
      .advance_i(1'b1),
      .x_i(total_s1),
      .mantissa_o(mantissa),
      .zeros_o(zeros),
      .value_o(unused_value),
      .saturated_o(unused_saturated[0])
  );
  lamafd_delay #(
      .WIDTH(EXCESS_W),
      .DEPTH(DIVISOR_AT)
  ) u_await_divisor (
      .clk_i,
      .advance_i(1'b1),
      .data_i(second_i),
      .data_o(second)
  );
  lamafd_divide #(
      .LANES(1),
      .SIGNED(0),
      .IN_W(EXCESS_W),
      .MANTISSA_W(RECIPROCAL_W),
      .PRODUCT_F(RECIPROCAL_F + TOTAL_W - 1),
      .MOST(TOTAL_W - 1),
      .AMOUNT_W($clog2(TOTAL_W)),
      .OUT_W(SHARE_W),
      .OUT_F(SHARE_F)
  ) u_share (
      .clk_i,
      .advance_i(1'b1),
      .value_i(second),
      .mantissa_i(mantissa),
      .amount_i(zeros),
      .value_o(share),
      .saturated_o(unused_saturated[1])
  );
  lamafd_delay #(
      .DEPTH(SHARE_AT - 1)
  ) u_mixes (
      .clk_i,
      .advance_i(1'b1),
      .data_i(total_s1 != '0 && !unusable_s1),
      .data_o(mixes)
  );
endmodule
