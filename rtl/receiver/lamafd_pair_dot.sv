// The exact sum of conj(left) right over a beat's antennas, by Gauss's three products:
//   conj(a + jb) (c + jd) = (a + b) c + (d - c) b + j ((c + d) a - (a + b) c)
// Each is one DSP block with its pre-adder. The blocks of an odd antenna start a step later, and
// add the products of the antenna before it.
//
//   step                       what is ready, for an even antenna
//   1                          the operands
//   2                          the pre-adders' sums
//   3, 4                       the products
//   5                          their sums with the next antenna's
//   6 + $clog2(GROUPS)         product_o
module lamafd_pair_dot
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int SUM_W = 2 * PAIR_W + $clog2(2 * ANTENNAS_PER_BEAT)
) (
    input logic clk_i,
    input logic [ANTENNAS_PER_BEAT*2*PAIR_W-1:0] left_i,
    input logic [ANTENNAS_PER_BEAT*2*PAIR_W-1:0] right_i,
    output logic [2*SUM_W-1:0] product_o
);
  localparam int GROUPS = ceil_div(ANTENNAS_PER_BEAT, 2);
  localparam int PRODUCT_W = 2 * PAIR_W + 1;
  localparam int GROUP_W = PRODUCT_W + 1;

  for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
    localparam int ODD = antenna % 2;

    logic signed [PAIR_W-1:0] a, b, c, d, a_s1, b_s1, c_s1, d_s1;
    logic signed [PAIR_W:0] negated_s1;

    lamafd_delay #(
        .WIDTH(4 * PAIR_W),
        .DEPTH(ODD)
    ) u_skew (
        .clk_i,
        .advance_i(1'b1),
        .data_i({right_i[antenna*2*PAIR_W+:2*PAIR_W], left_i[antenna*2*PAIR_W+:2*PAIR_W]}),
        .data_o({d, c, b, a})
    );

    always_ff @(posedge clk_i) begin
      {a_s1, b_s1, c_s1, d_s1} <= {a, b, c, d};
      negated_s1 <= -((PAIR_W + 1)'(c));
    end

    for (genvar kind = 0; kind < 3; kind++) begin : g_kind
      logic signed [PAIR_W:0] sum_s2;
      logic signed [PAIR_W-1:0] factor_s2;
      (* use_dsp = "yes" *) logic signed [PRODUCT_W-1:0] product_s3;
      logic signed [GROUP_W-1:0] total_s4;

      always_ff @(posedge clk_i) begin
        if (kind == 0) sum_s2 <= (PAIR_W + 1)'(a_s1) + (PAIR_W + 1)'(b_s1);
        else if (kind == 1) sum_s2 <= (PAIR_W + 1)'(d_s1) + negated_s1;
        else sum_s2 <= (PAIR_W + 1)'(c_s1) + (PAIR_W + 1)'(d_s1);
        factor_s2  <= kind == 0 ? c_s1 : kind == 1 ? b_s1 : a_s1;
        product_s3 <= sum_s2 * factor_s2;
      end

      if (ODD != 0) begin : g_odd
        always_ff @(posedge clk_i)
          total_s4 <= GROUP_W'(product_s3) + g_antenna[antenna-1].g_kind[kind].total_s4;
      end else begin : g_even
        always_ff @(posedge clk_i) total_s4 <= GROUP_W'(product_s3);
      end
    end
  end

  for (genvar kind = 0; kind < 3; kind++) begin : g_sum
    logic [GROUPS*GROUP_W-1:0] groups;
    logic [GROUP_W+$clog2(GROUPS)-1:0] sum;

    for (genvar group = 0; group < GROUPS; group++) begin : g_group
      localparam int ALONE = 2 * group + 1 == ANTENNAS_PER_BEAT ? 1 : 0;

      lamafd_delay #(
          .WIDTH(GROUP_W),
          .DEPTH(ALONE)
      ) u_await_odd (
          .clk_i,
          .advance_i(1'b1),
          .data_i(g_antenna[2*group+1-ALONE].g_kind[kind].total_s4),
          .data_o(groups[group*GROUP_W+:GROUP_W])
      );
    end

    lamafd_sum #(
        .TERMS(GROUPS),
        .WIDTH(GROUP_W)
    ) u_sum (
        .clk_i,
        .advance_i(1'b1),
        .terms_i(groups),
        .sum_o(sum)
    );
  end

  always_ff @(posedge clk_i) begin
    product_o <= {SUM_W'(g_sum[2].sum - g_sum[0].sum), SUM_W'(g_sum[0].sum + g_sum[1].sum)};
  end
endmodule
