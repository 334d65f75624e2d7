// A sum of TERMS products a beat, from the beat marked first_i on. It wraps to SUM_W bits.
//
// Each DSP block adds its product to its neighbour's sum, so there is no tree of adders. For that,
// the last term comes first, and each term before it a step later.
//
//   step              what is ready
//   1                 the last term's operands. An adder in front of left_i goes into the DSP block
//   2                 their product
//   3                 the same, as the cascade's first sum
//   TERMS + 2         the beat's sum
//   CASCADE_LATENCY   the sum so far. With one term, that is step 3
module lamafd_cascade
  import lamafd_types_pkg::*;
#(
    parameter int TERMS = 2,
    parameter int OPERAND_W = 8,
    parameter int SUM_W = 20
) (
    input logic clk_i,
    input logic valid_i,  // at step CASCADE_LATENCY - 2
    input logic first_i,  // the same
    input logic [TERMS*OPERAND_W-1:0] left_i,
    input logic [TERMS*OPERAND_W-1:0] right_i,
    output logic [SUM_W-1:0] sum_o
);
  localparam int WIDE_W = max(SUM_W, 2 * OPERAND_W);

  logic [WIDE_W-1:0] beat_sum, sum_q;
  logic valid, first, unused_high_bits;

  for (genvar term = 0; term < TERMS; term++) begin : g_term
    logic signed [OPERAND_W-1:0] left_q, right_q;
    (* use_dsp = "yes" *) logic signed [2*OPERAND_W-1:0] product_q;
    logic signed [WIDE_W-1:0] total;

    always_ff @(posedge clk_i) begin
      left_q <= left_i[term*OPERAND_W+:OPERAND_W];
      right_q <= right_i[term*OPERAND_W+:OPERAND_W];
      product_q <= left_q * right_q;
    end

    if (TERMS == 1) begin : g_alone
      assign total = WIDE_W'(product_q);
    end else if (term == TERMS - 1) begin : g_start
      logic [2*OPERAND_W-1:0] alone_q;

      always_ff @(posedge clk_i) alone_q <= product_q;
      assign total = WIDE_W'($signed(alone_q));
    end else begin : g_add
      logic signed [WIDE_W-1:0] so_far;

      assign so_far = g_term[term+1].total;
      always_ff @(posedge clk_i) total <= so_far + WIDE_W'(product_q);
    end
  end

  lamafd_copy #(
      .WIDTH(2)
  ) u_control (
      .clk_i,
      .data_i({valid_i, first_i}),
      .data_o({valid, first})
  );

  always_ff @(posedge clk_i) if (valid) sum_q <= beat_sum + (first ? '0 : sum_q);

  assign beat_sum = g_term[0].total;
  assign sum_o = SUM_W'(sum_q);
  assign unused_high_bits = ^sum_q;
endmodule
