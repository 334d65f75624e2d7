// Sums each column of a lower triangular matrix. An input word is already the sum of ROWS rows. The
// totals leave ROWS users a beat, each with the sideband data of its own row. An element has PARTS
// parts, each of which is summed on its own.
module lamafd_columns
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
#(
    parameter int LANES  = 1,
    parameter int ROWS   = 1,
    parameter int PARTS  = 1,
    parameter int SIGNED = 1,
    parameter int TERM_W = 8,
    parameter int SUM_W  = TERM_W + $clog2(USERS),
    parameter int SIDE_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [LANES*PARTS*TERM_W-1:0] terms_i,  // 0 past the diagonal
    input logic [SIDE_W-1:0] side_i,
    input logic saturated_i,  // the same in all words of a row
    input logic advance_i,
    output logic valid_o,
    output logic [ROWS*PARTS*SUM_W-1:0] sum_o,
    output logic [SIDE_W-1:0] side_o,
    output logic saturated_o  // in any row
);
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int GROUPS = ceil_div(USERS, ROWS);
  localparam int PIECES = LANES / ROWS;
  localparam int WORD_W = LANES * PARTS * SUM_W;

  // Add. A word's sums start in the row whose diagonal is its first column, and end in the last.

  logic [index_width(BEATS)-1:0] beat;
  logic [USER_W-1:0] row, reach;
  logic [WORD_W-1:0] totals;
  logic take, row_ends, complete_q, saturated_q, words_ready, sides_ready, unused_last;

  assign in_ready_o = words_ready && sides_ready;
  assign take = in_valid_i && in_ready_o;

  lamafd_triangle #(
      .LANES(LANES),
      .ROWS (ROWS)
  ) u_place (
      .clk_i,
      .rst_i,
      .step_i(take),
      .first_row_i(USER_W'(0)),
      .row_o(row),
      .beat_o(beat),
      .reach_o(reach),
      .row_ends_o(row_ends),
      .last_o(unused_last)
  );

  for (genvar part = 0; part < LANES * PARTS; part++) begin : g_part
    logic [BEATS*SUM_W-1:0] sums_q;  // flip-flops, since a LUT memory is too slow for this loop
    logic [SUM_W-1:0] so_far, total, total_q;
    logic [TERM_W-1:0] term;

    assign term = terms_i[part*TERM_W+:TERM_W];
    assign total = (reach == '0 ? '0 : so_far) + SUM_W'($signed(
        {SIGNED != 0 && term[TERM_W-1], term}
    ));
    always_ff @(posedge clk_i) begin
      for (int i = 0; i < BEATS; i++) if (take && 32'(beat) == i) sums_q[i*SUM_W+:SUM_W] <= total;
      if (take) total_q <= total;
    end
    assign totals[part*SUM_W+:SUM_W] = total_q;

    lamafd_pick #(
        .WIDTH(SUM_W),
        .COUNT(BEATS)
    ) u_so_far (
        .items_i(sums_q),
        .index_i(beat),
        .item_o (so_far)
    );
  end

  always_ff @(posedge clk_i) begin
    if (take) saturated_q <= saturated_i || (row != '0 && saturated_q);
    if (rst_i) complete_q <= 1'b0;
    else if (words_ready) complete_q <= take && row == USER_W'((GROUPS - 1) * ROWS);
  end

  // Drain.

  logic [index_width(PIECES)-1:0] lane, lane_s1;
  logic [index_width(GROUPS)-1:0] unused_user;
  logic [WORD_W-1:0] word_s1;
  logic [ROWS*PARTS*SUM_W-1:0] sum_s1;
  logic [SIDE_W-1:0] side_s1;
  logic [5:0] unused_places;
  logic word_available, available, issue, last_user, saturated_s1;

  assign available = word_available || lane != '0;
  assign issue = available && advance_i;

  lamafd_replay #(
      .WIDTH(1 + WORD_W),
      .WORDS(1),
      .BANKS(BEATS + 2)
  ) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i(complete_q),
      .in_ready_o(words_ready),
      .in_i({saturated_q, totals}),
      .available_o(word_available),
      .first_o(unused_places[0]),
      .last_o(unused_places[1]),
      .read_i(issue && lane == '0),
      .release_i(1'b1),
      .data_o({saturated_s1, word_s1})
  );
  // A user's row has always come before its sum is complete.
  lamafd_replay #(
      .WIDTH(SIDE_W),
      .WORDS(1),
      .BANKS(GROUPS + 4)
  ) u_sides (
      .clk_i,
      .rst_i,
      .in_valid_i(take && row_ends),
      .in_ready_o(sides_ready),
      .in_i(side_i),
      .available_o(unused_places[2]),
      .first_o(unused_places[3]),
      .last_o(unused_places[4]),
      .read_i(issue),
      .release_i(1'b1),
      .data_o(side_s1)
  );
  lamafd_counter #(
      .COUNT(GROUPS)
  ) u_user (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(unused_user),
      .last_o (last_user)
  );
  lamafd_counter #(
      .COUNT(PIECES)
  ) u_lane (
      .clk_i,
      .rst_i  (rst_i || (issue && last_user)),
      .step_i (issue),
      .count_o(lane),
      .last_o (unused_places[5])
  );
  lamafd_pick #(
      .WIDTH(ROWS * PARTS * SUM_W),
      .COUNT(PIECES)
  ) u_pick (
      .items_i(word_s1),
      .index_i(lane_s1),
      .item_o (sum_s1)
  );
  lamafd_valid #(
      .DEPTH(2)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i,
      .valid_i(available),
      .valid_o
  );

  always_ff @(posedge clk_i) begin
    if (advance_i) {lane_s1, sum_o, side_o, saturated_o} <= {lane, sum_s1, side_s1, saturated_s1};
  end
endmodule
