// An exact complex product. Latency COMPLEX_LATENCY: that of the four products, and a step to add.
module lamafd_complex_multiply #(
    parameter int LEFT_W = 8,
    parameter int RIGHT_W = 8,
    parameter int CONJUGATE = 0  // conjugate the left operand
) (
    input logic clk_i,
    input logic advance_i,
    input logic [2*LEFT_W-1:0] left_i,
    input logic [2*RIGHT_W-1:0] right_i,
    output logic [2*(LEFT_W+RIGHT_W+1)-1:0] product_o
);
  localparam int TERM_W = LEFT_W + RIGHT_W;

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic [2*TERM_W-1:0] terms;

    for (genvar term = 0; term < 2; term++) begin : g_term
      lamafd_multiply #(
          .LEFT_W (LEFT_W),
          .RIGHT_W(RIGHT_W)
      ) u_multiply (
          .clk_i,
          .advance_i,
          .left_i(left_i[term*LEFT_W+:LEFT_W]),
          .right_i(right_i[(term^part)*RIGHT_W+:RIGHT_W]),
          .product_o(terms[term*TERM_W+:TERM_W])
      );
    end

    lamafd_sum #(
        .TERMS(2),
        .WIDTH(TERM_W),
        .ALTERNATE(part == CONJUGATE ? 1 : 0)
    ) u_sum (
        .clk_i,
        .advance_i,
        .terms_i(terms),
        .sum_o  (product_o[part*(TERM_W+1)+:TERM_W+1])
    );
  end
endmodule
