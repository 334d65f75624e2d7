// Gives each user of a data vector its rotation: its frequency step, times the symbols since the
// middle of the DM-RS. Behind an opening or a closing vector, it waits for that vector's offsets.
// Data whose opening vector was bad gets bad_frame. If that was lost, it also gets no rotation.
//
//   step                what is ready
//   1                   the time, and whether the steps are this allocation's
//   + MULTIPLY_LATENCY  the phases
//   + PHASOR_LATENCY    the rotations
module lamafd_offsets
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
    input mrc_beat_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output mrc_beat_group_t out_o
);
  localparam int LATENCY = 1 + MULTIPLY_LATENCY + PHASOR_LATENCY;
  localparam int STEPS_W = USERS_PER_BEAT * PHASE_STEP_W;
  localparam int PHASE_W = PHASE_STEP_F + SYMBOL_TIME_F;

  mrc_beat_t first;
  logic [TAG_W-1:0] tag;
  logic [index_width(USER_BEATS)-1:0] unused_beat;
  logic waiting_q, room, held_ready, take, arrives, last_beat, unused_fields;

  assign first = in_i[0+:MRC_BEAT_W];
  assign tag = first.flags.tag;
  assign unused_fields = ^first;
  assign in_ready_o = room && held_ready && !waiting_q;
  assign take = in_valid_i && in_ready_o;
  assign offsets_ready_o = waiting_q;
  assign arrives = offsets_valid_i && waiting_q;

  lamafd_counter #(
      .COUNT(USER_BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (take || arrives),
      .count_o(unused_beat),
      .last_o (last_beat)
  );

  // The steps go round in a ring, once for each vector. It follows the handshakes by a step.

  logic [USER_BEATS*STEPS_W-1:0] ring_q;
  logic [STEPS_W-1:0] arriving, arrived_s1, entering;
  logic [OWNER_W-1:0] owner_q;
  logic [TAG_SYMBOL_BITS:0] centre_q;
  logic [SYMBOL_TIME_W-1:0] time_s1;
  logic opened_q, bad_opening_q, owned, turns_s1, arrives_s1, usable_s1, bad_s1, bad;

  assign owned = opened_q && owner_of(tag) == owner_q;
  assign entering = arrives_s1 ? arrived_s1 : ring_q[0+:STEPS_W];

  always_ff @(posedge clk_i) begin
    {turns_s1, arrives_s1, arrived_s1} <= {take || arrives, arrives, arriving};
    time_s1 <= SYMBOL_TIME_W'({symbol_of(tag), 1'b0}) - SYMBOL_TIME_W'(centre_q);
    usable_s1 <= owned && !is_tone(tag);
    bad_s1 <= !is_tone(tag) && (!owned || bad_opening_q);
    if (turns_s1) begin
      ring_q <= (USER_BEATS * STEPS_W)'({entering, ring_q} >> STEPS_W);
    end
    if (take && is_tone(tag)) begin
      {owner_q, centre_q, bad_opening_q} <= {owner_of(tag), centre_of(tag), first.flags.bad_frame};
    end

    if (rst_i) {opened_q, waiting_q} <= '0;
    else begin
      if (take && is_tone(tag)) opened_q <= is_opening(tag);
      if (last_beat) waiting_q <= waiting_q ? !arrives : take && is_tone(tag);
    end
  end

  // m waits in a FIFO of its own, which costs less than to delay it.

  mrc_beat_group_t held;
  logic [USERS_PER_BEAT*2*ROTATION_W-1:0] rotations, rotations_out;
  logic bad_out, unused_held_valid;

  lamafd_fifo #(
      .WIDTH(USERS_PER_BEAT * MRC_BEAT_W),
      .DEPTH(1 << $clog2(LATENCY + CREDIT_LATENCY))
  ) u_held (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(held_ready),
      .in_i,
      .out_valid_o(unused_held_valid),
      .out_ready_i(out_valid_o && out_ready_i),
      .out_o(held)
  );
  lamafd_delay #(
      .DEPTH(LATENCY - 1)
  ) u_bad (
      .clk_i,
      .advance_i(1'b1),
      .data_i(bad_s1),
      .data_o(bad)
  );
  lamafd_pipeline #(
      .WIDTH  (1 + USERS_PER_BEAT * 2 * ROTATION_W),
      .LATENCY(LATENCY)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(room),
      .result_i({bad, rotations}),
      .out_valid_o,
      .out_ready_i,
      .out_o({bad_out, rotations_out})
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    offset_t offset;
    mrc_beat_t user, out;
    flags_t given, flags;
    logic [PHASE_STEP_W+SYMBOL_TIME_W-1:0] phase;
    logic [2*ROTATION_W-1:0] rotation;
    logic bad_frame, unused_bits;

    assign offset = offsets_i[user_lane*OFFSET_W+:OFFSET_W];
    assign arriving[user_lane*PHASE_STEP_W+:PHASE_STEP_W] = offset.step;
    assign unused_bits = ^{offset.weight, phase};

    lamafd_multiply #(
        .LEFT_W (PHASE_STEP_W),
        .RIGHT_W(SYMBOL_TIME_W)
    ) u_phase (
        .clk_i,
        .advance_i(1'b1),
        .left_i(usable_s1 ? ring_q[user_lane*PHASE_STEP_W+:PHASE_STEP_W] : '0),
        .right_i(usable_s1 ? time_s1 : '0),
        .product_o(phase)
    );
    lamafd_phasor #(
        .PHASE_W(PHASE_W)
    ) u_rotation (
        .clk_i,
        .turns_i (phase[0+:PHASE_W]),
        .phasor_o(rotations[user_lane*2*ROTATION_W+:2*ROTATION_W])
    );

    assign user = held[user_lane*MRC_BEAT_W+:MRC_BEAT_W];
    assign given = user.flags;
    assign rotation = rotations_out[user_lane*2*ROTATION_W+:2*ROTATION_W];
    assign bad_frame = given.bad_frame || bad_out;

    always_comb begin
      flags = given;
      flags.rotation = rotation;
      flags.bad_frame = bad_frame;
    end

    assign out.mrc = user.mrc;
    assign out.flags = flags;
    assign out_o[user_lane*MRC_BEAT_W+:MRC_BEAT_W] = out;
  end
endmodule
