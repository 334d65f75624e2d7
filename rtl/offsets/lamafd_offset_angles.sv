// Passes m on, and gives a beat of offsets for each beat of an opening or a closing vector. The
// users of such a beat take turns in one CORDIC.
module lamafd_offset_angles
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_offsets_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input mrc_beat_group_t in_i,
    output logic offsets_valid_o,
    input logic offsets_ready_i,
    output offset_group_t offsets_o,
    output logic out_valid_o,
    input logic out_ready_i,
    output mrc_beat_group_t out_o
);
  localparam int LATENCY = 1 + CORDIC_LATENCY + USERS_PER_BEAT;

  mrc_beat_t first;
  offset_t offset;
  offset_group_t offsets_q;
  logic [USERS_PER_BEAT*2*MRC_W-1:0] tones, tones_q;
  logic [USERS_PER_BEAT-1:0] waiting_q;  // a bit for each user behind the one whose turn it is
  logic room, free, starts, done, unused_fields;

  assign first = in_i[0+:MRC_BEAT_W];
  assign unused_fields = ^first;
  assign free = !waiting_q[0];
  assign out_valid_o = in_valid_i && room && free;
  assign in_ready_o = out_ready_i && room && free;
  assign out_o = in_i;
  assign starts = in_valid_i && in_ready_o && is_tone(first.flags.tag);

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    mrc_beat_t user;
    logic unused_flags;

    assign user = in_i[user_lane*MRC_BEAT_W+:MRC_BEAT_W];
    assign tones[user_lane*2*MRC_W+:2*MRC_W] = user.mrc;
    assign unused_flags = ^user.flags;
  end

  always_ff @(posedge clk_i) begin
    tones_q   <= free ? tones : tones_q >> (2 * MRC_W);
    offsets_q <= (USERS_PER_BEAT * OFFSET_W)'({offset, offsets_q} >> OFFSET_W);
    if (rst_i) waiting_q <= '0;
    else waiting_q <= (waiting_q | {USERS_PER_BEAT{starts}}) >> 1;
  end

  lamafd_tone_cordic u_cordic (
      .clk_i,
      .mrc_i(tones_q[0+:2*MRC_W]),
      .offset_o(offset)
  );
  lamafd_valid #(
      .DEPTH(LATENCY)
  ) u_done (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (starts),
      .valid_o  (done)
  );
  // lamafd_offsets takes a whole vector before the first of its offsets.
  lamafd_credit #(
      .WIDTH  (USERS_PER_BEAT * OFFSET_W),
      .LATENCY(USER_BEATS)
  ) u_offsets (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(starts),
      .in_valid_i(done),
      .in_i(offsets_q),
      .out_valid_o(offsets_valid_o),
      .out_ready_i(offsets_ready_i),
      .out_o(offsets_o)
  );
endmodule
