// An exact signed product. Latency MULTIPLY_LATENCY, for a DSP block's input, M and P registers.
// A small one is built of LUTs, as a sum with a term for each two bits of the narrower operand.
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

  logic signed [ LEFT_W-1:0] left_q;
  logic signed [RIGHT_W-1:0] right_q;

  always_ff @(posedge clk_i) if (advance_i) {left_q, right_q} <= {left_i, right_i};

  if (LEFT_W * RIGHT_W > LUT_PRODUCTS) begin : g_dsp
    logic signed [PRODUCT_W-1:0] product_q;

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        product_q <= left_q * right_q;
        product_o <= product_q;
      end
    end
  end else begin : g_luts
    localparam int DIGITS = ceil_div(LEFT_W > RIGHT_W ? RIGHT_W : LEFT_W, 2);
    localparam int TERM_W = max(LEFT_W, RIGHT_W) + 2;

    logic [2*DIGITS-1:0] digits;
    logic [TERM_W-1:0] once, thrice, negated;

    // With these multiples at hand, each bit of a term is one LUT. On a tie they are the right
    // operand's, which a dot product's neighbours share.
    assign digits  = LEFT_W > RIGHT_W ? (2 * DIGITS)'(right_q) : (2 * DIGITS)'(left_q);
    assign once    = LEFT_W > RIGHT_W ? TERM_W'(left_q) : TERM_W'(right_q);
    assign thrice  = once + (once << 1);
    assign negated = -once;

    for (genvar place = 0; place < DIGITS; place++) begin : g_term
      localparam int KEPT_W = 2 * place + TERM_W > PRODUCT_W ? TERM_W - 1 : TERM_W;
      logic signed [KEPT_W-1:0] term_q;
      logic [PRODUCT_W-1:0] total;
      logic [1:0] digit;

      assign digit = digits[2*place+:2];
      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          if (!digit[1]) term_q <= KEPT_W'(digit[0] ? once : '0);
          else if (place < DIGITS - 1) term_q <= KEPT_W'(digit[0] ? thrice : once << 1);
          else term_q <= KEPT_W'(digit[0] ? negated : negated << 1);  // the top digit has the sign
        end
      end

      if (place == 0) begin : g_lowest
        assign total = PRODUCT_W'(term_q);
      end else begin : g_higher
        logic [PRODUCT_W-1:0] below;
        assign below = g_term[place-1].total;
        assign total = {
          below[PRODUCT_W-1:2*place] + (PRODUCT_W - 2 * place)'(term_q), below[2*place-1:0]
        };
      end
    end

    always_ff @(posedge clk_i) if (advance_i) product_o <= g_term[DIGITS-1].total;
  end
endmodule
