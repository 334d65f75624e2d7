// Turns each layer's statistics into its offsets and its filter. This is a small processor: it
// loads the statistics into its first registers, and then runs a program without branches. The
// assembler has ordered that program so that nothing ever waits.
//
// An instruction starts one operation, and stores the result of an earlier one.
//
//   step   what is ready
//   0      the instruction
//   1      its operands, and the result that it stores
//   2      an operand that it gives, in the format of each field
module lamafd_measure
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input statistic_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output measured_t out_o
);
  localparam int INSTRUCTION_W = OPCODE_W + UNIT_CODE_W + 2 * SCALAR_ADDRESS_W + 1;
  localparam int COUNTER_W = $clog2(INSTRUCTIONS);
  localparam int WORD_W = $clog2(STATISTICS);
  localparam int RESULTS = RESULT_CLOSING_IM + 1;

  logic [COUNTER_W-1:0] counter_q;  // it rests at 0, where the instruction is idle
  logic [WORD_W-1:0] word_q;
  logic [INSTRUCTION_W-1:0] fetched, instruction_q;
  logic [OPCODE_W-1:0] operation, operation_s1;
  logic [UNIT_CODE_W-1:0] unit;
  logic [SCALAR_ADDRESS_W-1:0] first, destination, destination_s1;
  logic [SCALAR_W-1:0] fetched_second, second, a_s1, b_s1, result_s1;
  logic signed [STATISTIC_W-1:0] statistic_s1;
  logic immediate, take, loading_q, loads_s1, stores_s1, finishes_s1, last_layer_q, room;

  assign {destination, unit, immediate, first, operation} = instruction_q;
  // Room for this layer's record is certain by the last of its statistics.
  assign in_ready_o = loading_q && room;
  assign take = in_valid_i && in_ready_o;

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {counter_q, word_q, loading_q} <= {COUNTER_W'(0), WORD_W'(0), 1'b1};
    end else begin
      if (take) word_q <= word_q + 1'b1;
      loading_q <= finishes_s1 || (loading_q && !(take && &word_q));
      if (counter_q == COUNTER_W'(INSTRUCTIONS - 1)) counter_q <= '0;
      else if (counter_q != '0 || (take && &word_q)) counter_q <= counter_q + 1'b1;
    end
  end

  lamafd_rom #(
      .WIDTH(INSTRUCTION_W),
      .ADDRESS_W(COUNTER_W),
      .ENTRIES(INSTRUCTIONS),
      .CONTENTS(INSTRUCTION_TABLE)
  ) u_instructions (
      .clk_i,
      .advance_i(1'b1),
      .address_i(counter_q),
      .data_o(fetched)
  );
  lamafd_rom #(
      .WIDTH(SCALAR_W),
      .ADDRESS_W(COUNTER_W),
      .ENTRIES(INSTRUCTIONS),
      .CONTENTS(SECOND_OPERAND_TABLE)
  ) u_second_operands (
      .clk_i,
      .advance_i(1'b1),
      .address_i(counter_q),
      .data_o(fetched_second)
  );

  (* ram_style = "distributed", no_rw_check *) logic [SCALAR_W-1:0] registers[1<<SCALAR_ADDRESS_W];
  logic [RESULTS-1:0] gives_s2;
  logic fetches_q;

  always_ff @(posedge clk_i) begin
    // After a reset of one cycle, the memory still gives an instruction of the old run.
    fetches_q <= !rst_i;
    instruction_q <= rst_i || !fetches_q ? '0 : fetched;
    second <= fetched_second;
    finishes_s1 <= !rst_i && operation == OPCODE_W'(OP_FINISH);

    operation_s1 <= operation;
    a_s1 <= registers[first];
    b_s1 <= immediate ? second : registers[second[SCALAR_ADDRESS_W-1:0]];

    {loads_s1, statistic_s1} <= {loading_q, in_i.value};
    stores_s1 <= take || unit != UNIT_CODE_W'(UNIT_NONE);
    destination_s1 <= loading_q ? SCALAR_ADDRESS_W'(word_q) : destination;
    if (stores_s1) registers[destination_s1] <= loads_s1 ? SCALAR_W'(statistic_s1) : result_s1;
    if (take) last_layer_q <= in_i.last_layer;

    gives_s2 <= operation_s1 == OPCODE_W'(OP_GIVE) ? RESULTS'(1) << b_s1[$clog2(RESULTS)-1:0] : '0;
  end

  lamafd_scalar_units u_units (
      .clk_i,
      .operation_i(operation_s1),
      .a_i(a_s1),
      .b_i(b_s1),
      .unit_i(unit),
      .result_o(result_s1)
  );

  logic [PHASE_STEP_W-1:0] step_s2, delay_step_q, frequency_step_q;
  logic [FILTER_NUMBER_W-1:0] filter_s2, filter_q;
  logic [WEIGHT_W-1:0] share_s2, share_q;
  logic [CALIBRATION_W-1:0] leverage_s2, leverage_q;
  logic [H_W-1:0] h_s2, opening_re_q, opening_im_q, closing_re_q, closing_im_q;
  logic [3:0] unused_saturated;
  logic finished_q;
  measured_t measured;

  lamafd_narrow #(
      .IN_W (SCALAR_W),
      .IN_F (SCALAR_F),
      .OUT_W(PHASE_STEP_W),
      .OUT_F(PHASE_STEP_F)
  ) u_step (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(a_s1),
      .value_o(step_s2),
      .saturated_o(unused_saturated[0])
  );
  lamafd_narrow #(
      .IN_W (SCALAR_W),
      .IN_F (SCALAR_F),
      .OUT_W(WEIGHT_W),
      .OUT_F(WEIGHT_F)
  ) u_share (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(a_s1),
      .value_o(share_s2),
      .saturated_o(unused_saturated[1])
  );
  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (SCALAR_W),
      .IN_F  (SCALAR_F),
      .OUT_W (CALIBRATION_W),
      .OUT_F (CALIBRATION_F)
  ) u_leverage (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(a_s1),
      .value_o(leverage_s2),
      .saturated_o(unused_saturated[2])
  );
  lamafd_narrow #(
      .IN_W (SCALAR_W),
      .IN_F (SCALAR_F + TOWARD_ROOT_OCTAVES),
      .OUT_W(H_W),
      .OUT_F(H_F)
  ) u_h (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(a_s1),
      .value_o(h_s2),
      .saturated_o(unused_saturated[3])
  );

  always_ff @(posedge clk_i) begin
    filter_s2  <= a_s1[FILTER_NUMBER_W-1:0];
    finished_q <= !rst_i && finishes_s1;
    if (gives_s2[RESULT_DELAY_STEP]) delay_step_q <= step_s2;
    if (gives_s2[RESULT_FREQUENCY_STEP]) frequency_step_q <= step_s2;
    if (gives_s2[RESULT_FILTER]) filter_q <= filter_s2;
    if (gives_s2[RESULT_SHARE]) share_q <= share_s2;
    if (gives_s2[RESULT_LEVERAGE]) leverage_q <= leverage_s2;
    if (gives_s2[RESULT_OPENING_RE]) opening_re_q <= h_s2;
    if (gives_s2[RESULT_OPENING_IM]) opening_im_q <= h_s2;
    if (gives_s2[RESULT_CLOSING_RE]) closing_re_q <= h_s2;
    if (gives_s2[RESULT_CLOSING_IM]) closing_im_q <= h_s2;
  end

  assign measured.delay_step = delay_step_q;
  assign measured.frequency_step = frequency_step_q;
  assign measured.filter = filter_q;
  assign measured.share = share_q;
  assign measured.leverage = leverage_q;
  assign measured.opening = {opening_im_q, opening_re_q};
  assign measured.closing = {closing_im_q, closing_re_q};
  assign measured.last_layer = last_layer_q;

  // The first pass over the pilots runs ahead of the second, by up to a whole slot.
  lamafd_fifo #(
      .WIDTH(MEASURED_W),
      .DEPTH(MEASURED_DEPTH)
  ) u_results (
      .clk_i,
      .rst_i,
      .in_valid_i(finished_q),
      .in_ready_o(room),
      .in_i(measured),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
