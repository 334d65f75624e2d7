// The posterior mean and variance of a QAM symbol that is seen as z with precision rho, from two
// tables on {log2 rho, |z|} for each real dimension. Latency LOOKUP_LATENCY.
//
//   step   what is ready
//   1      |z| and log2 rho
//   2      the tables' addresses
//   3      their entries
//   4      the same, in the memories' output registers
//   5      s with its sign, and the sum of both dimensions' variances
module lamafd_posterior
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic advance_i,
    input logic [2*Z_W-1:0] z_i,
    input logic [RHO_W-1:0] rho_i,
    input logic [MODULATION_W-1:0] modulation_i,
    output logic [2*S_W-1:0] s_o,
    output logic [VAR_W-1:0] variance_o
);
  localparam int CELL_W = LOG_RHO_W + MAGNITUDE_W;
  localparam int ADDRESS_W = CELL_W + (MODULATION > 0 ? 1 : 0);
  localparam int ENTRIES = (2 << CELL_W) - (1 << (CELL_W - MODULATION));
  localparam int SIZE_W = Z_W + max(MAGNITUDE_F - Z_F, 0) + MAGNITUDE_W;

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

  logic [LOG_RHO_W-1:0] log_rho_s1;
  logic [MODULATION_W-1:0] shift_s1;
  logic [2*ADDRESS_W-1:0] addresses_s2;
  logic [2*S_W-1:0] means_s3, means_s4;
  logic [2*VAR_W-1:0] variances_s3, variances_s4;
  logic unused_variance_saturated;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      log_rho_s1 <= logarithm(rho_i);
      shift_s1 <= MODULATION > 0 ? MODULATION_W'(MODULATION) - modulation_i : '0;
      {means_s4, variances_s4} <= {means_s3, variances_s3};
    end
  end

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [Z_W-1:0] z;
    logic [Z_W-1:0] size_s1;  // unsigned, so the most negative z fits
    logic [SIZE_W-1:0] steps;
    logic [MAGNITUDE_W-1:0] magnitude;
    logic [ADDRESS_W-1:0] address_s2;
    logic [S_W-1:0] mean, s_s5;
    logic negative;

    assign z = z_i[part*Z_W+:Z_W];
    assign steps = SIZE_W'(size_s1) << max(MAGNITUDE_F - Z_F, 0) >> max(Z_F - MAGNITUDE_F, 0);
    assign magnitude = steps >> MAGNITUDE_W != '0 ? '1 : MAGNITUDE_W'(steps);
    assign mean = means_s4[part*S_W+:S_W];

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        size_s1 <= z[Z_W-1] ? -z : z;
        // The modulations' tables lie in a row, largest first, each half as long as the one before.
        address_s2 <= ADDRESS_W'({4'b1110, log_rho_s1, magnitude} >> shift_s1);
        s_s5 <= negative ? -mean : mean;
      end
    end

    lamafd_delay #(
        .DEPTH(4)
    ) u_sign (
        .clk_i,
        .advance_i,
        .data_i(z[Z_W-1]),
        .data_o(negative)
    );

    assign addresses_s2[part*ADDRESS_W+:ADDRESS_W] = address_s2;
    assign s_o[part*S_W+:S_W] = s_s5;
  end

  lamafd_rom #(
      .WIDTH(S_W),
      .ADDRESS_W(ADDRESS_W),
      .ENTRIES(ENTRIES),
      .PORTS(2),
      .CONTENTS(MEAN_TABLE)
  ) u_means (
      .clk_i,
      .advance_i,
      .address_i(addresses_s2),
      .data_o(means_s3)
  );
  lamafd_rom #(
      .WIDTH(VAR_W),
      .ADDRESS_W(ADDRESS_W),
      .ENTRIES(ENTRIES),
      .PORTS(2),
      .CONTENTS(VAR_TABLE)
  ) u_variances (
      .clk_i,
      .advance_i,
      .address_i(addresses_s2),
      .data_o(variances_s3)
  );
  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (VAR_W + 1),
      .IN_F  (VAR_F),
      .OUT_W (VAR_W),
      .OUT_F (VAR_F)
  ) u_variance (
      .clk_i,
      .advance_i,
      .exact_i({1'b0, variances_s4[0+:VAR_W]} + {1'b0, variances_s4[VAR_W+:VAR_W]}),
      .value_o(variance_o),
      .saturated_o(unused_variance_saturated)
  );
endmodule
