// A node's input stage for one link. It buffers the link, and compares the first waiting beat with
// the sequence number and position that the node expects. A late beat is dropped here.
//
// The comparison takes a cycle. To pass a beat in every cycle, each beat is also marked before it
// comes to the front. If it is consecutive to the beat just used, it is due at once. If it is late
// by then, it is dropped at once, since it can never become due.
module lamafd_ingress
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input link_t in_i,
    // From the aligner: the beat that it expects, and what it does in this cycle.
    input logic [SEQUENCE_W-1:0] number_i,
    input logic [POSITION_W-1:0] position_i,
    input logic locked_i,  // number_i can no longer rewind
    input logic idle_i,  // no link is active, so drop every beat
    input logic awaited_i,
    input logic issue_i,
    input logic channel_ends_i,
    input logic jumps_i,  // number_i skips or rewinds, with no output beat
    // At most one of due_o, newer_o and older_o is set. With none, the result is not yet known.
    output logic valid_o,
    output link_t beat_o,
    output logic due_o,
    output logic newer_o,
    output logic gone_o,  // newer, and in a later channel
    output logic later_slot_o,  // with gone_o, and a grid: that channel is in a later slot
    output logic older_o  // in an earlier channel, before the node has locked
);
  // Sequence numbers and positions wrap, so they are compared by the sign of their difference.
  function automatic logic is_older(input logic [SEQUENCE_W-1:0] ahead);
    is_older = $signed(ahead) < 0;
  endfunction

  function automatic logic is_late(input logic [SEQUENCE_W-1:0] number,
                                   input logic [SEQUENCE_W-1:0] due_number,
                                   input logic [POSITION_W-1:0] position,
                                   input logic [POSITION_W-1:0] due_position, input logic locked);
    is_late = (locked && is_older(number - due_number)) ||
        (number == due_number && $signed(POSITION_W'(position - due_position)) < 0);
  endfunction

  link_t arrived_q;
  logic [SEQUENCE_W-1:0] arrived_number, next_number_q;
  logic [POSITION_W-1:0] next_position_q;  // with next_number_q, of a consecutive beat
  logic arrived, follows, came_late, late_q, in_step_q, due_q, drop, used;
  logic ends_channel;

  assign arrived_number = arrived_q.flags.number;
  assign ends_channel   = arrived_q.frame_ends && arrived_q.flags.last;

  lamafd_valid u_arrived (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (in_valid_i && in_ready_o),
      .valid_o  (arrived)
  );

  always_ff @(posedge clk_i) begin
    arrived_q <= in_i;
    if (rst_i) {next_number_q, next_position_q} <= '0;
    else if (arrived) begin
      next_number_q   <= ends_channel ? arrived_number + 1'b1 : arrived_number;
      next_position_q <= ends_channel ? '0 : arrived_q.position + 1'b1;
    end
  end

  // The position wraps, so a gap may be longer than it looks. Where the frames' ends would not
  // reveal that, bad_frame is set for the rest of this link's channel.

  function automatic logic may_hide_a_wrap(input logic signed [POSITION_W-1:0] jump);
    may_hide_a_wrap = ALIASING ? jump != '0 : !COMPACT && 32'(jump) < -LONGEST_REPEAT;
  endfunction

  link_t marked_q, judged;
  logic marked_valid_q, in_channel, in_channel_q, follows_q, ends_channel_q;
  logic from_next_q, from_start_q, ambiguous, suspect_q, bad_frame;

  assign in_channel = arrived_number == next_number_q;
  assign ambiguous  = in_channel_q ? suspect_q || from_next_q : from_start_q;
  assign bad_frame  = marked_q.flags.bad_frame || ambiguous;

  always_comb begin
    judged = marked_q;
    judged.flags.bad_frame = bad_frame;
  end

  always_ff @(posedge clk_i) begin
    {marked_q, in_channel_q, ends_channel_q} <= {arrived_q, in_channel, ends_channel};
    follows_q <= in_channel && arrived_q.position == next_position_q;
    from_next_q <= may_hide_a_wrap(arrived_q.position - next_position_q);
    from_start_q <= may_hide_a_wrap(arrived_q.position);

    marked_valid_q <= !rst_i && arrived;
    if (rst_i) suspect_q <= 1'b0;
    else if (marked_valid_q) suspect_q <= ambiguous && !ends_channel_q;
  end

  link_t second;
  logic [SEQUENCE_W-1:0] second_number;
  logic [POSITION_W-1:0] second_position;
  logic second_valid, second_follows, second_late, marked_late_q, front_free;

  // A grid's numbers are too long to compare behind the buffer's memory, so they are judged before.
  always_ff @(posedge clk_i) begin
    marked_late_q <= GRID &&
        is_late(arrived_number, number_i, arrived_q.position, position_i, locked_i);
  end

  lamafd_credit #(
      .WIDTH(2 + LINK_W),
      .LATENCY(2),
      .REGISTERED(0)
  ) u_waiting (
      .clk_i,
      .rst_i,
      .room_o(in_ready_o),
      .reserve_i(in_valid_i && in_ready_o),
      .in_valid_i(marked_valid_q),
      .in_i({marked_late_q, follows_q, judged}),
      .out_valid_o(second_valid),
      .out_ready_i(front_free),
      .out_o({second_late, second_follows, second})
  );

  assign front_free = !valid_o || drop || used;
  assign {second_number, second_position} = {second.flags.number, second.position};

  // Short numbers cannot be judged further back: a beat there may be so far ahead that they wrap.
  always_ff @(posedge clk_i) begin
    if (front_free) begin
      {beat_o, follows} <= {second, second_follows};
      came_late <= GRID ? second_late : is_late(
          second_number, number_i, second_position, position_i, locked_i
      );
    end
    if (rst_i) valid_o <= 1'b0;
    else if (front_free) valid_o <= second_valid;
  end

  logic [SEQUENCE_W-1:0] first_number;
  logic same_channel, same_position, older, late, stays, holds, channel_holds;

  assign due_o = due_q || (valid_o && in_step_q && follows);
  assign used = due_o && awaited_i && issue_i;
  assign drop = idle_i || late_q || (valid_o && came_late);

  assign first_number = beat_o.flags.number;
  assign same_channel = first_number == number_i;
  assign same_position = beat_o.position == position_i;
  assign older = is_older(first_number - number_i);
  assign late = is_late(first_number, number_i, beat_o.position, position_i, locked_i);

  // A result stays valid only if neither the waiting beat nor the expected one changes now in a way
  // that could alter it.
  assign stays = valid_o && !drop && !rst_i;
  assign holds = stays && !jumps_i && !issue_i;
  assign channel_holds = stays && !jumps_i && !(issue_i && channel_ends_i);

  always_ff @(posedge clk_i) begin
    late_q <= stays && late;
    older_o <= stays && older && !locked_i && !jumps_i;
    due_q <= holds && same_channel && same_position;
    gone_o <= channel_holds && !same_channel && !older;
    later_slot_o <= GRID && first_number >> SLOT_CHANNEL_BITS != number_i >> SLOT_CHANNEL_BITS;
    newer_o <= same_channel ? holds && !same_position && !late : channel_holds && !older;

    if (rst_i || jumps_i || drop) in_step_q <= 1'b0;
    else if (issue_i)
      in_step_q <= used && channel_ends_i == (beat_o.frame_ends && beat_o.flags.last);
  end
endmodule
