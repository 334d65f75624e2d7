// Max-log LLRs in the bit order of TS 38.211. Latency LLR_LATENCY.
//
// With levels at odd multiples of d, let u = 4 d sum(rho z) and r = 4 d^2 sum(rho). A dimension's
// first LLR is u, plus u's excess over each threshold 2r, 4r ... between two levels. Gray mapping
// mirrors the levels, so the next bit is the same with half of them, for u folded about their
// middle. Bit plane i has 2^i levels on each side of 0. Smaller modulations skip the top ones.
//
// All of an LLR's terms have the sign of u. So if u is far beyond the LLRs' range, they cannot
// change the result, and if a threshold is, its term is 0. The terms thus need only NEAR_W bits.
//
//   step                   what is ready
//   1                      the modulation's constants
//   1 + MULTIPLY_LATENCY   u and r
//   + THIRDS               3 r, 5 r and 7 r, where there are such thresholds; then each fold's step
//   LLR_LATENCY - 1        every plane's sum
//   LLR_LATENCY            the same, rounded
module lamafd_llr
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic advance_i,
    input logic [2*WEIGHTED_SUM_W-1:0] weighted_i,
    input logic [RHO_SUM_W-1:0] rho_i,
    input logic [1:0] modulation_i,
    output logic [LLRS*LLR_W-1:0] llr_o
);
  localparam int SUM_W = LLR_SUM_W;
  localparam int U_W = WEIGHTED_SUM_W + LLR_CONSTANT_W + 1;
  localparam int THIRDS = MODULATION > 1 ? 1 : 0;
  localparam int R_W = RHO_SUM_W + LLR_CONSTANT_W + 2;
  localparam int TWICE_THE_RANGE_W = max(LLR_W + 1 - LLR_F + LLR_SUM_F, 2);
  localparam int NEAR_W = TWICE_THE_RANGE_W < SUM_W ? TWICE_THE_RANGE_W : SUM_W;
  localparam int ODD_W = NEAR_W + 3;
  localparam int TOTAL_W = NEAR_W + MODULATION;

  logic [2*WEIGHTED_SUM_W-1:0] weighted_s1;
  logic [RHO_SUM_W-1:0] rho_s1;
  logic [LLR_CONSTANT_W-1:0] evidence_scale_s1, spacing_scale_s1;
  logic [1:0] code, code_at_products, code_at_sums;

  assign code = MODULATION > 0 ? modulation_i : '0;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      {weighted_s1, rho_s1} <= {weighted_i, rho_i};
      // A multiplexer of constants, since a variable shift's amount would take a DSP block.
      for (int each = 0; each <= MODULATION; each++) begin
        if (each == 0 || code == 2'(each)) begin
          evidence_scale_s1 <= LLR_CONSTANT_W'(EVIDENCE_SCALE_TABLE >> each * LLR_CONSTANT_W);
          spacing_scale_s1  <= LLR_CONSTANT_W'(SPACING_SCALE_TABLE >> each * LLR_CONSTANT_W);
        end
      end
    end
  end

  logic signed [R_W-1:0] spacing;
  logic [2*SUM_W-1:0] evidence;

  lamafd_multiply #(
      .LEFT_W (RHO_SUM_W + 1),
      .RIGHT_W(LLR_CONSTANT_W + 1)
  ) u_spacing (
      .clk_i,
      .advance_i,
      .left_i({1'b0, rho_s1}),
      .right_i({1'b0, spacing_scale_s1}),
      .product_o(spacing)
  );

  for (genvar part = 0; part < 2; part++) begin : g_evidence
    logic signed [U_W-1:0] product;

    lamafd_multiply #(
        .LEFT_W (WEIGHTED_SUM_W),
        .RIGHT_W(LLR_CONSTANT_W + 1)
    ) u_multiply (
        .clk_i,
        .advance_i,
        .left_i(weighted_s1[part*WEIGHTED_SUM_W+:WEIGHTED_SUM_W]),
        .right_i({1'b0, evidence_scale_s1}),
        .product_o(product)
    );
    assign evidence[part*SUM_W+:SUM_W] =
        SUM_W'(product) << (LLR_SUM_F - WEIGHTED_F - LLR_CONSTANT_F);
  end

  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(1 + MULTIPLY_LATENCY + THIRDS)
  ) u_await_products (
      .clk_i,
      .advance_i,
      .data_i(code),
      .data_o(code_at_products)
  );

  // Multiples of r, as shifts: a product would take a DSP block, without its registers.
  logic [SUM_W-1:0] new_r, first_r;
  logic [ODD_W-1:0] near_r;
  logic [2*SUM_W-1:0] first_u;
  logic [4*ODD_W-1:0] odd_multiples;
  logic first_r_far;

  assign new_r  = SUM_W'(spacing) << (LLR_SUM_F - RHO_F - LLR_CONSTANT_F);
  assign near_r = ODD_W'(new_r[NEAR_W-1:0]);

  lamafd_delay #(
      .WIDTH(3 * SUM_W + 1 + 4 * ODD_W),
      .DEPTH(THIRDS)
  ) u_multiples (
      .clk_i,
      .advance_i,
      .data_i({
        evidence,
        new_r,
        new_r >> NEAR_W != '0,
        (near_r << 3) - near_r,
        (near_r << 2) + near_r,
        (near_r << 1) + near_r,
        near_r
      }),
      .data_o({first_u, first_r, first_r_far, odd_multiples})
  );

  // One adder does both: subtracting is adding the complement, with a carry from below.
  function automatic logic [SUM_W-1:0] add(input logic [SUM_W-1:0] left,
                                           input logic [SUM_W-1:0] right, input logic subtract);
    add = SUM_W'(({left, 1'b1} + {right ^ {SUM_W{subtract}}, subtract}) >> 1);
  endfunction

  // Each fold takes a cycle, and a plane with half the terms has one level of adders less.
  logic [LLRS*TOTAL_W-1:0] by_plane;

  for (genvar fold = 0; fold <= MODULATION; fold++) begin : g_plane
    localparam int PLANE = MODULATION - fold;
    localparam int LEVELS = 1 << PLANE;
    logic [2*SUM_W-1:0] u;
    logic [SUM_W-1:0] r;
    logic [4*ODD_W-1:0] odd;  // r, 3 r, 5 r and 7 r, unless r_far
    logic [1:0] own_code;
    logic r_far, unused_multiples;

    assign unused_multiples = ^{r, r_far, odd};

    if (fold == 0) begin : g_first
      assign u = first_u;
      assign {r, r_far, odd} = {first_r, first_r_far, odd_multiples};
      assign own_code = code_at_products;
    end else begin : g_folded
      logic [SUM_W-1:0] middle, re, im;

      assign middle   = g_plane[fold-1].r << (PLANE + 1);
      assign {im, re} = g_plane[fold-1].u;

      lamafd_delay #(
          .WIDTH(3 + 3 * SUM_W + 4 * ODD_W)
      ) u_fold (
          .clk_i,
          .advance_i,
          .data_i({
            g_plane[fold-1].own_code,
            g_plane[fold-1].r,
            g_plane[fold-1].r_far,
            g_plane[fold-1].odd,
            g_plane[fold-1].own_code <= 2'(PLANE) ? {im, re} : {add(
                middle, im, !im[SUM_W-1]
            ), add(
                middle, re, !re[SUM_W-1]
            )}
          }),
          .data_o({own_code, r, r_far, odd, u})
      );
    end

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [SUM_W-1:0] value;
      logic signed [NEAR_W-1:0] near;
      logic [LEVELS*NEAR_W-1:0] terms;
      logic signed [NEAR_W+PLANE-1:0] sum;
      logic negative;

      assign value = u[part*SUM_W+:SUM_W];
      assign negative = value[SUM_W-1];
      assign near = {negative, value[NEAR_W-2:0]};

      for (genvar j = 0; j < LEVELS; j++) begin : g_threshold
        logic [NEAR_W-1:0] term, term_q;

        if (j == 0) begin : g_own
          assign term = value == SUM_W'(near) ? near : {negative, {(NEAR_W - 1) {!negative}}};
        end else begin : g_excess
          localparam int TWOS = $clog2(j & -j);  // 2 j is odd times 2^(TWOS + 1)
          logic [ODD_W:0] threshold;
          logic [NEAR_W-1:0] excess;
          logic far;

          assign threshold = {odd[(j>>TWOS)/2*ODD_W+:ODD_W], 1'b0} << TWOS;
          assign far = r_far || threshold[ODD_W:NEAR_W-1] != '0;
          assign excess = NEAR_W'(add(SUM_W'(near), SUM_W'(threshold[NEAR_W-2:0]), !negative));
          assign term = !far && excess[NEAR_W-1] == negative ? excess : '0;
        end

        always_ff @(posedge clk_i) if (advance_i) term_q <= term;
        assign terms[j*NEAR_W+:NEAR_W] = term_q;
      end

      lamafd_sum #(
          .TERMS(LEVELS),
          .WIDTH(NEAR_W)
      ) u_sum (
          .clk_i,
          .advance_i,
          .terms_i(terms),
          .sum_o  (sum)
      );
      assign by_plane[(2*fold+part)*TOTAL_W+:TOTAL_W] = TOTAL_W'(sum);
    end
  end

  logic [LLRS*LLR_W-1:0] narrowed, in_order;
  logic unused_saturated;

  lamafd_narrow #(
      .LANES(LLRS),
      .IN_W (TOTAL_W),
      .IN_F (LLR_SUM_F),
      .OUT_W(LLR_W),
      .OUT_F(LLR_F)
  ) u_llr (
      .clk_i,
      .advance_i,
      .exact_i(by_plane),
      .value_o(narrowed),
      .saturated_o(unused_saturated)
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(2)
  ) u_await_sums (
      .clk_i,
      .advance_i,
      .data_i(g_plane[MODULATION].own_code),
      .data_o(code_at_sums)
  );

  // The planes that were skipped are shifted out, which leaves 0 for the bits that a user lacks.
  always_comb begin
    in_order = narrowed;
    for (int each = 0; each < MODULATION; each++) begin
      if (code_at_sums == 2'(each)) in_order = narrowed >> 2 * LLR_W * (MODULATION - each);
    end
  end

  // Decoders negate LLRs, so the most negative value is left out.
  for (genvar bit_index = 0; bit_index < LLRS; bit_index++) begin : g_symmetric
    logic [LLR_W-1:0] llr;
    assign llr = in_order[bit_index*LLR_W+:LLR_W];
    assign llr_o[bit_index*LLR_W+:LLR_W] = llr | LLR_W'(llr == LLR_W'(1) << (LLR_W - 1));
  end
endmodule
