// Adds the clusters' votes, one user a beat: z = sum(rho z)/sum(rho), variance = 1/sum(rho) and
// LLR = 2 sqrt(2) sum(rho z). Clusters that disagree on a vector's tag or on the end of a channel
// raise bad_frame.
module lamafd_fusion
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic [CLUSTERS-1:0] in_valid_i,
    output logic [CLUSTERS-1:0] in_ready_o,
    input logic [CLUSTERS*VOTE_W-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output fused_t out_o
);
  localparam int LEVELS = $clog2(CLUSTERS);
  localparam int VOTES_W = WEIGHTED_W + LEVELS;
  localparam int PRECISION_W = RHO_W + LEVELS;
  localparam int SHIFTED_W = VOTES_W + PRECISION_W - 1;

  // Cycles after the adder trees.
  localparam int LLR_AT = MULTIPLY_LATENCY + 1;
  localparam int NUMERATOR_AT = MANTISSA_LATENCY + 2;
  localparam int OUT_AT = NUMERATOR_AT + MULTIPLY_LATENCY + 1;

  logic [CLUSTERS-1:0] valid, saturated, bad_frame;
  logic [CLUSTERS*WEIGHTED_W-1:0] weighted_re, weighted_im;
  logic [CLUSTERS*RHO_W-1:0] rho;
  logic [TAG_W:0] identity[CLUSTERS];  // {last, tag}
  logic [index_width(USERS)-1:0] unused_user;
  logic advance, issue, last_user;

  assign issue = advance && &valid;

  for (genvar c = 0; c < CLUSTERS; c++) begin : g_cluster
    vote_t  vote;
    flags_t flags;
    logic [WEIGHTED_W-1:0] re, im;

    // A cluster's pipeline moves only while it sees ready, so ready must not wait for its valid.
    lamafd_skid #(
        .WIDTH(VOTE_W)
    ) u_in (
        .clk_i,
        .rst_i,
        .in_valid_i(in_valid_i[c]),
        .in_ready_o(in_ready_o[c]),
        .in_i(in_i[c*VOTE_W+:VOTE_W]),
        .out_valid_o(valid[c]),
        .out_ready_i(issue),
        .out_o(vote)
    );

    assign flags = vote.flags;
    assign identity[c] = {flags.last, flags.tag};
    assign {im, re} = vote.weighted;
    assign weighted_re[c*WEIGHTED_W+:WEIGHTED_W] = re;
    assign weighted_im[c*WEIGHTED_W+:WEIGHTED_W] = im;
    assign rho[c*RHO_W+:RHO_W] = vote.rho;
    assign saturated[c] = flags.saturated;
    assign bad_frame[c] = flags.bad_frame || identity[c] != identity[0];
  end

  lamafd_counter #(
      .COUNT(USERS)
  ) u_user (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(unused_user),
      .last_o (last_user)
  );

  logic [2*VOTES_W-1:0] votes, votes_at_zeros;
  logic [PRECISION_W-1:0] precision;

  lamafd_sum #(
      .TERMS(CLUSTERS),
      .WIDTH(WEIGHTED_W)
  ) u_votes_re (
      .clk_i,
      .advance_i(advance),
      .terms_i(weighted_re),
      .sum_o(votes[0+:VOTES_W])
  );
  lamafd_sum #(
      .TERMS(CLUSTERS),
      .WIDTH(WEIGHTED_W)
  ) u_votes_im (
      .clk_i,
      .advance_i(advance),
      .terms_i(weighted_im),
      .sum_o(votes[VOTES_W+:VOTES_W])
  );
  lamafd_sum #(
      .TERMS (CLUSTERS),
      .WIDTH (RHO_W),
      .SIGNED(0)
  ) u_precision (
      .clk_i,
      .advance_i(advance),
      .terms_i(rho),
      .sum_o(precision)
  );

  // Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of rho.

  logic [RECIPROCAL_W-1:0] mantissa, mantissa_at_numerator;
  logic [$clog2(PRECISION_W)-1:0] zeros;
  logic [VARIANCE_W-1:0] inverse, variance, variance_out;
  logic [2*SHIFTED_W-1:0] shifted;
  logic [2*NUMERATOR_W-1:0] numerator;
  logic [2*Z_W-1:0] z;
  logic [2*LLR_W-1:0] llr, symmetric_llr, llr_out;
  logic unheard, numerator_saturated, numerator_saturated_out, z_saturated;
  logic unused_variance_saturated, unused_llr_saturated;
  logic [LLR_SCALE_W-1:0] llr_scale;

  assign llr_scale = LLR_SCALE;  // Icarus 11 takes an imported name in a port list for a new net

  lamafd_reciprocal #(
      .IN_W (PRECISION_W),
      .IN_F (RHO_F),
      .OUT_W(VARIANCE_W),
      .OUT_F(VARIANCE_F)
  ) u_reciprocal (
      .clk_i,
      .advance_i(advance),
      .x_i(precision),
      .mantissa_o(mantissa),
      .zeros_o(zeros),
      .value_o(inverse),
      .saturated_o(unused_variance_saturated)
  );
  lamafd_delay #(
      .WIDTH(2 * VOTES_W),
      .DEPTH(MANTISSA_LATENCY)
  ) u_await_zeros (
      .clk_i,
      .advance_i(advance),
      .data_i(votes),
      .data_o(votes_at_zeros)
  );

  for (genvar part = 0; part < 2; part++) begin : g_part
    localparam logic [LLR_W-1:0] MOST_NEGATIVE = LLR_W'(1) << (LLR_W - 1);
    logic signed [VOTES_W-1:0] total;
    logic [SHIFTED_W-1:0] shifted_q;
    logic [LLR_W-1:0] llr_part;

    assign total = votes_at_zeros[part*VOTES_W+:VOTES_W];
    always_ff @(posedge clk_i) if (advance) shifted_q <= SHIFTED_W'(total) << zeros;
    assign shifted[part*SHIFTED_W+:SHIFTED_W] = shifted_q;

    // Decoders negate LLRs, so the most negative value is left out.
    assign llr_part = llr[part*LLR_W+:LLR_W];
    assign symmetric_llr[part*LLR_W+:LLR_W] = llr_part | LLR_W'(llr_part == MOST_NEGATIVE);
  end

  lamafd_narrow #(
      .LANES(2),
      .IN_W (SHIFTED_W),
      .IN_F (WEIGHTED_F + PRECISION_W - 1 - RHO_F),
      .OUT_W(NUMERATOR_W),
      .OUT_F(NUMERATOR_F)
  ) u_numerator (
      .clk_i,
      .advance_i(advance),
      .exact_i(shifted),
      .value_o(numerator),
      .saturated_o(numerator_saturated)
  );
  lamafd_delay #(
      .WIDTH(RECIPROCAL_W),
      .DEPTH(NUMERATOR_AT - MANTISSA_LATENCY)
  ) u_await_numerator (
      .clk_i,
      .advance_i(advance),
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
      .advance_i(advance),
      .value_i(numerator),
      .factor_i(mantissa_at_numerator),
      .value_o(z),
      .saturated_o(z_saturated)
  );
  lamafd_scale #(
      .IN_W(VOTES_W),
      .FACTOR_W(LLR_SCALE_W),
      .PRODUCT_F(WEIGHTED_F + LLR_SCALE_F),
      .OUT_W(LLR_W),
      .OUT_F(LLR_F)
  ) u_llr (
      .clk_i,
      .advance_i(advance),
      .value_i(votes),
      .factor_i(llr_scale),
      .value_o(llr),
      .saturated_o(unused_llr_saturated)
  );

  // The variance is never 0, and it is the largest for a user whom no cluster hears.
  lamafd_delay #(
      .DEPTH(RECIPROCAL_LATENCY)
  ) u_unheard (
      .clk_i,
      .advance_i(advance),
      .data_i(precision == '0),
      .data_o(unheard)
  );
  assign variance = unheard ? '1 : inverse | VARIANCE_W'(inverse == '0);

  logic [TAG_W-1:0] tag;
  logic out_valid, last_user_out, bad_frame_out, vote_saturated;

  lamafd_delay #(
      .WIDTH(VARIANCE_W),
      .DEPTH(OUT_AT - RECIPROCAL_LATENCY)
  ) u_variance_out (
      .clk_i,
      .advance_i(advance),
      .data_i(variance),
      .data_o(variance_out)
  );
  lamafd_delay #(
      .WIDTH(2 * LLR_W),
      .DEPTH(OUT_AT - LLR_AT)
  ) u_llr_out (
      .clk_i,
      .advance_i(advance),
      .data_i(symmetric_llr),
      .data_o(llr_out)
  );
  lamafd_delay #(
      .DEPTH(OUT_AT - NUMERATOR_AT)
  ) u_numerator_saturated (
      .clk_i,
      .advance_i(advance),
      .data_i(numerator_saturated),
      .data_o(numerator_saturated_out)
  );
  lamafd_delay #(
      .WIDTH(3 + TAG_W),
      .DEPTH(LEVELS + OUT_AT)
  ) u_flags (
      .clk_i,
      .advance_i(advance),
      .data_i({last_user, |bad_frame, |saturated, TAG_W'(identity[0])}),
      .data_o({last_user_out, bad_frame_out, vote_saturated, tag})
  );
  lamafd_valid #(
      .DEPTH(LEVELS + OUT_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (issue),
      .valid_o  (out_valid)
  );

  lamafd_skid #(
      .WIDTH(FUSED_W)
  ) u_out (
      .clk_i,
      .rst_i,
      .in_valid_i(out_valid),
      .in_ready_o(advance),
      .in_i({
        last_user_out,
        bad_frame_out,
        vote_saturated || numerator_saturated_out || z_saturated,
        tag,
        llr_out,
        variance_out,
        z
      }),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
