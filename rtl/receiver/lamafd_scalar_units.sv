// The arithmetic of the processor in lamafd_measure. An operation and its operands come a cycle
// after their instruction, so steps count from that. A unit's result is ready at step NAME_READY,
// and result_o has it one cycle after unit_i names it. Only the divider takes no new operation in
// every cycle.
module lamafd_scalar_units
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic [OPCODE_W-1:0] operation_i,
    input logic [SCALAR_W-1:0] a_i,
    input logic [SCALAR_W-1:0] b_i,
    input logic [UNIT_CODE_W-1:0] unit_i,
    output logic [SCALAR_W-1:0] result_o
);
  localparam int SIGN = SCALAR_W - 1;
  localparam int INTEGER_W = SCALAR_W - SCALAR_F;  // with the sign

  if (ALU_READY != 2 || PRODUCT_READY != 4 || TABLE_READY != 4 || COSINE_READY != 5 ||
      SINE_READY != 6 || QUOTIENT_READY != QUOTIENT_BITS + 2 || SIZE_READY != POLAR_STEPS + 2 ||
      ANGLE_READY != POLAR_STEPS + 3) begin : g_bad_program
    initial $fatal(1, "The program must be assembled for the latencies of these units.");
  end

  logic signed [SCALAR_W-1:0] a_s1, b_s1, a_s2, b_s2;
  logic [  SCALAR_W:0] sum_s2;
  logic [SCALAR_W-1:0] alu;
  logic [OPCODE_W-1:0] operation_s2;
  logic subtracts, less;

  assign {a_s1, b_s1} = {a_i, b_i};
  assign subtracts = operation_i != OPCODE_W'(OP_ADD) && operation_i != OPCODE_W'(OP_LOOK_UP);
  assign less = sum_s2[SCALAR_W];

  always_ff @(posedge clk_i) begin
    {a_s2, b_s2, operation_s2} <= {a_s1, b_s1, operation_i};
    sum_s2 <= (SCALAR_W + 1)'(({a_i[SIGN], a_i, 1'b1} +
        {{b_i[SIGN], b_i} ^ {(SCALAR_W + 1) {subtracts}}, subtracts}) >> 1);
  end

  assign alu =
      operation_s2 == OPCODE_W'(OP_LEAST) ? (less ? a_s2 : b_s2) :
      operation_s2 == OPCODE_W'(OP_MOST) ? (less ? b_s2 : a_s2) :
      operation_s2 == OPCODE_W'(OP_IF_NEGATIVE) ? b_s2 & {SCALAR_W{a_s2[SIGN]}} :
      operation_s2 == OPCODE_W'(OP_MOVE) ? b_s2 :
      operation_s2 == OPCODE_W'(OP_TURN_BACK) ?
      {{INTEGER_W{sum_s2[SCALAR_F-1]}}, sum_s2[SCALAR_F-1:0]} : sum_s2[SIGN:0];

  // The product takes two DSP blocks. That of b's low bits starts a step early.
  localparam int LOW_W = 17;
  localparam int HIGH_W = 2 * SCALAR_W - LOW_W;

  logic signed [LOW_W:0] low_s1;
  logic signed [SCALAR_W-LOW_W-1:0] high_s2;
  (* use_dsp = "yes" *) logic signed [SCALAR_W+LOW_W-1:0] low_s2;
  (* use_dsp = "yes" *) logic signed [HIGH_W-1:0] high_s3;
  logic [SCALAR_W+LOW_W-1:0] low_s3;
  logic [HIGH_W-1:0] product_s4;
  logic unused_product;

  assign low_s1 = {1'b0, b_s1[LOW_W-1:0]};
  assign high_s2 = b_s2[SIGN:LOW_W];
  assign unused_product = ^{low_s3, product_s4};

  always_ff @(posedge clk_i) begin
    low_s2 <= a_s1 * low_s1;
    low_s3 <= low_s2;
    high_s3 <= a_s2 * high_s2;
    product_s4 <= high_s3 + HIGH_W'($signed(low_s3[LOW_W+:SCALAR_W]));
  end

  // Long division, a bit in each cycle. The remainder stays below the divisor.
  logic [SIGN-1:0] remainder_q, divisor_q;
  logic [SCALAR_W:0] doubled, reduced;
  logic [QUOTIENT_BITS-1:0] quotient_q;
  logic unused_reduced;

  assign unused_reduced = reduced[SIGN];
  assign doubled = {1'b0, remainder_q, 1'b0};
  assign reduced = doubled - {2'b00, divisor_q};

  always_ff @(posedge clk_i) begin
    if (operation_i == OPCODE_W'(OP_DIVIDE))
      {remainder_q, divisor_q} <= {a_i[SIGN-1:0], b_i[SIGN-1:0]};
    else remainder_q <= reduced[SCALAR_W] ? doubled[SIGN-1:0] : reduced[SIGN-1:0];
    quotient_q <= {quotient_q[QUOTIENT_BITS-2:0], !reduced[SCALAR_W]};
  end

  logic [SCALAR_W-1:0] entry_s3, entry_s4, size;
  logic signed [POLAR_ANGLE_BITS-1:0] turns, turns_q;
  logic [2*PHASOR_W-1:0] phasor;
  logic [  PHASOR_W-1:0] sine_q;

  lamafd_rom #(
      .WIDTH(SCALAR_W),
      .ADDRESS_W($clog2(LOOKUPS)),
      .ENTRIES(LOOKUPS),
      .CONTENTS(LOOKUP_TABLE)
  ) u_tables (
      .clk_i,
      .advance_i(1'b1),
      .address_i(sum_s2[$clog2(LOOKUPS)-1:0]),
      .data_o(entry_s3)
  );
  lamafd_polar u_polar (
      .clk_i,
      .re_i(a_i),
      .im_i(b_i),
      .size_o(size),
      .turns_o(turns)
  );
  lamafd_phasor #(
      .PHASE_W(SCALAR_F)
  ) u_phasor (
      .clk_i,
      .turns_i (a_i[SCALAR_F-1:0]),
      .phasor_o(phasor)
  );

  localparam int WIDE_W = PHASOR_W + SCALAR_W + max(-PHASOR_F, 0);

  logic signed [PHASOR_W-1:0] circle;
  logic signed [  WIDE_W-1:0] widened;

  assign circle = unit_i == UNIT_CODE_W'(UNIT_SINE) ? sine_q : phasor[0+:PHASOR_W];
  assign widened = (WIDE_W'(circle) <<< max(
      SCALAR_F - PHASOR_F, 0
  )) >>> max(
      PHASOR_F - SCALAR_F, 0
  );

  always_ff @(posedge clk_i) begin
    {entry_s4, turns_q, sine_q} <= {entry_s3, turns, phasor[PHASOR_W+:PHASOR_W]};
    case (unit_i)
      UNIT_CODE_W'(UNIT_ALU): result_o <= alu;
      UNIT_CODE_W'(UNIT_PRODUCT): result_o <= product_s4[SCALAR_F-LOW_W+:SCALAR_W];
      UNIT_CODE_W'(UNIT_QUOTIENT): result_o <= SCALAR_W'(quotient_q) << (SCALAR_F - QUOTIENT_BITS);
      UNIT_CODE_W'(UNIT_TABLE): result_o <= entry_s4;
      UNIT_CODE_W'(UNIT_SIZE): result_o <= size;
      UNIT_CODE_W'(UNIT_ANGLE): result_o <= SCALAR_W'(turns_q) << (SCALAR_F - POLAR_ANGLE_BITS);
      default: result_o <= widened[SIGN:0];
    endcase
  end

  logic unused_widened;
  assign unused_widened = ^widened;
endmodule
