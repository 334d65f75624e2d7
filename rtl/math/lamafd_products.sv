// The exact sum of TERMS signed products. Latency MULTIPLY_LATENCY + $clog2(TERMS).
//
// DSP blocks work in pairs: the second starts a step later, and its own adder takes the first one's
// product. That saves half of the adders in LUTs. To subtract, it negates its right operand, so
// that should be the one that neighbouring instances share.
module lamafd_products
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int TERMS = 2,
    parameter int LEFT_W = 8,
    parameter int RIGHT_W = 8,
    parameter int ALTERNATE = 0  // subtract the odd terms
) (
    input logic clk_i,
    input logic advance_i,
    input logic [TERMS*LEFT_W-1:0] left_i,
    input logic [TERMS*RIGHT_W-1:0] right_i,
    output logic [LEFT_W+RIGHT_W+$clog2(TERMS)-1:0] sum_o
);
  localparam int PRODUCT_W = LEFT_W + RIGHT_W;
  localparam int NEGATED_W = RIGHT_W + ALTERNATE;
  localparam logic IN_DSPS = LEFT_W * RIGHT_W > LUT_PRODUCTS && fits_one_dsp(LEFT_W, NEGATED_W);
  localparam int GROUP = IN_DSPS && TERMS > 1 ? 2 : 1;
  localparam int GROUPS = ceil_div(TERMS, GROUP);
  localparam int GROUP_W = PRODUCT_W + GROUP - 1;

  logic [GROUPS*GROUP_W-1:0] groups;

  for (genvar group = 0; group < GROUPS; group++) begin : g_group
    localparam int FIRST = group * GROUP;
    logic signed [PRODUCT_W-1:0] first;

    lamafd_multiply #(
        .LEFT_W (LEFT_W),
        .RIGHT_W(RIGHT_W)
    ) u_first (
        .clk_i,
        .advance_i,
        .left_i(left_i[FIRST*LEFT_W+:LEFT_W]),
        .right_i(right_i[FIRST*RIGHT_W+:RIGHT_W]),
        .product_o(first)
    );

    if (GROUP == 2 && FIRST + 1 < TERMS) begin : g_pair
      logic signed [LEFT_W-1:0] left_s1, left;
      logic signed [RIGHT_W-1:0] right_s1;
      logic signed [NEGATED_W-1:0] signed_s1, right;
      (* use_dsp = "yes" *) logic signed [LEFT_W+NEGATED_W-1:0] second_q;
      logic signed [GROUP_W-1:0] sum_q;

      assign signed_s1 = ALTERNATE != 0 ? -(NEGATED_W'(right_s1)) : NEGATED_W'(right_s1);
      assign groups[group*GROUP_W+:GROUP_W] = sum_q;

      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          left_s1 <= left_i[(FIRST+1)*LEFT_W+:LEFT_W];
          right_s1 <= right_i[(FIRST+1)*RIGHT_W+:RIGHT_W];
          second_q <= left * right;
          sum_q <= GROUP_W'(first) + GROUP_W'(second_q);
        end
      end

      lamafd_delay #(
          .WIDTH(LEFT_W + NEGATED_W),
          .DEPTH(MULTIPLY_LATENCY - 2),
          .FAST (0)
      ) u_operands (
          .clk_i,
          .advance_i,
          .data_i({left_s1, signed_s1}),
          .data_o({left, right})
      );
    end else begin : g_single
      lamafd_delay #(
          .WIDTH(GROUP_W),
          .DEPTH(GROUP - 1)
      ) u_await_pairs (
          .clk_i,
          .advance_i,
          .data_i(GROUP_W'(first)),
          .data_o(groups[group*GROUP_W+:GROUP_W])
      );
    end
  end

  lamafd_sum #(
      .TERMS(GROUPS),
      .WIDTH(GROUP_W),
      .ALTERNATE(GROUP == 1 ? ALTERNATE : 0)
  ) u_sum (
      .clk_i,
      .advance_i,
      .terms_i(groups),
      .sum_o
  );
endmodule
