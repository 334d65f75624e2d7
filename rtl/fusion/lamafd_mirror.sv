// Rebuilds the Hermitian G from the U x U real values that the compact link carries: the real parts
// up to the diagonal, and the imaginary parts right of it. They arrive in the entries' real parts.
// It has two banks.
//
//   step   what is ready
//   1      a beat as it came, its mirror image and its row's diagonal entry
//   2      the beat of G
module lamafd_mirror
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input gram_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output gram_beat_t out_o
);
  localparam int LANES = NORMALISE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int BEAT_W = index_width(BEATS);
  localparam int USER_W = index_width(USERS);
  localparam int LANE_W = index_width(LANES);
  localparam int SIDE_W = ANTENNAS_W + N0_W + LABEL_W + 2;
  localparam logic [GRAM_W-1:0] LARGEST = {GRAM_W{1'b1}} >> 1;

  // The address counters: side 0 is the writer, and side 1 the reader.

  logic [1:0] steps, ends;
  logic room, available;

  assign steps = {available && room, in_valid_i && in_ready_o};

  for (genvar side = 0; side < 2; side++) begin : g_side
    logic [BEAT_W-1:0] beat, row_beat;  // row_beat and row_lane are where the diagonal lies
    logic [LANE_W-1:0] row_lane;
    logic [USER_W-1:0] row;
    logic bank_q, last_beat, last_row;

    assign ends[side] = steps[side] && last_beat && last_row;
    assign {row_beat, row_lane} = {BEAT_W'(32'(row) / LANES), LANE_W'(32'(row) % LANES)};
    always_ff @(posedge clk_i) bank_q <= !rst_i && bank_q != ends[side];

    lamafd_counter #(
        .COUNT(BEATS)
    ) u_beat (
        .clk_i,
        .rst_i,
        .step_i (steps[side]),
        .count_o(beat),
        .last_o (last_beat)
    );
    lamafd_counter #(
        .COUNT(USERS)
    ) u_row (
        .clk_i,
        .rst_i,
        .step_i (steps[side] && last_beat),
        .count_o(row),
        .last_o (last_row)
    );
  end

  lamafd_occupancy #(
      .MOST(2)
  ) u_banks (
      .clk_i,
      .rst_i,
      .comes_i(ends[0]),
      .goes_i (ends[1]),
      .room_o (in_ready_o),
      .any_o  (available)
  );

  logic [LANES*2*GRAM_W-1:0] new_entries, entries;
  logic [LANES*GRAM_W-1:0] new_values, own_s1;
  logic [GRAM_W-1:0] new_diagonal, diagonal_s1;
  logic [SIDE_W-1:0] side_s1;
  logic [LANE_W-1:0] row_lane_s1;
  gram_beat_t out;
  logic unused_fields;

  assign new_entries = in_i.gram;
  assign unused_fields = ^{in_i, new_entries};
  assign out.gram = entries;
  always_ff @(posedge clk_i) row_lane_s1 <= g_side[1].row_lane;

  lamafd_memory #(
      .WIDTH(SIDE_W + LANES * GRAM_W),
      .DEPTH(2 << (USER_W + BEAT_W))
  ) u_own (
      .clk_i,
      .write_i(steps[0]),
      .write_address_i({g_side[0].bank_q, g_side[0].row, g_side[0].beat}),
      .data_i({in_i.antennas, in_i.n0, in_i.label, in_i.bad_frame, in_i.saturated, new_values}),
      .read_i(1'b1),
      .read_address_i({g_side[1].bank_q, g_side[1].row, g_side[1].beat}),
      .data_o({side_s1, own_s1})
  );
  lamafd_pick #(
      .WIDTH(GRAM_W),
      .COUNT(LANES)
  ) u_new_diagonal (
      .items_i(new_values),
      .index_i(g_side[0].row_lane),
      .item_o (new_diagonal)
  );
  lamafd_memory #(
      .WIDTH(GRAM_W),
      .DEPTH(2 << USER_W)
  ) u_diagonal (
      .clk_i,
      .write_i(steps[0] && g_side[0].beat == g_side[0].row_beat),
      .write_address_i({g_side[0].bank_q, g_side[0].row}),
      .data_i(new_diagonal),
      .read_i(1'b1),
      .read_address_i({g_side[1].bank_q, g_side[1].row}),
      .data_o(diagonal_s1)
  );

  // The transposed copy. Row r is in the memory of lane r % LANES, so all lanes can read a column
  // at once. Each value is stored with a bit that says if it can be negated without overflow, so
  // that no comparator follows the memory.
  logic [LANES*(GRAM_W+1)-1:0] new_marked;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [LANES*(GRAM_W+1)-1:0] word_s1;
    logic [GRAM_W-1:0] new_value, own, across, re_s2, im_s2;
    logic [31:0] column;
    logic below_s1, above_s1, padding_s1, negatable;

    assign new_value = new_entries[lane*2*GRAM_W+:GRAM_W];
    assign new_values[lane*GRAM_W+:GRAM_W] = new_value;
    assign new_marked[lane*(GRAM_W+1)+:GRAM_W+1] = {new_value != ~LARGEST, new_value};
    assign own = own_s1[lane*GRAM_W+:GRAM_W];
    assign column = 32'(g_side[1].beat) * LANES + lane;
    assign entries[lane*2*GRAM_W+:2*GRAM_W] = {im_s2, re_s2};

    always_ff @(posedge clk_i) begin
      below_s1 <= column + 1 < 32'(g_side[1].row) + 1;
      above_s1 <= column + 1 > 32'(g_side[1].row) + 1;
      padding_s1 <= column + 1 > USERS;
      re_s2 <= above_s1 && !padding_s1 ? across : own;
      im_s2 <= (above_s1 ? own : below_s1 ? ~across : '0) + GRAM_W'(below_s1 && negatable);
    end

    lamafd_memory #(
        .WIDTH(LANES * (GRAM_W + 1)),
        .DEPTH(2 << (2 * BEAT_W))
    ) u_across (
        .clk_i,
        .write_i(steps[0] && g_side[0].row_lane == LANE_W'(lane)),
        .write_address_i({g_side[0].bank_q, g_side[0].row_beat, g_side[0].beat}),
        .data_i(new_marked),
        .read_i(1'b1),
        .read_address_i({g_side[1].bank_q, g_side[1].beat, g_side[1].row_beat}),
        .data_o(word_s1)
    );
    lamafd_pick #(
        .WIDTH(GRAM_W + 1),
        .COUNT(LANES)
    ) u_pick (
        .items_i(word_s1),
        .index_i(row_lane_s1),
        .item_o ({negatable, across})
    );
  end

  lamafd_delay #(
      .WIDTH(SIDE_W + GRAM_W)
  ) u_passed_on (
      .clk_i,
      .advance_i(1'b1),
      .data_i({side_s1, diagonal_s1}),
      .data_o({out.antennas, out.n0, out.label, out.bad_frame, out.saturated, out.diagonal})
  );
  lamafd_pipeline #(
      .WIDTH(GRAM_BEAT_W),
      .LATENCY(2),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(available),
      .in_ready_o(room),
      .result_i  (out),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
