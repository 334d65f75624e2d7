// The posterior mean and variance of a QPSK symbol, from two tables on rho |z| for each real
// dimension. Also forms the residual z - s for the next iteration's Onsager term.
module lamafd_denoise
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input estimate_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output belief_t out_o
);
  localparam int PASSED_ON_W = FLAGS_W + NOISE_W + 2 * X_W;
  localparam int TABLES_AT = 1 + (MULTIPLY_LATENCY + 1) + 1;  // |z|, evidence, tables
  localparam int OUT_AT = TABLES_AT + 1;

  logic [2*Z_W-1:0] in_z, magnitude;
  logic [2*S_W-1:0] in_s, s;
  logic [2*RESIDUAL_W-1:0] residual, residual_out;
  logic [2*EVIDENCE_W-1:0] evidence;
  logic [2*VAR_W-1:0] variances;
  logic [VAR_W-1:0] variance;
  logic [RHO_W-1:0] rho_q, rho_out;
  logic [PASSED_ON_W-1:0] passed_on;
  logic advance, unused_evidence_saturated, unused_variance_saturated;

  assign advance = out_ready_i;
  assign in_ready_o = advance;
  assign in_z = in_i.z;
  assign in_s = in_i.s;

  always_ff @(posedge clk_i) if (advance) rho_q <= in_i.rho;

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [Z_W-1:0] z;
    logic signed [S_W-1:0] cancelled;
    logic [Z_W-1:0] magnitude_q;  // unsigned, so the most negative z fits
    logic [S_W-1:0] mean, s_q;
    logic [RESIDUAL_W-1:0] aligned_z, aligned_s, residual_q;
    logic negative;

    assign z = in_z[part*Z_W+:Z_W];
    assign cancelled = in_s[part*S_W+:S_W];
    assign aligned_z = RESIDUAL_W'(z) << (RESIDUAL_F - Z_F);
    assign aligned_s = RESIDUAL_W'(cancelled) << (RESIDUAL_F - S_F);

    always_ff @(posedge clk_i) begin
      if (advance) begin
        magnitude_q <= z[Z_W-1] ? -z : z;
        residual_q <= aligned_z - aligned_s;
        s_q <= negative ? -mean : mean;
      end
    end

    lamafd_delay #(
        .DEPTH(TABLES_AT)
    ) u_sign (
        .clk_i,
        .advance_i(advance),
        .data_i(z[Z_W-1]),
        .data_o(negative)
    );
    lamafd_rom #(
        .WIDTH(S_W),
        .ADDRESS_W(EVIDENCE_W),
        .CONTENTS(MEAN_TABLE)
    ) u_mean (
        .clk_i,
        .advance_i(advance),
        .address_i(evidence[part*EVIDENCE_W+:EVIDENCE_W]),
        .data_o(mean)
    );
    lamafd_rom #(
        .WIDTH(VAR_W),
        .ADDRESS_W(EVIDENCE_W),
        .CONTENTS(VAR_TABLE)
    ) u_variance (
        .clk_i,
        .advance_i(advance),
        .address_i(evidence[part*EVIDENCE_W+:EVIDENCE_W]),
        .data_o(variances[part*VAR_W+:VAR_W])
    );

    assign magnitude[part*Z_W+:Z_W] = magnitude_q;
    assign residual[part*RESIDUAL_W+:RESIDUAL_W] = residual_q;
    assign s[part*S_W+:S_W] = s_q;
  end

  lamafd_scale #(
      .SIGNED(0),
      .IN_W(Z_W),
      .FACTOR_W(RHO_W),
      .PRODUCT_F(Z_F + RHO_F),
      .OUT_W(EVIDENCE_W),
      .OUT_F(EVIDENCE_F)
  ) u_evidence (
      .clk_i,
      .advance_i(advance),
      .value_i(magnitude),
      .factor_i(rho_q),
      .value_o(evidence),
      .saturated_o(unused_evidence_saturated)
  );
  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (VAR_W + 1),
      .IN_F  (VAR_F),
      .OUT_W (VAR_W),
      .OUT_F (VAR_F)
  ) u_variance (
      .clk_i,
      .advance_i(advance),
      .exact_i({1'b0, variances[0+:VAR_W]} + {1'b0, variances[VAR_W+:VAR_W]}),
      .value_o(variance),
      .saturated_o(unused_variance_saturated)
  );

  lamafd_delay #(
      .WIDTH(2 * RESIDUAL_W + RHO_W),
      .DEPTH(OUT_AT - 1)
  ) u_onsager (
      .clk_i,
      .advance_i(advance),
      .data_i({residual, rho_q}),
      .data_o({residual_out, rho_out})
  );
  lamafd_delay #(
      .WIDTH(PASSED_ON_W),
      .DEPTH(OUT_AT)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({in_i.flags, in_i.noise, in_i.x}),
      .data_o(passed_on)
  );
  lamafd_valid #(
      .DEPTH(OUT_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (in_valid_i),
      .valid_o  (out_valid_o)
  );

  assign out_o = {passed_on, residual_out, rho_out, variance, s};
endmodule
