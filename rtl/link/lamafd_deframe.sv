// Reassembles a compact link's frames, and passes on each that has the right length and CRC and is
// no repeat. The others are dropped, so a node sees them as lost. It collects the next frame while
// it holds one.
module lamafd_deframe
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int DATA_W = 16,
    parameter int VECTOR_BEATS = 4,
    parameter int GRAM_BEATS = 0,  // 0 if there are no such frames
    parameter int FRAME_W = (VECTOR_BEATS > GRAM_BEATS ? VECTOR_BEATS : GRAM_BEATS) * DATA_W
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic in_last_i,
    input logic [DATA_W-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [CRC_BITS-1:0] wraps_o,  // how often the index in its header has wrapped
    output logic [FRAME_W-1:0] out_o
);
  localparam int MOST_BEATS = FRAME_W / DATA_W;
  localparam int FEWEST_BEATS =
      GRAM_BEATS > 0 && GRAM_BEATS < VECTOR_BEATS ? GRAM_BEATS : VECTOR_BEATS;

  logic [DATA_W-1:0] beat;
  logic valid, ready, last, take, full_q, can_hand_on;

  assign can_hand_on = !out_valid_o || out_ready_i;
  assign ready = !full_q || can_hand_on;
  assign take = valid && ready;

  lamafd_skid #(
      .WIDTH(1 + DATA_W)
  ) u_in (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i({in_last_i, in_i}),
      .out_valid_o(valid),
      .out_ready_i(ready),
      .out_o({last, beat})
  );

  // Collect. A frame that is too long runs off the end of write_select_q.

  logic [FRAME_W-1:0] frame_q;
  logic [MOST_BEATS-1:0] write_select_q;  // one-hot
  logic [CRC_BITS-1:0] crc_q, next_crc, final_crc, difference_q;
  logic vector_long_q, gram_long_q;

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < MOST_BEATS; i++)
    if (take && write_select_q[i]) frame_q[i*DATA_W+:DATA_W] <= beat;
    if (take) begin
      difference_q  <= final_crc ^ beat[DATA_W-1-:CRC_BITS];
      vector_long_q <= write_select_q[VECTOR_BEATS-1];
      gram_long_q   <= GRAM_BEATS > 0 && write_select_q[max(GRAM_BEATS-1, 0)];
    end

    if (rst_i || (take && last)) {write_select_q, crc_q} <= {MOST_BEATS'(1), {CRC_BITS{1'b1}}};
    else if (take) {write_select_q, crc_q} <= {write_select_q << 1, next_crc};

    if (rst_i) full_q <= 1'b0;
    else if (ready) full_q <= valid && last;
  end

  lamafd_crc #(
      .DATA_W(DATA_W)
  ) u_crc (
      .crc_i  (crc_q),
      .data_i (beat),
      .next_o (next_crc),
      .final_o(final_crc)
  );

  // Check. The sender XORs the CRC with the number of times that the frame index has wrapped. The
  // index only rises within a channel, so one that does not rise must have wrapped. A repeated
  // frame thus fails the CRC.

  frame_head_t head;
  logic [SEQUENCE_W-1:0] number_q;
  logic [INDEX_W-1:0] index_q;
  logic [CRC_BITS-1:0] wraps_q, new_due_wraps, due_wraps;
  logic in_channel_q, same_channel, accepted, unused_flags;

  assign head = frame_q[0+:FRAME_HEAD_W];
  assign unused_flags = ^head;
  assign same_channel = in_channel_q && head.number == number_q;
  assign new_due_wraps = !same_channel ? '0 : head.index > index_q ? wraps_q : wraps_q + 1'b1;
  // The length is checked first, since a short frame may leave the previous header in frame_q.
  assign accepted = full_q && (vector_long_q || gram_long_q) &&
      (head.of_gram ? gram_long_q : vector_long_q) && difference_q == due_wraps;
  assign wraps_o = wraps_q;

  // A header that is complete before its frame's last beat leaves a cycle for this.
  lamafd_delay #(
      .WIDTH(CRC_BITS),
      .DEPTH(FRAME_HEAD_W <= (FEWEST_BEATS - 1) * DATA_W ? 1 : 0)
  ) u_due_wraps (
      .clk_i,
      .advance_i(1'b1),
      .data_i(new_due_wraps),
      .data_o(due_wraps)
  );

  always_ff @(posedge clk_i) begin
    if (can_hand_on) out_o <= frame_q;
    if (can_hand_on && accepted)
      {number_q, index_q, wraps_q} <= {head.number, head.index, difference_q};

    if (rst_i) {out_valid_o, in_channel_q} <= '0;
    else if (can_hand_on)
      {out_valid_o, in_channel_q} <= {accepted, accepted ? !head.last : in_channel_q};
  end
endmodule
