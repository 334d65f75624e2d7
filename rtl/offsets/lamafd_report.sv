// Gives the port measurements: for each layer of a closing vector, its steps and its mean variance.
// It takes one user at a time. The division gives a bit in each cycle.
module lamafd_report
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_offsets_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic offsets_valid_i,
    output logic offsets_ready_o,
    input offset_group_t offsets_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input variance_totals_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output measurement_t out_o
);
  localparam int STEPS_W = USERS_PER_BEAT * PHASE_STEP_W;
  localparam int ITEM_W = 1 + TAG_W + VECTOR_COUNT_W + VARIANCE_SUM_W + PHASE_STEP_W;
  localparam int DIVIDEND_W = VECTOR_COUNT_W + MEAN_VARIANCE_W;

  logic [STEPS_W-1:0] arriving, steps;
  logic [USERS_PER_BEAT*VARIANCE_SUM_W-1:0] sums;
  logic [USERS_PER_BEAT*ITEM_W-1:0] items;
  logic steps_valid, items_ready;

  assign sums = in_i.sums;
  assign in_ready_o = steps_valid && items_ready;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    offset_t offset;
    logic unused_weight;

    assign offset = offsets_i[user_lane*OFFSET_W+:OFFSET_W];
    assign unused_weight = ^offset.weight;
    assign arriving[user_lane*PHASE_STEP_W+:PHASE_STEP_W] = offset.step;
    assign items[user_lane*ITEM_W+:ITEM_W] = {
      in_i.bad_frame,
      in_i.tag,
      in_i.vectors,
      sums[user_lane*VARIANCE_SUM_W+:VARIANCE_SUM_W],
      steps[user_lane*PHASE_STEP_W+:PHASE_STEP_W]
    };
  end

  lamafd_fifo #(
      .WIDTH(STEPS_W),
      .DEPTH(WAITING_OFFSETS)
  ) u_waiting (
      .clk_i,
      .rst_i,
      .in_valid_i(offsets_valid_i),
      .in_ready_o(offsets_ready_o),
      .in_i(arriving),
      .out_valid_o(steps_valid),
      .out_ready_i(in_valid_i && items_ready),
      .out_o(steps)
  );

  // One user's item. The step before it of the same user is the frequency's, if that was opening.

  logic [TAG_W-1:0] tag;
  logic [VECTOR_COUNT_W-1:0] vectors;
  logic [VARIANCE_SUM_W-1:0] sum;
  logic [PHASE_STEP_W-1:0] step, step_before;
  logic [index_width(USERS)-1:0] user;
  logic item_valid, bad_frame, last_user, idle_q, take, opened_q, no_layer, reported;

  assign take = item_valid && idle_q;
  assign no_layer = layers_of(tag) == '0;
  assign reported = !is_opening(tag) && (user == '0 || 32'(user) < 32'(layers_of(tag)));

  lamafd_downsize #(
      .WIDTH(ITEM_W),
      .COUNT(USERS_PER_BEAT),
      .ITEMS(USERS)
  ) u_items (
      .clk_i,
      .rst_i,
      .in_valid_i(in_valid_i && steps_valid),
      .in_ready_o(items_ready),
      .in_i(items),
      .out_valid_o(item_valid),
      .out_ready_i(idle_q),
      .out_o({bad_frame, tag, vectors, sum, step})
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_user (
      .clk_i,
      .rst_i,
      .step_i (take),
      .count_o(user),
      .last_o (last_user)
  );
  lamafd_delay #(
      .WIDTH(PHASE_STEP_W),
      .DEPTH(USERS)
  ) u_step_before (
      .clk_i,
      .advance_i(take),
      .data_i(step),
      .data_o(step_before)
  );

  // Restoring division. The quotient's bits follow the dividend's into one shift register.

  logic [VECTOR_COUNT_W-1:0] remainder_q, divisor_q;
  logic [VECTOR_COUNT_W+1:0] trial;
  logic [VECTOR_COUNT_W:0] doubled;
  logic [MEAN_VARIANCE_W-1:0] bits_q;
  logic [index_width(MEAN_VARIANCE_W)-1:0] unused_bit;
  logic [PHASE_STEP_W-1:0] delay_q, frequency_q;
  logic [OWNER_W-1:0] owner_q;
  logic [LAYER_NUMBER_W-1:0] layer_q;
  logic dividing_q, last_bit, fits, no_layer_q, bad_frame_q, last_q, unused_carry;

  assign doubled = {remainder_q, bits_q[MEAN_VARIANCE_W-1]};
  assign trial = {1'b0, doubled} - {2'b0, divisor_q};
  assign fits = !trial[VECTOR_COUNT_W+1];
  assign unused_carry = trial[VECTOR_COUNT_W];

  lamafd_counter #(
      .COUNT(MEAN_VARIANCE_W)
  ) u_bit (
      .clk_i,
      .rst_i,
      .step_i (dividing_q),
      .count_o(unused_bit),
      .last_o (last_bit)
  );

  always_ff @(posedge clk_i) begin
    if (idle_q) begin
      {remainder_q, bits_q} <= {sum, (DIVIDEND_W - VARIANCE_SUM_W)'(0)};
      {divisor_q, owner_q, layer_q} <= {vectors, owner_of(tag), LAYER_NUMBER_W'(user)};
      {no_layer_q, bad_frame_q} <= {no_layer, bad_frame};
      delay_q <= no_layer ? '0 : step;
      frequency_q <= no_layer || !opened_q ? '0 : step_before;
      last_q <= ends_slot(tag) && (last_user || 32'(user) + 1 >= 32'(layers_of(tag)));
    end else if (dividing_q) begin
      remainder_q <= fits ? VECTOR_COUNT_W'(trial) : VECTOR_COUNT_W'(doubled);
      bits_q <= MEAN_VARIANCE_W'({bits_q, fits && !no_layer_q});
    end

    if (rst_i) {idle_q, dividing_q, out_valid_o, opened_q} <= 4'b1000;
    else begin
      idle_q <= idle_q ? !(item_valid && reported) : out_valid_o && out_ready_i;
      dividing_q <= dividing_q ? !last_bit : take && reported;
      out_valid_o <= out_valid_o ? !out_ready_i : dividing_q && last_bit;
      if (take && last_user) opened_q <= is_opening(tag);
    end
  end

  assign {out_o.slot_sequence, out_o.allocation} = owner_q;
  assign out_o.layer = layer_q;
  assign out_o.no_layer = no_layer_q;
  assign out_o.delay_step = delay_q;
  assign out_o.frequency_step = frequency_q;
  assign out_o.mean_variance = bits_q;
  assign out_o.bad_frame = bad_frame_q;
  assign out_o.last = last_q;
endmodule
