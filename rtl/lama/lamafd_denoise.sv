// The posterior mean and variance of a symbol, from two tables on {log2 rho, |z|} for each real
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
  localparam int PASSED_ON_W = FLAGS_W + NOISE_W + 2 * X_W + HISTORY_W;
  localparam int CELL_W = LOG_RHO_W + MAGNITUDE_W;
  localparam int ADDRESS_W = CELL_W + (MODULATION > 0 ? 1 : 0);
  localparam int ENTRIES = (2 << CELL_W) - (1 << (CELL_W - MODULATION));
  localparam int SIZE_W = Z_W + max(MAGNITUDE_F - Z_F, 0) + MAGNITUDE_W;
  localparam int TABLES_AT = 4;  // |z| and log2 rho, the address, the memory, its register
  localparam int FRESH_AT = TABLES_AT + 1;
  localparam int OUT_AT = FRESH_AT + DAMP_LATENCY;

  // log2(16 rho): the position of the leading one, and the bits after it as the fraction.
  function automatic logic [LOG_RHO_W-1:0] logarithm(input logic [RHO_W-1:0] rho);
    int octave;
    logarithm = '0;
    for (int i = 0; i < RHO_W; i++) begin
      octave = i - RHO_F + LOG_RHO_OFFSET;
      if (rho[i] && octave >= 1 << (LOG_RHO_W - LOG_RHO_F)) logarithm = '1;
      else if (rho[i] && octave >= 0) begin
        logarithm = LOG_RHO_W'(octave << LOG_RHO_F) |
            LOG_RHO_W'({rho, LOG_RHO_W'(0)} >> (i + LOG_RHO_W - LOG_RHO_F)) &
            LOG_RHO_W'((1 << LOG_RHO_F) - 1);
      end
    end
  endfunction

  flags_t in_flags;
  logic [2*Z_W-1:0] in_z;
  logic [2*S_W-1:0] in_s, means, means_q, fresh_s, old_s, s;
  logic [2*RESIDUAL_W-1:0] residual, residual_out;
  logic [2*ADDRESS_W-1:0] addresses;
  logic [2*VAR_W-1:0] variances, variances_q;
  logic [VAR_W-1:0] variance, variance_out;
  logic [RHO_W-1:0] rho_out;
  logic [LOG_RHO_W-1:0] log_rho_q;
  logic [1:0] shift_q;
  logic [PASSED_ON_W-1:0] passed_on;
  logic advance, unused_variance_saturated;

  assign advance = out_ready_i;
  assign in_ready_o = advance;
  assign in_flags = in_i.flags;
  assign in_z = in_i.z;
  assign in_s = in_i.s;

  always_ff @(posedge clk_i) begin
    if (advance) begin
      log_rho_q <= logarithm(in_i.rho);
      shift_q <= MODULATION > 0 ? 2'(MODULATION) - in_flags.modulation : '0;
      {means_q, variances_q} <= {means, variances};
    end
  end

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [Z_W-1:0] z;
    logic signed [S_W-1:0] cancelled;
    logic [Z_W-1:0] size_q;  // unsigned, so the most negative z fits
    logic [SIZE_W-1:0] steps;
    logic [MAGNITUDE_W-1:0] magnitude;
    logic [ADDRESS_W-1:0] address_q;
    logic [S_W-1:0] mean, s_q;
    logic [RESIDUAL_W-1:0] aligned_z, aligned_s, residual_q;
    logic negative;

    assign z = in_z[part*Z_W+:Z_W];
    assign cancelled = in_s[part*S_W+:S_W];
    assign aligned_z = RESIDUAL_W'(z) << (RESIDUAL_F - Z_F);
    assign aligned_s = RESIDUAL_W'(cancelled) << (RESIDUAL_F - S_F);
    assign steps = SIZE_W'(size_q) << max(MAGNITUDE_F - Z_F, 0) >> max(Z_F - MAGNITUDE_F, 0);
    assign magnitude = steps >> MAGNITUDE_W != '0 ? '1 : MAGNITUDE_W'(steps);
    assign mean = means_q[part*S_W+:S_W];

    always_ff @(posedge clk_i) begin
      if (advance) begin
        size_q <= z[Z_W-1] ? -z : z;
        residual_q <= aligned_z - aligned_s;
        // A smaller modulation's entries follow the larger one's, and are half as many.
        address_q <= ADDRESS_W'({4'b1110, log_rho_q, magnitude} >> shift_q);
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

    assign addresses[part*ADDRESS_W+:ADDRESS_W] = address_q;
    assign residual[part*RESIDUAL_W+:RESIDUAL_W] = residual_q;
    assign fresh_s[part*S_W+:S_W] = s_q;
  end

  lamafd_rom #(
      .WIDTH(S_W),
      .ADDRESS_W(ADDRESS_W),
      .ENTRIES(ENTRIES),
      .PORTS(2),
      .CONTENTS(MEAN_TABLE)
  ) u_means (
      .clk_i,
      .advance_i(advance),
      .address_i(addresses),
      .data_o(means)
  );
  lamafd_rom #(
      .WIDTH(VAR_W),
      .ADDRESS_W(ADDRESS_W),
      .ENTRIES(ENTRIES),
      .PORTS(2),
      .CONTENTS(VAR_TABLE)
  ) u_variances (
      .clk_i,
      .advance_i(advance),
      .address_i(addresses),
      .data_o(variances)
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
      .exact_i({1'b0, variances_q[0+:VAR_W]} + {1'b0, variances_q[VAR_W+:VAR_W]}),
      .value_o(variance),
      .saturated_o(unused_variance_saturated)
  );

  lamafd_delay #(
      .WIDTH(2 * S_W),
      .DEPTH(DAMPED ? FRESH_AT : 0)
  ) u_old_s (
      .clk_i,
      .advance_i(advance),
      .data_i(in_s),
      .data_o(old_s)
  );
  lamafd_damp #(
      .WIDTH(S_W)
  ) u_s (
      .clk_i,
      .advance_i(advance),
      .new_i(fresh_s),
      .old_i(old_s),
      .value_o(s)
  );
  lamafd_delay #(
      .WIDTH(VAR_W),
      .DEPTH(DAMP_LATENCY)
  ) u_variance_out (
      .clk_i,
      .advance_i(advance),
      .data_i(variance),
      .data_o(variance_out)
  );
  lamafd_delay #(
      .WIDTH(2 * RESIDUAL_W),
      .DEPTH(OUT_AT - 1)
  ) u_residual (
      .clk_i,
      .advance_i(advance),
      .data_i(residual),
      .data_o(residual_out)
  );
  lamafd_delay #(
      .WIDTH(PASSED_ON_W + RHO_W),
      .DEPTH(OUT_AT)
  ) u_passed_on (
      .clk_i,
      .advance_i(advance),
      .data_i({in_flags, in_i.noise, in_i.x, in_i.history, in_i.rho}),
      .data_o({passed_on, rho_out})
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

  assign out_o = {passed_on, residual_out, rho_out, variance_out, s};
endmodule
