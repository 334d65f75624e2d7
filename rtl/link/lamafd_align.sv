// Aligns a node's input links, so that only matching beats are added. Each beat carries its
// channel's sequence number and its position in that channel. The aligner tracks the pair that it
// expects next, and the beat with that pair is "due". An earlier beat is dropped, and a later one
// waits. Whatever the links lose, the output is whole frames, in order.
//
// In each output beat, the "members" are the links that supplied the due beat. The "awaited" links
// are the active ones, less those that have been given up for the rest of the channel.
//
// A grid's numbers start again in each slot, below the slot's own number. Once every awaited link
// is in a later slot, the node goes to the next slot's first channel.
module lamafd_align
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int LINKS = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic [LINKS-1:0] active_i,
    input logic [LINKS-1:0] in_valid_i,
    output logic [LINKS-1:0] in_ready_o,
    input logic [LINKS*LINK_W-1:0] in_i,
    input logic room_i,  // for an output beat
    // The output beat, which leaves in this cycle if issue_o is set.
    output logic issue_o,
    output logic [LINKS-1:0] members_o,
    output logic [LINKS*LINK_W-1:0] beats_o,
    output logic incomplete_o,
    output logic [SEQUENCE_W-1:0] number_o,
    output logic [POSITION_W-1:0] position_o,
    output logic last_o,
    output logic in_gram_o,
    output logic frame_starts_o,
    output logic frame_ends_o
);
  localparam int WAITED_W = $clog2(GIVE_UP_CYCLES) + 1;

  logic [LINKS-1:0] mask_q, awaited_q, valid, last, ending, wrong_length, due, newer, gone, older;
  logic [LINKS-1:0] later_slot;
  logic [LINKS*SEQUENCE_W-1:0] numbers;
  logic [WAITED_W-1:0] waited_q;
  logic locked_q, last_q, channel_starts, channel_ends, idle, settled, all_gone, skips, rewinds;
  logic leaves_slot;

  for (genvar link = 0; link < LINKS; link++) begin : g_link
    link_t beat;

    lamafd_ingress u_ingress (
        .clk_i,
        .rst_i,
        .in_valid_i(in_valid_i[link]),
        .in_ready_o(in_ready_o[link]),
        .in_i(in_i[link*LINK_W+:LINK_W]),
        .number_i(number_o),
        .position_i(position_o),
        .locked_i(locked_q),
        .idle_i(idle),
        .awaited_i(awaited_q[link]),
        .issue_i(issue_o),
        .channel_ends_i(channel_ends),
        .jumps_i(skips || rewinds),
        .valid_o(valid[link]),
        .beat_o(beat),
        .due_o(due[link]),
        .newer_o(newer[link]),
        .gone_o(gone[link]),
        .later_slot_o(later_slot[link]),
        .older_o(older[link])
    );

    assign beats_o[link*LINK_W+:LINK_W] = beat;
    assign numbers[link*SEQUENCE_W+:SEQUENCE_W] = beat.flags.number;
    assign last[link] = beat.flags.last;
    assign ending[link] = beat.frame_ends;
  end

  assign idle = channel_starts && mask_q == '0;
  assign settled = (awaited_q & ~(due | newer)) == '0;
  assign all_gone = channel_starts && (awaited_q & ~gone) == '0;
  assign skips = all_gone && !idle;
  assign leaves_slot = GRID && skips && (awaited_q & ~later_slot) == '0;
  assign issue_o = room_i && settled && !all_gone;
  assign members_o = awaited_q & due;

  // A vector is the channel's last only if no awaited link has a further one.
  assign last_o = frame_starts_o ? !in_gram_o && (awaited_q & ~(gone | due & last)) == '0 : last_q;
  assign wrong_length = members_o & (frame_ends_o ? ~ending : ending);
  assign incomplete_o = members_o != mask_q || wrong_length != '0 ||
      (members_o & (last_o ? ~last : last)) != '0;

  // After a reset, or a time with no active link, the links may be at any sequence number. The node
  // then rewinds to the oldest, and locks with its first output beat. Numbers wrap, so links that
  // are far apart have no oldest: the node also locks if it rewinds to the same link twice.
  logic [LINKS-1:0] behind;
  logic [LINKS-1:0] rewound_q;  // the links to which the node has rewound

  function automatic logic [SEQUENCE_W-1:0] first_number(input logic [LINKS-1:0] among,
                                                         input logic [LINKS*SEQUENCE_W-1:0] all);
    first_number = '0;
    for (int link = LINKS - 1; link >= 0; link--) begin
      if (among[link]) first_number = all[link*SEQUENCE_W+:SEQUENCE_W];
    end
  endfunction

  assign behind  = mask_q & older;
  assign rewinds = !locked_q && behind != '0;

  // At a frame's end the flag is already in a register, unless the frame has only one beat.
  logic last_at_frame_end;
  assign last_at_frame_end = LINK_BEATS > 1 ? last_q : last_o;

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(issue_o),
      .last_i(last_at_frame_end),
      .position_o,
      .in_gram_o,
      .channel_starts_o(channel_starts),
      .channel_ends_o(channel_ends),
      .frame_starts_o,
      .frame_ends_o
  );

  always_ff @(posedge clk_i) begin
    if (issue_o) last_q <= last_o;

    // The mask is sampled between channels. Within a channel, a link is given up in two cases. It
    // has been masked and stays silent until the timeout, so it would never end the channel. Or its
    // frame does not end where it should, so its position has wrapped unnoticed.
    if (rst_i || (issue_o ? channel_ends : channel_starts)) {mask_q, awaited_q} <= {2{active_i}};
    else if (issue_o && frame_ends_o) awaited_q <= awaited_q & ~wrong_length;
    else if (waited_q[WAITED_W-1]) awaited_q <= awaited_q & (active_i | valid);
    if (rst_i || settled || channel_starts) waited_q <= '0;
    else if (!waited_q[WAITED_W-1]) waited_q <= waited_q + 1'b1;

    if (rst_i) number_o <= '0;
    else if (rewinds) number_o <= first_number(behind, numbers);
    else if (leaves_slot) number_o <= ((number_o >> SLOT_CHANNEL_BITS) + 1'b1) << SLOT_CHANNEL_BITS;
    else if (skips || (issue_o && channel_ends)) number_o <= number_o + 1'b1;
    rewound_q <= rst_i || idle ? '0 : rewound_q | (behind & -behind);
    locked_q  <= !rst_i && !idle && (locked_q || issue_o || (behind & rewound_q) != '0);
  end
endmodule
