// The exact sum of TERMS complex products. Latency MULTIPLY_LATENCY + $clog2(2 * TERMS), which is
// COMPLEX_LATENCY for one term.
//
// With GAUSS, a term takes three multipliers instead of four, whose operands have one more bit:
// (a + jb)(c + jd) = (a + b) c - b (c + d) + j ((a + b) c + a (d - c)). Those sums come before the
// first register, so the inputs must come from flip-flops.
module lamafd_complex_multiply #(
    parameter int TERMS = 1,
    parameter int LEFT_W = 8,
    parameter int RIGHT_W = 8,
    parameter int CONJUGATE = 0,  // conjugate the left terms
    parameter logic GAUSS = 1'b0
) (
    input logic clk_i,
    input logic advance_i,
    input logic [TERMS*2*LEFT_W-1:0] left_i,
    input logic [TERMS*2*RIGHT_W-1:0] right_i,
    output logic [2*(LEFT_W+RIGHT_W+$clog2(2*TERMS))-1:0] product_o
);
  localparam int SUM_W = LEFT_W + RIGHT_W + $clog2(2 * TERMS);

  // A DSP block's pre-adder would need a register before it. The carry from below, which also
  // serves to subtract, keeps these adders out of it.
  localparam int PART_W = (LEFT_W > RIGHT_W ? LEFT_W : RIGHT_W) + 1;

  function automatic logic [PART_W-1:0] add(input logic [PART_W-1:0] left,
                                            input logic [PART_W-1:0] right, input logic subtract);
    add = PART_W'(({left, 1'b1} + {right ^ {PART_W{subtract}}, subtract}) >> 1);
  endfunction

  if (GAUSS) begin : g_three
    logic [TERMS*(LEFT_W+1)-1:0] left_sums;
    logic [TERMS*RIGHT_W-1:0] right_re;
    logic [SUM_W-1:0] shared;

    for (genvar term = 0; term < TERMS; term++) begin : g_term
      logic signed [LEFT_W-1:0] a, b;

      assign {b, a} = left_i[term*2*LEFT_W+:2*LEFT_W];
      assign left_sums[term*(LEFT_W+1)+:LEFT_W+1] = (LEFT_W + 1)'(add(
          PART_W'(a), PART_W'(b), CONJUGATE != 0
      ));
      assign right_re[term*RIGHT_W+:RIGHT_W] = right_i[term*2*RIGHT_W+:RIGHT_W];
    end

    lamafd_products #(
        .TERMS  (TERMS),
        .LEFT_W (LEFT_W + 1),
        .RIGHT_W(RIGHT_W)
    ) u_shared (
        .clk_i,
        .advance_i,
        .left_i (left_sums),
        .right_i(right_re),
        .sum_o  (shared)
    );

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic [TERMS*LEFT_W-1:0] left_parts;
      logic [TERMS*(RIGHT_W+1)-1:0] right_sums;
      logic [SUM_W-1:0] own, sum_q;

      for (genvar term = 0; term < TERMS; term++) begin : g_term
        logic signed [RIGHT_W-1:0] c, d;

        assign {d, c} = right_i[term*2*RIGHT_W+:2*RIGHT_W];
        assign right_sums[term*(RIGHT_W+1)+:RIGHT_W+1] = (RIGHT_W + 1)'(add(
            PART_W'(d), PART_W'(c), part != 0
        ));
        assign left_parts[term*LEFT_W+:LEFT_W] = left_i[(2*term+1-part)*LEFT_W+:LEFT_W];
      end

      lamafd_products #(
          .TERMS  (TERMS),
          .LEFT_W (LEFT_W),
          .RIGHT_W(RIGHT_W + 1)
      ) u_own (
          .clk_i,
          .advance_i,
          .left_i (left_parts),
          .right_i(right_sums),
          .sum_o  (own)
      );

      always_ff @(posedge clk_i) begin
        if (advance_i) sum_q <= part == 0 && CONJUGATE == 0 ? shared - own : shared + own;
      end
      assign product_o[part*SUM_W+:SUM_W] = sum_q;
    end
  end else begin : g_four
    for (genvar part = 0; part < 2; part++) begin : g_part
      logic [TERMS*2*RIGHT_W-1:0] right;  // its parts are swapped for the imaginary part

      for (genvar index = 0; index < 2 * TERMS; index++) begin : g_swap
        assign right[index*RIGHT_W+:RIGHT_W] = right_i[(index^part)*RIGHT_W+:RIGHT_W];
      end

      lamafd_products #(
          .TERMS(2 * TERMS),
          .LEFT_W(LEFT_W),
          .RIGHT_W(RIGHT_W),
          .ALTERNATE(part == CONJUGATE ? 1 : 0)
      ) u_sum (
          .clk_i,
          .advance_i,
          .left_i,
          .right_i(right),
          .sum_o  (product_o[part*SUM_W+:SUM_W])
      );
    end
  end
endmodule
