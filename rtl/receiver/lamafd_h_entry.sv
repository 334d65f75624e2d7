// An entry of H: h = filtered weight 2^(octaves + LEAST_GAIN_OCTAVE), with Gauss's three products:
// (a + jb)(c + jd) = (a - b) d + a (c - d) + j ((a - b) d + b (c + d)). All antennas share the
// weight's sums, so they come from outside. DSP blocks add the first product to their own.
//
//   step                   what is ready
//   0                      filtered_i
//   1                      a - b, and imaginary_i, which is d
//   2                      sums_i, which is {c + d, c - d}
//   MULTIPLY_LATENCY + 2   the three products
//   MULTIPLY_LATENCY + 3   their sums, and octaves_i
//
// h_o follows octaves_i as in lamafd_octave_shift.
module lamafd_h_entry
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic [2*FILTERED_W-1:0] filtered_i,
    input logic [WEIGHT_W-1:0] imaginary_i,
    input logic [2*(WEIGHT_W+1)-1:0] sums_i,
    input logic [GAIN_OCTAVES_W-1:0] octaves_i,
    output logic [2*H_W-1:0] h_o
);
  localparam int SUM_W = WEIGHT_W + 1;
  localparam int PRODUCT_W = FILTERED_W + SUM_W;
  localparam logic IN_DSP = FILTERED_W * SUM_W > LUT_PRODUCTS && fits_one_dsp(FILTERED_W, SUM_W);
  localparam int SUMS_AT = 2;
  localparam int OPERANDS_LATE = IN_DSP ? MULTIPLY_LATENCY - 1 : 0;  // or lamafd_multiply waits

  logic signed [FILTERED_W-1:0] a, b;
  logic signed [FILTERED_W:0] difference_s1;
  logic signed [PRODUCT_W-1:0] shared, shared_q;
  logic [2*PRODUCT_W-1:0] exact;

  assign {b, a} = filtered_i;

  always_ff @(posedge clk_i) begin
    difference_s1 <= (FILTERED_W + 1)'(a) - (FILTERED_W + 1)'(b);
    shared_q <= shared;
  end

  lamafd_multiply #(
      .LEFT_W (FILTERED_W + 1),
      .RIGHT_W(WEIGHT_W)
  ) u_shared (
      .clk_i,
      .advance_i(1'b1),
      .left_i(difference_s1),
      .right_i(imaginary_i),
      .product_o(shared)
  );

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [FILTERED_W-1:0] left;
    logic signed [SUM_W-1:0] right;
    logic signed [PRODUCT_W-1:0] own, sum_q;

    lamafd_delay #(
        .WIDTH(FILTERED_W),
        .DEPTH(SUMS_AT + OPERANDS_LATE)
    ) u_await_shared (
        .clk_i,
        .advance_i(1'b1),
        .data_i(filtered_i[part*FILTERED_W+:FILTERED_W]),
        .data_o(left)
    );
    lamafd_delay #(
        .WIDTH(SUM_W),
        .DEPTH(OPERANDS_LATE)
    ) u_sum (
        .clk_i,
        .advance_i(1'b1),
        .data_i(sums_i[part*SUM_W+:SUM_W]),
        .data_o(right)
    );

    if (IN_DSP) begin : g_dsp
      (* use_dsp = "yes" *) logic signed [PRODUCT_W-1:0] product_q;

      always_ff @(posedge clk_i) product_q <= left * right;
      assign own = product_q;
    end else begin : g_apart
      lamafd_multiply #(
          .LEFT_W (FILTERED_W),
          .RIGHT_W(SUM_W)
      ) u_own (
          .clk_i,
          .advance_i(1'b1),
          .left_i(left),
          .right_i(right),
          .product_o(own)
      );
    end

    always_ff @(posedge clk_i) sum_q <= shared_q + own;
    assign exact[part*PRODUCT_W+:PRODUCT_W] = sum_q;
  end

  lamafd_octave_shift #(
      .LANES(2),
      .IN_W(PRODUCT_W),
      .IN_F(FILTERED_F + WEIGHT_F - LEAST_GAIN_OCTAVE),
      .AMOUNT_W(GAIN_OCTAVES_W),
      .OUT_W(H_W),
      .OUT_F(H_F)
  ) u_shift (
      .clk_i,
      .value_i (exact),
      .amount_i(octaves_i),
      .value_o (h_o)
  );
endmodule
