// Counts a link's beats: the next beat's position in its channel, and the boundaries of frames and
// channels. A channel has one frame for G (in PD only), then one for each vector.
module lamafd_position
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic step_i,
    input logic last_i,  // the beat belongs to the channel's last vector
    output logic [POSITION_W-1:0] position_o,
    output logic in_gram_o,
    output logic channel_starts_o,
    output logic channel_ends_o,
    output logic frame_starts_o,
    output logic frame_ends_o
);
  localparam int FIRST_BEATS = PD ? USERS * ceil_div(USERS, NORMALISE_LANES) : LINK_BEATS;
  localparam int LEFT_W = index_width(FIRST_BEATS);

  logic [LEFT_W-1:0] left_q;  // beats of this frame after the next one

  assign channel_ends_o = frame_ends_o && !in_gram_o && last_i;

  always_ff @(posedge clk_i) begin
    if (rst_i || (step_i && channel_ends_o)) begin
      {position_o, left_q} <= {POSITION_W'(0), LEFT_W'(FIRST_BEATS - 1)};
      {in_gram_o, channel_starts_o, frame_starts_o} <= {PD, 2'b11};
      frame_ends_o <= FIRST_BEATS == 1;
    end else if (step_i) begin
      position_o <= position_o + 1'b1;
      left_q <= frame_ends_o ? LEFT_W'(LINK_BEATS - 1) : left_q - 1'b1;
      {in_gram_o, channel_starts_o} <= {PD && in_gram_o && !frame_ends_o, 1'b0};
      frame_starts_o <= frame_ends_o;
      frame_ends_o <= frame_ends_o ? LINK_BEATS == 1 : left_q == LEFT_W'(1);
    end
  end
endmodule
