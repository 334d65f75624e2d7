// An exact signed product, with a DSP block's M and P registers. Latency MULTIPLY_LATENCY.
module lamafd_multiply #(
    parameter int LEFT_W  = 8,
    parameter int RIGHT_W = 8
) (
    input logic clk_i,
    input logic advance_i,
    input logic signed [LEFT_W-1:0] left_i,
    input logic signed [RIGHT_W-1:0] right_i,
    output logic signed [LEFT_W+RIGHT_W-1:0] product_o
);
  logic signed [LEFT_W+RIGHT_W-1:0] product_q;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      product_q <= left_i * right_i;
      product_o <= product_q;
    end
  end
endmodule
