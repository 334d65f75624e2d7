// The reverse of lamafd_pack: turns each frame that lamafd_deframe accepts back into link beats,
// and restores their positions from the frame's index.
(* use_dsp = "no" *)
// its products are positions, times a constant
module lamafd_unpack
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_compact_pkg::*;
#(
    parameter int PART_W  = 4,
    parameter int THIRD_W = 2,
    parameter int ENTRY_W = 4,
    parameter int DATA_W  = 16
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic in_last_i,
    input logic [DATA_W-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  localparam int ITEM_W = item_width(PART_W, THIRD_W);
  localparam int VECTOR_BEATS = frame_beats(TAG_W + USERS * ITEM_W, DATA_W);
  localparam int GRAM_BEATS = PD ? frame_beats(ROW_START_W + USERS * ENTRY_W, DATA_W) : 0;
  localparam int FRAME_W = max(VECTOR_BEATS, GRAM_BEATS) * DATA_W;
  localparam int ITEMS_W = LINK_USERS * ITEM_W;
  localparam int MOST_BEATS = max(LINK_BEATS, PD ? ROW_BEATS : 1);
  localparam int BEAT_W = index_width(MOST_BEATS);
  // In PD the frame index counts the rows of G first, and a row's beats differ from a vector's.
  localparam int VECTOR_OFFSET = PD ? USERS * (ROW_BEATS - LINK_BEATS) : 0;

  frame_head_t head;
  logic [FRAME_W-FRAME_HEAD_W-1:0] body;
  logic [CRC_BITS-1:0] wraps;
  logic [BEAT_W-1:0] beat;
  logic advance, valid, of_gram, unused_last, last_beat, unused_padding;

  assign advance = !out_valid_o || out_ready_i;
  assign of_gram = PD && head.of_gram;
  assign last_beat = beat == (of_gram ? BEAT_W'(ROW_BEATS - 1) : BEAT_W'(LINK_BEATS - 1));
  assign unused_padding = ^{body, wraps};

  lamafd_deframe #(
      .DATA_W(DATA_W),
      .VECTOR_BEATS(VECTOR_BEATS),
      .GRAM_BEATS(GRAM_BEATS)
  ) u_deframe (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_last_i,
      .in_i,
      .out_valid_o(valid),
      .out_ready_i(advance && last_beat),
      .wraps_o(wraps),
      .out_o({body, head})
  );
  lamafd_counter #(
      .COUNT(MOST_BEATS)
  ) u_beat (
      .clk_i,
      .rst_i  (rst_i || (advance && valid && last_beat)),
      .step_i (advance && valid),
      .count_o(beat),
      .last_o (unused_last)
  );

  // The lanes are decoded both as a vector's and as a row of G, and the header selects one.

  logic [ITEMS_W-1:0] items;
  logic [LINK_USERS*USER_LANES_W-1:0] used_lanes;
  logic [LANES_W-1:0] vector_lanes, row_lanes;
  logic [LINK_USERS*MODULATION_W-1:0] user_codes;
  logic [MODULATION_W-1:0] row_code;
  logic [N0_W-1:0] n0;

  assign vector_lanes = LANES_W'(used_lanes);

  lamafd_pick #(
      .WIDTH(ITEMS_W),
      .COUNT(LINK_BEATS)
  ) u_items (
      .items_i((LINK_BEATS * ITEMS_W)'(body[TAG_W+:USERS*ITEM_W])),
      .index_i(beat[0+:index_width(LINK_BEATS)]),
      .item_o (items)
  );

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    logic [ITEM_W-1:0] item;
    logic [LINK_LANE_W-1:0] third;

    assign item = items[user_lane*ITEM_W+:ITEM_W];
    assign third = THIRD_W > 0 ? LINK_LANE_W'((max(THIRD_W, 1))'(item >> 2 * PART_W)) : '0;
    assign user_codes[user_lane*MODULATION_W+:MODULATION_W] =
        MODULATION_W'(item >> (2 * PART_W + THIRD_W));
    assign used_lanes[user_lane*USER_LANES_W+:USER_LANES_W] = {
      third, LINK_LANE_W'(item[PART_W+:PART_W]), LINK_LANE_W'(item[0+:PART_W])
    };
  end

  if (PD) begin : g_rows
    localparam int ENTRIES_W = NORMALISE_LANES * ENTRY_W;

    logic [ROW_BEATS*ENTRIES_W-1:0] row;
    logic [ENTRIES_W-1:0] entries;
    logic [index_width(ROW_BEATS)-1:0] row_beat;

    assign row = (ROW_BEATS * ENTRIES_W)'(body[ROW_START_W+:USERS*ENTRY_W]);
    assign row_beat = beat[0+:index_width(ROW_BEATS)];
    assign row_code = CODE_W > 0 ? body[0+:MODULATION_W] : '0;
    assign n0 = body[CODE_W+:N0_W];

    lamafd_pick #(
        .WIDTH(ENTRIES_W),
        .COUNT(ROW_BEATS)
    ) u_entries (
        .items_i(row),
        .index_i(row_beat),
        .item_o (entries)
    );

    for (genvar lane = 0; lane < LINK_LANES; lane++) begin : g_lane
      assign row_lanes[lane*LINK_LANE_W+:LINK_LANE_W] =
          lane < NORMALISE_LANES ? LINK_LANE_W'(entries[lane%NORMALISE_LANES*ENTRY_W+:ENTRY_W]) :
          lane == LINK_LANES - 1 ? LINK_LANE_W'(body[CODE_W+N0_W+:ANTENNAS_W]) : '0;
    end
  end else begin : g_no_rows
    assign {row_lanes, row_code, n0} = '0;
  end

  link_t link;
  link_flags_t flags;
  logic [POSITION_W-1:0] index, first;

  assign index = POSITION_W'({wraps, head.index});
  assign first = of_gram ? index * POSITION_W'(ROW_BEATS) :
      index * POSITION_W'(LINK_BEATS) + POSITION_W'(VECTOR_OFFSET);

  assign flags.tag = of_gram ? '0 : body[0+:TAG_W];
  assign flags.last = head.last;
  assign flags.bad_frame = head.bad_frame;
  assign flags.modulations = of_gram ? (LINK_USERS * MODULATION_W)'(row_code) : user_codes;
  assign flags.number = head.number;
  assign flags.saturated = {LINK_USERS{head.saturated}};
  assign link.lanes = of_gram ? row_lanes : vector_lanes;
  assign link.n0 = of_gram ? n0 : '0;
  assign link.flags = flags;
  assign link.position = first + POSITION_W'(beat);
  assign link.of_gram = of_gram;
  assign link.frame_ends = last_beat && (!of_gram || head.index == INDEX_W'(USERS - 1));

  always_ff @(posedge clk_i) begin
    if (advance) out_o <= link;
    if (rst_i) out_valid_o <= 1'b0;
    else if (advance) out_valid_o <= valid;
  end
endmodule
