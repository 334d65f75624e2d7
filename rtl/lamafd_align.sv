// Decides which links' beats belong together. Each beat carries its channel's number and its
// position in that channel, and is held against the beat that is due: an older one is dropped, and
// a newer one waits. What comes out is always whole frames, in order.
module lamafd_align
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int LINKS = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic [LINKS-1:0] active_i,
    input logic [LINKS-1:0] valid_i,
    output logic [LINKS-1:0] ready_o,
    input logic [LINKS*SEQUENCE_W-1:0] numbers_i,
    input logic [LINKS*POSITION_W-1:0] positions_i,
    input logic [LINKS-1:0] last_i,
    input logic advance_i,
    // The beat that leaves in this cycle.
    output logic issue_o,
    output logic [LINKS-1:0] members_o,
    output logic incomplete_o,
    output logic [SEQUENCE_W-1:0] number_o,
    output logic [POSITION_W-1:0] position_o,
    output logic last_o,
    output logic in_gram_o,
    output logic frame_starts_o,
    output logic frame_ends_o
);
  localparam int WAITED_W = $clog2(GIVE_UP_CYCLES) + 1;

  logic [LINKS-1:0] mask_q, given_up_q, awaited;
  logic [LINKS-1:0] due, older_channel, late, gone;  // gone: on to a later channel
  logic [  WAITED_W-1:0] waited_q;
  logic [SEQUENCE_W-1:0] older_number;
  logic locked_q, last_q, channel_starts, channel_ends, idle, settled, skips, rewinds;

  for (genvar link = 0; link < LINKS; link++) begin : g_link
    logic [SEQUENCE_W-1:0] channels_ahead;
    logic [POSITION_W-1:0] beats_ahead;
    logic same_channel;

    assign channels_ahead = numbers_i[link*SEQUENCE_W+:SEQUENCE_W] - number_o;
    assign beats_ahead = positions_i[link*POSITION_W+:POSITION_W] - position_o;
    assign same_channel = valid_i[link] && numbers_i[link*SEQUENCE_W+:SEQUENCE_W] == number_o;
    assign due[link] = same_channel && positions_i[link*POSITION_W+:POSITION_W] == position_o;
    assign older_channel[link] = valid_i[link] && channels_ahead[SEQUENCE_W-1];
    assign late[link] = older_channel[link] || (same_channel && beats_ahead[POSITION_W-1]);
    assign gone[link] = valid_i[link] && !same_channel && !older_channel[link];
  end

  assign awaited = mask_q & ~given_up_q;
  assign idle = channel_starts && mask_q == '0;
  assign settled = !idle && (awaited & (late | ~valid_i)) == '0;
  assign skips = channel_starts && settled && (awaited & ~gone) == '0;
  assign issue_o = advance_i && settled && !skips;
  assign members_o = awaited & due;
  assign ready_o = {LINKS{idle}} | late & ~(older_channel & {LINKS{!locked_q}}) |
      members_o & {LINKS{issue_o}};

  // A channel goes on while any link has more of it.
  assign last_o = frame_starts_o ? !in_gram_o && (awaited & ~(gone | due & last_i)) == '0 : last_q;
  assign incomplete_o = members_o != mask_q || (members_o & (last_i ^ {LINKS{last_o}})) != '0;

  // After a reset or a pause, the links may be at any number.
  function automatic logic [SEQUENCE_W-1:0] first_number(input logic [LINKS-1:0] among,
                                                         input logic [LINKS*SEQUENCE_W-1:0] all);
    first_number = '0;
    for (int link = LINKS - 1; link >= 0; link--) begin
      if (among[link]) first_number = all[link*SEQUENCE_W+:SEQUENCE_W];
    end
  endfunction

  assign rewinds = !locked_q && (mask_q & older_channel) != '0;
  assign older_number = first_number(mask_q & older_channel, numbers_i);

  lamafd_position u_position (
      .clk_i,
      .rst_i,
      .step_i(issue_o),
      .last_i(last_o),
      .position_o,
      .in_gram_o,
      .channel_starts_o(channel_starts),
      .channel_ends_o(channel_ends),
      .frame_starts_o,
      .frame_ends_o
  );

  always_ff @(posedge clk_i) begin
    if (issue_o) last_q <= last_o;

    // The mask is read between channels. But a link that died in a channel never ends it, so one
    // that is masked and stays silent is given up.
    if (rst_i || (issue_o ? channel_ends : channel_starts)) begin
      mask_q <= active_i;
      given_up_q <= '0;
    end else if (waited_q[WAITED_W-1]) begin
      given_up_q <= given_up_q | (~active_i & ~valid_i);
    end
    if (rst_i || settled || channel_starts) waited_q <= '0;
    else if (!waited_q[WAITED_W-1]) waited_q <= waited_q + 1'b1;

    if (rst_i) number_o <= '0;
    else if (rewinds) number_o <= older_number;
    else if (skips || (issue_o && channel_ends)) number_o <= number_o + 1'b1;
    locked_q <= !rst_i && !idle && (locked_q || rewinds || issue_o);
  end
endmodule
