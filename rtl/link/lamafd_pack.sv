// The compact link's framer. It packs each vector, and each row of G, into a frame with a header
// and a CRC, and sends DATA_W bits a beat. It collects the next frame while it sends one. Each lane
// is truncated to the width of its field.
module lamafd_pack
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_compact_pkg::*;
#(
    parameter int PART_W  = 4,  // of a user's real or imaginary part
    parameter int THIRD_W = 2,  // of its third field: rho or an exponent
    parameter int ENTRY_W = 4,  // of an entry of G
    parameter int DATA_W  = 16
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input link_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic out_last_o,
    output logic [DATA_W-1:0] out_o
);
  localparam int ITEM_W = item_width(PART_W, THIRD_W);
  localparam int ITEMS_W = LINK_USERS * ITEM_W;
  localparam int VECTOR_BEATS = frame_beats(TAG_W + USERS * ITEM_W, DATA_W);
  localparam int GRAM_BEATS = PD ? frame_beats(ROW_START_W + USERS * ENTRY_W, DATA_W) : 1;
  localparam int MOST_BEATS = max(VECTOR_BEATS, GRAM_BEATS);
  localparam int FRAME_W = MOST_BEATS * DATA_W;
  localparam int BODY_W = FRAME_W - FRAME_HEAD_W;
  localparam int LEFT_W = index_width(MOST_BEATS);

  // Collect.

  link_flags_t flags;
  frame_head_t head, head_q;
  logic [LANES_W-1:0] lanes;
  logic [ITEMS_W-1:0] items;
  logic [LINK_BEATS*ITEMS_W-1:0] items_q;
  logic [BODY_W-1:0] row_body;
  logic [TAG_W-1:0] tag_q;
  logic [LINK_USERS*MODULATION_W-1:0] codes;
  logic [CRC_BITS+INDEX_W-1:0] index_q;
  logic [CRC_BITS-1:0] wraps_q;
  logic take, row_ends, frame_ends, frame_starts_q, full_q, can_load, unused_fields;

  assign {flags, lanes} = {in_i.flags, in_i.lanes};
  assign codes = flags.modulations;
  assign unused_fields = ^{in_i, lanes};
  assign in_ready_o = !full_q || can_load;
  assign take = in_valid_i && in_ready_o;
  assign frame_ends = in_i.frame_ends || row_ends;

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    localparam int LSB = user_lane * USER_LANES_W;
    localparam int KEPT_W = max(THIRD_W, 1);
    logic [ITEM_W-1:0] parts, third, code;

    assign parts = ITEM_W'({lanes[LSB+LINK_LANE_W+:PART_W], lanes[LSB+:PART_W]});
    assign third = ITEM_W'(lanes[LSB+2*LINK_LANE_W+:KEPT_W]) << (2 * PART_W);
    assign code = ITEM_W'(codes[user_lane*MODULATION_W+:MODULATION_W]) << (2 * PART_W + THIRD_W);
    assign items[user_lane*ITEM_W+:ITEM_W] = parts | third | code;
  end

  assign head.index = index_q[0+:INDEX_W];
  assign head.number = flags.number;
  assign head.of_gram = in_i.of_gram;
  assign head.last = flags.last;
  assign head.saturated = flags.saturated != '0 || (!frame_starts_q && head_q.saturated);
  assign head.bad_frame = flags.bad_frame || (!frame_starts_q && head_q.bad_frame);

  always_ff @(posedge clk_i) begin
    if (take) begin
      items_q <= (LINK_BEATS * ITEMS_W)'({items, items_q} >> ITEMS_W);
      {head_q, tag_q, wraps_q} <= {head, flags.tag, index_q[INDEX_W+:CRC_BITS]};
    end

    if (rst_i || (take && in_i.frame_ends && flags.last)) index_q <= '0;
    else if (take && frame_ends) index_q <= index_q + 1'b1;

    if (rst_i) {frame_starts_q, full_q} <= 2'b10;
    else if (take) {frame_starts_q, full_q} <= {2{frame_ends}};
    else if (can_load) full_q <= 1'b0;
  end

  if (PD) begin : g_rows
    localparam int BEAT_W = NORMALISE_LANES * ENTRY_W;

    logic [BEAT_W-1:0] entries;
    logic [ROW_BEATS*BEAT_W-1:0] entries_q;
    logic [ROW_START_W-1:0] start, start_q;
    logic [index_width(ROW_BEATS)-1:0] unused_beat;
    logic last_beat;

    for (genvar lane = 0; lane < NORMALISE_LANES; lane++) begin : g_lane
      assign entries[lane*ENTRY_W+:ENTRY_W] = lanes[lane*LINK_LANE_W+:ENTRY_W];
    end

    assign start = ROW_START_W'(
        {lanes[LANES_W-LINK_LANE_W+:ANTENNAS_W], in_i.n0, codes[0+:MODULATION_W]} >>
        (MODULATION_W - CODE_W));
    assign row_ends = in_i.of_gram && last_beat;
    assign row_body = BODY_W'({entries_q[0+:USERS*ENTRY_W], start_q});

    always_ff @(posedge clk_i) begin
      if (take)
        {start_q, entries_q} <= {start, (ROW_BEATS * BEAT_W)'({entries, entries_q} >> BEAT_W)};
    end

    lamafd_counter #(
        .COUNT(ROW_BEATS)
    ) u_beat (
        .clk_i,
        .rst_i,
        .step_i (take && in_i.of_gram),
        .count_o(unused_beat),
        .last_o (last_beat)
    );
  end else begin : g_no_rows
    assign {row_ends, row_body} = '0;
  end

  // Send. The header has only the index's low bits. The high bits are XORed into the CRC, so that
  // frames with equal low bits cannot be mistaken for each other.

  logic [FRAME_W-1:0] frame_q;
  logic [ LEFT_W-1:0] left_q;
  logic [CRC_BITS-1:0] crc_q, next_crc, final_crc, sent_wraps_q;
  logic [DATA_W-1:0] beat, crc_field;
  logic sending_q, last_q, ready;

  assign can_load = !sending_q || (last_q && ready);
  assign beat = frame_q[0+:DATA_W];
  assign crc_field = DATA_W'({final_crc ^ sent_wraps_q, DATA_W'(0)} >> CRC_BITS);

  always_ff @(posedge clk_i) begin
    if (can_load) begin
      frame_q <= {head_q.of_gram ? row_body : BODY_W'({items_q[0+:USERS*ITEM_W], tag_q}), head_q};
      left_q <= head_q.of_gram ? LEFT_W'(GRAM_BEATS - 1) : LEFT_W'(VECTOR_BEATS - 1);
      last_q <= head_q.of_gram ? GRAM_BEATS == 1 : VECTOR_BEATS == 1;
      {crc_q, sent_wraps_q} <= {{CRC_BITS{1'b1}}, wraps_q};
    end else if (ready) begin
      frame_q <= frame_q >> DATA_W;
      {left_q, last_q, crc_q} <= {left_q - 1'b1, left_q == LEFT_W'(1), next_crc};
    end

    if (rst_i) sending_q <= 1'b0;
    else if (can_load) sending_q <= full_q;
  end

  lamafd_crc #(
      .DATA_W(DATA_W)
  ) u_crc (
      .crc_i  (crc_q),
      .data_i (beat),
      .next_o (next_crc),
      .final_o(final_crc)
  );
  lamafd_skid #(
      .WIDTH(1 + DATA_W)
  ) u_out (
      .clk_i,
      .rst_i,
      .in_valid_i(sending_q),
      .in_ready_o(ready),
      .in_i({last_q, last_q ? beat | crc_field : beat}),
      .out_valid_o,
      .out_ready_i,
      .out_o({out_last_o, out_o})
  );
endmodule
