// The gain that takes a PRB's noise to N0. In logarithms, with D the residuals' dimensions, S the
// DM-RS symbols, b the pilots' boost and v the leverage:
//
//   total = max(residual - max(D - v, D / 8) + (S b + v), received + ceiling) - terms b
//   gain = (N0 - total) / 2
//
// It takes one PRB at a time, whose five values pass one lamafd_logarithm in that order.
//
//   step            what is ready
//   1               the PRB's record
//   OPERAND_AT      the first of the five values
//   LOG_AT          its logarithm. Each of the others follows a step later, and the last one stays
//   LOG_AT + 5      the larger noise
//   LOG_AT + 7      the gain, within its range
//   LOG_AT + 8      its mantissas
module lamafd_noise
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = ANTENNAS_PER_BEAT
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input prb_energy_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output prb_gain_t out_o
);
  localparam int COUNT_W = 5;  // 8 symbols in 3 groups
  localparam int DIMENSIONS_F = max(LEVERAGE_SUM_F, 3);
  localparam int DIMENSIONS_W = max(LEVERAGE_SUM_W - LEVERAGE_SUM_F, COUNT_W) + 1 + DIMENSIONS_F;
  localparam int TERMS_W = $clog2(36 * ANTENNAS + 1);
  localparam int OPERAND_F = max(max(RESIDUAL_ENERGY_F, WORD_ENERGY_F), DIMENSIONS_F);
  localparam int ENERGY_INTEGER = max(
      RESIDUAL_ENERGY_W - RESIDUAL_ENERGY_F, WORD_ENERGY_W - WORD_ENERGY_F
  );
  localparam int OPERAND_W = max(
      ENERGY_INTEGER, max(DIMENSIONS_W - DIMENSIONS_F, TERMS_W)
  ) + OPERAND_F;
  // The gain has a fraction bit more than a logarithm, and counts from the lowest that is allowed.
  localparam int GAIN_LOG_F = PRB_NOISE_W + 1;
  localparam int GAIN_LOG_W = GAIN_OCTAVES_W + GAIN_LOG_F;
  localparam int OPERAND_AT = 4;
  localparam int LOG_AT = OPERAND_AT + $clog2(OPERAND_W) + 2;
  localparam int MANTISSAS_AT = LOG_AT + 8;

  function automatic logic [COUNT_W-1:0] times(input logic [COUNT_W-1:0] count,
                                               input logic [1:0] factor);
    times = (factor[0] ? count : '0) + (factor[1] ? count << 1 : '0);
  endfunction

  // The squares in an energy for each CDM group, times the boost.
  function automatic logic [TERMS_W-1:0] terms_of(input logic type_2, input logic two_symbols,
                                                  input logic [1:0] boost);
    terms_of = '0;
    for (int each = 1; each <= 3; each++) begin
      if (boost == 2'(each)) begin
        terms_of = type_2 ? TERMS_W'(4 * each * ANTENNAS) : TERMS_W'(6 * each * ANTENNAS);
      end
    end
    if (two_symbols) terms_of = terms_of << 1;
  endfunction

  prb_energy_t prb_q;
  dmrs_t dmrs;
  logic [MANTISSAS_AT:1] step_q;
  logic [COUNT_W-1:0] symbols, dimensions_q, boosted_q;
  logic [DIMENSIONS_W-1:0] leverage, eighth, left_q, with_leverage_q;
  logic signed [DIMENSIONS_W-1:0] unfitted_q;
  logic [TERMS_W-1:0] terms_q;
  logic [OPERAND_W-1:0] operand_q;
  logic signed [LOGARITHM_W-1:0] log, with_error_q, least_q, larger_q, unit_q, exact_q;
  logic [GAIN_LOG_W-1:0] gain_q;
  logic [WEIGHT_W+WHITENING_W-1:0] mantissas;
  logic take, unused_fields;

  assign take = in_valid_i && in_ready_o;
  assign dmrs = prb_q.dmrs;
  assign leverage = DIMENSIONS_W'(prb_q.leverage) << (DIMENSIONS_F - LEVERAGE_SUM_F);
  assign eighth = DIMENSIONS_W'(dimensions_q) << (DIMENSIONS_F - 3);
  assign unused_fields = ^dmrs;

  // These follow from prb_q, and stay. The count of dimensions is ready at step 2, and left_q at 4.
  assign symbols = (COUNT_W'(dmrs.last_position) + 1'b1) << dmrs.double_symbols;

  always_ff @(posedge clk_i) begin
    if (in_ready_o) prb_q <= in_i;
    dimensions_q <= times(symbols, prb_q.groups);
    boosted_q <= times(symbols, dmrs.cdm_groups);
    terms_q <= terms_of(dmrs.type_2, symbols != 1, dmrs.cdm_groups);
    unfitted_q <= (DIMENSIONS_W'(dimensions_q) << DIMENSIONS_F) - leverage;
    with_leverage_q <= (DIMENSIONS_W'(boosted_q) << DIMENSIONS_F) + leverage;
    left_q <= unfitted_q > $signed(eighth) ? unfitted_q : eighth;
  end

  always_ff @(posedge clk_i) begin
    if (step_q[OPERAND_AT-1]) begin
      operand_q <= OPERAND_W'(prb_q.residual) << (OPERAND_F - RESIDUAL_ENERGY_F);
    end else if (step_q[OPERAND_AT]) begin
      operand_q <= OPERAND_W'(left_q) << (OPERAND_F - DIMENSIONS_F);
    end else if (step_q[OPERAND_AT+1]) begin
      operand_q <= OPERAND_W'(with_leverage_q) << (OPERAND_F - DIMENSIONS_F);
    end else if (step_q[OPERAND_AT+2]) begin
      operand_q <= OPERAND_W'(prb_q.received) << (OPERAND_F - WORD_ENERGY_F);
    end else begin
      operand_q <= OPERAND_W'(terms_q) << OPERAND_F;
    end

    if (step_q[LOG_AT]) with_error_q <= log;
    else if (step_q[LOG_AT+1]) with_error_q <= with_error_q - log;
    else if (step_q[LOG_AT+2]) with_error_q <= with_error_q + log;
    least_q  <= log + LOGARITHM_W'(LOG_CEILING);
    larger_q <= with_error_q > least_q ? with_error_q : least_q;
    unit_q   <= log + LOGARITHM_W'(LOG_GAIN_OFFSET);
    exact_q  <= unit_q - larger_q;

    if (exact_q[LOGARITHM_W-1]) gain_q <= '0;
    else gain_q <= exact_q >> GAIN_LOG_W != '0 ? '1 : GAIN_LOG_W'(exact_q);
  end

  lamafd_logarithm #(
      .IN_W(OPERAND_W),
      .IN_F(OPERAND_F)
  ) u_log (
      .clk_i,
      .x_i  (operand_q),
      .log_o(log)
  );
  lamafd_rom #(
      .WIDTH(WEIGHT_W + WHITENING_W),
      .ADDRESS_W(CDM_GROUP_W + GAIN_LOG_F),
      .CONTENTS(WHITENING_TABLE)
  ) u_mantissas (
      .clk_i,
      .advance_i(1'b1),
      .address_i({dmrs.cdm_groups, gain_q[0+:GAIN_LOG_F]}),
      .data_o(mantissas)
  );

  logic [GAIN_OCTAVES_W-1:0] octaves_q;

  always_ff @(posedge clk_i) begin
    octaves_q <= gain_q[GAIN_LOG_F+:GAIN_OCTAVES_W];
    if (step_q[MANTISSAS_AT]) out_o <= {octaves_q, mantissas};

    if (rst_i) begin
      {step_q, out_valid_o, in_ready_o} <= {MANTISSAS_AT'(0), 2'b01};
    end else begin
      step_q <= {step_q[MANTISSAS_AT-1:1], take};
      out_valid_o <= step_q[MANTISSAS_AT] || (out_valid_o && !out_ready_i);
      in_ready_o <= in_ready_o ? !in_valid_i : out_valid_o && out_ready_i;
    end
  end
endmodule
