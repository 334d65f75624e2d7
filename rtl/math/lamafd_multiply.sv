// An exact signed product. Latency MULTIPLY_LATENCY, for a DSP block's input, M and P registers.
// A small one is built of LUTs, as a sum with a term for each two bits of the narrower operand.
//
//   step   what is ready
//   1      the operands
//   2      their product, or its terms
//   3      product_o
module lamafd_multiply
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int LEFT_W  = 8,
    parameter int RIGHT_W = 8
) (
    input logic clk_i,
    input logic advance_i,
    input logic signed [LEFT_W-1:0] left_i,
    input logic signed [RIGHT_W-1:0] right_i,
    output logic signed [LEFT_W+RIGHT_W-1:0] product_o
);
  localparam int PRODUCT_W = LEFT_W + RIGHT_W;

  logic signed [ LEFT_W-1:0] left_s1;
  logic signed [RIGHT_W-1:0] right_s1;

  always_ff @(posedge clk_i) if (advance_i) {left_s1, right_s1} <= {left_i, right_i};

  if (LEFT_W * RIGHT_W > LUT_PRODUCTS) begin : g_dsp
    logic signed [PRODUCT_W-1:0] product_s2;

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        product_s2 <= left_s1 * right_s1;
        product_o  <= product_s2;
      end
    end
  end else begin : g_luts
    localparam int DIGITS = ceil_div(LEFT_W > RIGHT_W ? RIGHT_W : LEFT_W, 2);
    localparam int TERM_W = max(LEFT_W, RIGHT_W) + 2;

    logic [2*DIGITS-1:0] digits;
    logic [TERM_W-1:0] once, thrice, negated;

    // With these multiples at hand, each bit of a term is one LUT. On a tie they are the right
    // operand's, which a dot product's neighbours share.
    assign digits  = LEFT_W > RIGHT_W ? (2 * DIGITS)'(right_s1) : (2 * DIGITS)'(left_s1);
    assign once    = LEFT_W > RIGHT_W ? TERM_W'(left_s1) : TERM_W'(right_s1);
    assign thrice  = once + (once << 1);
    assign negated = -once;

    for (genvar place = 0; place < DIGITS; place++) begin : g_term
      localparam int KEPT_W = 2 * place + TERM_W > PRODUCT_W ? TERM_W - 1 : TERM_W;
      logic signed [KEPT_W-1:0] term_s2;
      logic [PRODUCT_W-1:0] total;
      logic [1:0] digit;

      assign digit = digits[2*place+:2];
      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          if (!digit[1]) term_s2 <= KEPT_W'(digit[0] ? once : '0);
          else if (place < DIGITS - 1) term_s2 <= KEPT_W'(digit[0] ? thrice : once << 1);
          else term_s2 <= KEPT_W'(digit[0] ? negated : negated << 1);  // the top digit has the sign
        end
      end

      if (place == 0) begin : g_lowest
        assign total = PRODUCT_W'(term_s2);
      end else begin : g_higher
        logic [PRODUCT_W-1:0] below;
        assign below = g_term[place-1].total;
        assign total = {
          below[PRODUCT_W-1:2*place] + (PRODUCT_W - 2 * place)'(term_s2), below[2*place-1:0]
        };
      end
    end

    always_ff @(posedge clk_i) if (advance_i) product_o <= g_term[DIGITS-1].total;
  end
endmodule
