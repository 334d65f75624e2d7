// An exact signed product. Latency MULTIPLY_LATENCY, for a DSP block's input, M and P registers. A
// small one is built of LUTs, as a sum with a term for each two bits of the narrower operand. A
// wide one takes two DSP blocks. If a design has any, all its products take one more step.
//
//   step                   what is ready
//   MULTIPLY_LATENCY - 2   the operands
//   MULTIPLY_LATENCY - 1   their product, or its terms
//   MULTIPLY_LATENCY       product_o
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
  localparam int NARROW_W = LEFT_W > RIGHT_W ? RIGHT_W : LEFT_W;
  localparam int LOW_W = 17;  // of a DSP block's 18 by 25 bits, without the sign

  logic signed [LEFT_W-1:0] left_s1, left;
  logic signed [RIGHT_W-1:0] right_s1, right;

  always_ff @(posedge clk_i) if (advance_i) {left_s1, right_s1} <= {left_i, right_i};

  lamafd_delay #(
      .WIDTH(PRODUCT_W),
      .DEPTH(MULTIPLY_LATENCY - 3)
  ) u_operands (
      .clk_i,
      .advance_i,
      .data_i({left_s1, right_s1}),
      .data_o({left, right})
  );

  if (WIDE_PRODUCTS && !fits_one_dsp(LEFT_W, RIGHT_W)) begin : g_two_dsps
    // One operand is cut. The product of its low bits starts a step early, and joins the other.
    localparam int CUT_W = NARROW_W > 18 ? NARROW_W : PRODUCT_W - NARROW_W;
    localparam int WHOLE_W = PRODUCT_W - CUT_W;
    localparam int HIGH_W = PRODUCT_W - LOW_W;

    logic signed [WHOLE_W-1:0] whole_s1, whole_s2;
    logic signed [LOW_W:0] low_s1;
    logic signed [CUT_W-LOW_W-1:0] high_s2;
    (* use_dsp = "yes" *) logic signed [WHOLE_W+LOW_W-1:0] low_s2;
    (* use_dsp = "yes" *) logic signed [HIGH_W-1:0] high_s3;
    logic [WHOLE_W+LOW_W-1:0] low_s3;

    assign whole_s1 = CUT_W == LEFT_W ? WHOLE_W'(right_s1) : WHOLE_W'(left_s1);
    assign whole_s2 = CUT_W == LEFT_W ? WHOLE_W'(right) : WHOLE_W'(left);
    assign low_s1   = {1'b0, CUT_W == LEFT_W ? LOW_W'(left_s1) : LOW_W'(right_s1)};
    assign high_s2  = (CUT_W - LOW_W)'((CUT_W == LEFT_W ? CUT_W'(left) : CUT_W'(right)) >> LOW_W);

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        low_s2 <= whole_s1 * low_s1;
        low_s3 <= low_s2;
        high_s3 <= whole_s2 * high_s2;
        product_o <= {high_s3 + HIGH_W'($signed(low_s3[LOW_W+:WHOLE_W])), low_s3[0+:LOW_W]};
      end
    end
  end else if (LEFT_W * RIGHT_W > LUT_PRODUCTS) begin : g_dsp
    (* use_dsp = "yes" *) logic signed [PRODUCT_W-1:0] product_q;

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        product_q <= left * right;
        product_o <= product_q;
      end
    end
  end else begin : g_luts
    localparam int DIGITS = ceil_div(NARROW_W, 2);
    localparam int TERM_W = max(LEFT_W, RIGHT_W) + 2;

    logic [2*DIGITS-1:0] digits;
    logic [TERM_W-1:0] once, thrice, negated;

    // With these multiples at hand, each bit of a term is one LUT. On a tie they are the right
    // operand's, which a dot product's neighbours share.
    assign digits  = LEFT_W > RIGHT_W ? (2 * DIGITS)'(right) : (2 * DIGITS)'(left);
    assign once    = LEFT_W > RIGHT_W ? TERM_W'(left) : TERM_W'(right);
    assign thrice  = once + (once << 1);
    assign negated = -once;

    for (genvar index = 0; index < DIGITS; index++) begin : g_term
      localparam int KEPT_W = 2 * index + TERM_W > PRODUCT_W ? TERM_W - 1 : TERM_W;
      logic signed [KEPT_W-1:0] term_q;
      (* use_dsp = "no" *) logic [PRODUCT_W-1:0] total;
      logic [1:0] digit;

      assign digit = digits[2*index+:2];
      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          if (!digit[1]) term_q <= KEPT_W'(digit[0] ? once : '0);
          else if (index < DIGITS - 1) term_q <= KEPT_W'(digit[0] ? thrice : once << 1);
          else term_q <= KEPT_W'(digit[0] ? negated : negated << 1);  // the top digit has the sign
        end
      end

      if (index == 0) begin : g_lowest
        assign total = PRODUCT_W'(term_q);
      end else begin : g_higher
        logic [PRODUCT_W-1:0] below;
        assign below = g_term[index-1].total;
        assign total = {
          below[PRODUCT_W-1:2*index] + (PRODUCT_W - 2 * index)'(term_q), below[2*index-1:0]
        };
      end
    end

    always_ff @(posedge clk_i) if (advance_i) product_o <= g_term[DIGITS-1].total;
  end
endmodule
