// Fusion: the precision-weighted mean of the equalizers' estimates. It takes the sums of their
// votes (rho z, rho), and gives z = sum(rho z)/sum(rho), variance = 1/sum(rho), and the LLRs.
//
//   step                 what is ready
//   MANTISSA_LATENCY     the mantissa of 1/sum(rho), and its shift
//   + 1                  sum(rho z), shifted as much
//   NUMERATOR_AT         the same, rounded
//   RECIPROCAL_LATENCY   the variance
//   LLR_LATENCY          the LLRs
//   OUT_AT               z
module lamafd_fusion
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input votes_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output fused_t out_o
);
  localparam int SHIFTED_W = WEIGHTED_SUM_W + RHO_SUM_W - 1;

  localparam int NUMERATOR_AT = MANTISSA_LATENCY + 2;
  localparam int OUT_AT = NUMERATOR_AT + SCALE_LATENCY;

  fused_t out;
  logic [USERS_PER_BEAT*2*Z_W-1:0] z;
  logic [USERS_PER_BEAT*VARIANCE_W-1:0] variances;
  logic [LLRS_PER_BEAT*LLR_W-1:0] llrs;
  logic [USERS_PER_BEAT-1:0] saturated;
  logic [index_width(USER_BEATS)-1:0] unused_beat;
  logic last_beat, last_out;

  assign out.z = z;
  assign out.variance = variances;
  assign out.llr = llrs;
  assign out.saturated = saturated;
  assign out.last_user = last_out;

  lamafd_counter #(
      .COUNT(USER_BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (in_valid_i && in_ready_o),
      .count_o(unused_beat),
      .last_o (last_beat)
  );
  lamafd_delay #(
      .DEPTH(OUT_AT)
  ) u_last (
      .clk_i,
      .advance_i(1'b1),
      .data_i(last_beat),
      .data_o(last_out)
  );

  lamafd_pipeline #(
      .WIDTH  (FUSED_W),
      .LATENCY(OUT_AT)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .result_i(out),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    votes_t in;
    logic [2*WEIGHTED_SUM_W-1:0] votes, votes_at_zeros;
    logic [RHO_SUM_W-1:0] precision;

    assign in = in_i[user_lane*VOTES_W+:VOTES_W];
    assign votes = in.weighted;
    assign precision = in.rho;

    // Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of rho.

    logic [RECIPROCAL_W-1:0] mantissa, mantissa_at_numerator;
    logic [$clog2(RHO_SUM_W)-1:0] zeros;
    logic [VARIANCE_W-1:0] inverse, variance;
    logic [2*SHIFTED_W-1:0] shifted;
    logic [2*NUMERATOR_W-1:0] numerator;
    logic [2*Z_W-1:0] z_out;
    logic [LLRS*LLR_W-1:0] llr;
    logic unheard, numerator_saturated, numerator_saturated_out, z_saturated;
    logic unused_variance_saturated;

    lamafd_reciprocal #(
        .IN_W (RHO_SUM_W),
        .IN_F (RHO_F),
        .OUT_W(VARIANCE_W),
        .OUT_F(VARIANCE_F)
    ) u_reciprocal (
        .clk_i,
        .advance_i(1'b1),
        .x_i(precision),
        .mantissa_o(mantissa),
        .zeros_o(zeros),
        .value_o(inverse),
        .saturated_o(unused_variance_saturated)
    );
    lamafd_delay #(
        .WIDTH(2 * WEIGHTED_SUM_W),
        .DEPTH(MANTISSA_LATENCY),
        .FAST (1)
    ) u_await_zeros (
        .clk_i,
        .advance_i(1'b1),
        .data_i(votes),
        .data_o(votes_at_zeros)
    );

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [WEIGHTED_SUM_W-1:0] total;
      logic [SHIFTED_W-1:0] shifted_q;

      assign total = votes_at_zeros[part*WEIGHTED_SUM_W+:WEIGHTED_SUM_W];
      always_ff @(posedge clk_i) shifted_q <= SHIFTED_W'(total) << zeros;
      assign shifted[part*SHIFTED_W+:SHIFTED_W] = shifted_q;
    end

    lamafd_narrow #(
        .LANES(2),
        .IN_W (SHIFTED_W),
        .IN_F (WEIGHTED_F + RHO_SUM_W - 1 - RHO_F),
        .OUT_W(NUMERATOR_W),
        .OUT_F(NUMERATOR_F)
    ) u_numerator (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(shifted),
        .value_o(numerator),
        .saturated_o(numerator_saturated)
    );
    lamafd_delay #(
        .WIDTH(RECIPROCAL_W),
        .DEPTH(NUMERATOR_AT - MANTISSA_LATENCY)
    ) u_await_numerator (
        .clk_i,
        .advance_i(1'b1),
        .data_i(mantissa),
        .data_o(mantissa_at_numerator)
    );
    lamafd_scale #(
        .IN_W(NUMERATOR_W),
        .FACTOR_W(RECIPROCAL_W),
        .PRODUCT_F(NUMERATOR_F + RECIPROCAL_F),
        .OUT_W(Z_W),
        .OUT_F(Z_F)
    ) u_z (
        .clk_i,
        .advance_i(1'b1),
        .value_i(numerator),
        .factor_i(mantissa_at_numerator),
        .value_o(z_out),
        .saturated_o(z_saturated)
    );
    lamafd_llr u_llr (
        .clk_i,
        .advance_i(1'b1),
        .weighted_i(votes),
        .rho_i(precision),
        .modulation_i(in.flags.label.modulation),
        .llr_o(llr)
    );

    // The variance is never 0, and it is the largest value where sum(rho) = 0.
    lamafd_delay #(
        .DEPTH(RECIPROCAL_LATENCY)
    ) u_unheard (
        .clk_i,
        .advance_i(1'b1),
        .data_i(precision == '0),
        .data_o(unheard)
    );
    assign variance = unheard ? '1 : inverse | VARIANCE_W'(inverse == '0);

    flags_t flags;
    logic [VARIANCE_W-1:0] variance_out;
    logic [LLRS*LLR_W-1:0] llr_out;
    logic empty, unused_flags;

    lamafd_delay #(
        .WIDTH(VARIANCE_W),
        .DEPTH(OUT_AT - RECIPROCAL_LATENCY)
    ) u_variance_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i(variance),
        .data_o(variance_out)
    );
    lamafd_delay #(
        .WIDTH(LLRS * LLR_W),
        .DEPTH(OUT_AT - LLR_LATENCY)
    ) u_llr_out (
        .clk_i,
        .advance_i(1'b1),
        .data_i(llr),
        .data_o(llr_out)
    );
    lamafd_delay #(
        .DEPTH(OUT_AT - NUMERATOR_AT)
    ) u_numerator_saturated (
        .clk_i,
        .advance_i(1'b1),
        .data_i(numerator_saturated),
        .data_o(numerator_saturated_out)
    );
    lamafd_delay #(
        .WIDTH(FLAGS_W),
        .DEPTH(OUT_AT)
    ) u_flags (
        .clk_i,
        .advance_i(1'b1),
        .data_i(in.flags),
        .data_o(flags)
    );

    assign empty = is_empty(user_lane, USERS_PER_BEAT, last_out);
    assign z[user_lane*2*Z_W+:2*Z_W] = empty ? '0 : z_out;
    assign variances[user_lane*VARIANCE_W+:VARIANCE_W] = empty ? '0 : variance_out;
    assign llrs[user_lane*LLRS*LLR_W+:LLRS*LLR_W] = empty ? '0 : llr_out;
    assign saturated[user_lane] =
        !empty && (flags.saturated || numerator_saturated_out || z_saturated);
    assign unused_flags = ^flags;

    if (user_lane == 0) begin : g_first
      assign out.tag = flags.tag;
      assign out.bad_frame = flags.bad_frame;
    end
  end
endmodule
