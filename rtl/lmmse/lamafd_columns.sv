// Sums each column of a lower triangular matrix. An input word is already the sum of ROWS rows. The
// totals leave ROWS users a beat, each with the sideband data of its own row. An element has PARTS
// parts, each of which is summed on its own.
//
// Neither the pipeline before it nor the one behind it stalls. It has a credit for each matrix
// whose totals it can hold, and a matrix enters only while one is left.
module lamafd_columns
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
#(
    parameter int LANES = 1,
    parameter int ROWS = 1,
    parameter int PARTS = 1,
    parameter int SIGNED = 1,
    parameter int TERM_W = 8,
    parameter int SUM_W = TERM_W + $clog2(USERS),
    parameter int SIDE_W = 1,
    parameter int LATENCY = 2  // of the pipeline that computes the terms
) (
    input logic clk_i,
    input logic rst_i,
    // A word enters that pipeline.
    input logic in_valid_i,
    output logic in_ready_o,
    // LATENCY cycles later.
    input logic [LANES*PARTS*TERM_W-1:0] terms_i,  // 0 past the diagonal
    input logic [SIDE_W-1:0] side_i,
    input logic saturated_i,  // the same in all words of a row
    // A beat of totals is taken.
    output logic out_valid_o,
    input logic out_ready_i,
    // COLUMNS_LATENCY cycles later.
    output logic [ROWS*PARTS*SUM_W-1:0] sum_o,
    output logic [SIDE_W-1:0] side_o,
    output logic saturated_o  // in any row
);
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int BEAT_W = index_width(BEATS);
  localparam int GROUPS = ceil_div(USERS, ROWS);
  localparam int PIECES = LANES / ROWS;
  localparam int LANE_W = PARTS * SUM_W;
  localparam int WORD_W = LANES * LANE_W;
  // One matrix is entering, while the others pass the pipeline and leave.
  localparam int MATRICES = 1 + ceil_div(LATENCY + 2 + GROUPS, triangle_words(LANES, ROWS));

  // The word's place. Its sums start in the row whose diagonal is its first column, and end in the
  // last.

  logic [BEAT_W-1:0] new_beat, next_beat, beat_q;
  logic [USER_W-1:0] row, reach;
  logic take, new_row_ends, matrix_ends, next_valid, next_starts;
  logic valid_q, row_ends, first_row, last_row, complete_q, saturated_q;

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
      .beat_o(new_beat),
      .reach_o(reach),
      .row_ends_o(new_row_ends),
      .last_o(matrix_ends)
  );
  lamafd_valid #(
      .DEPTH(LATENCY - 1)
  ) u_next_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (take),
      .valid_o  (next_valid)
  );
  lamafd_delay #(
      .WIDTH(BEAT_W + 1),
      .DEPTH(LATENCY - 1)
  ) u_next_place (
      .clk_i,
      .advance_i(1'b1),
      .data_i({new_beat, reach == '0}),
      .data_o({next_beat, next_starts})
  );
  lamafd_delay #(
      .WIDTH(3),
      .DEPTH(LATENCY)
  ) u_await_terms (
      .clk_i,
      .advance_i(1'b1),
      .data_i({new_row_ends, row == '0, row == USER_W'((GROUPS - 1) * ROWS)}),
      .data_o({row_ends, first_row, last_row})
  );

  always_ff @(posedge clk_i) begin
    if (valid_q) saturated_q <= saturated_i || (!first_row && saturated_q);
    beat_q <= next_beat;
    {valid_q, complete_q} <= rst_i ? '0 : {next_valid, valid_q && last_row};
  end

  // Add.

  logic [WORD_W-1:0] totals;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [LANE_W-1:0] so_far, total, total_q;

    assign totals[lane*LANE_W+:LANE_W] = total_q;

    for (genvar part = 0; part < PARTS; part++) begin : g_part
      logic [TERM_W-1:0] term;
      logic [ SUM_W-1:0] extended;

      assign term = terms_i[(lane*PARTS+part)*TERM_W+:TERM_W];
      assign extended = SUM_W'($signed({SIGNED != 0 && term[TERM_W-1], term}));
      assign total[part*SUM_W+:SUM_W] = extended + so_far[part*SUM_W+:SUM_W];
    end

    if (BEATS == 1) begin : g_one_word
      logic valid, starts, unused_beat;

      assign unused_beat = ^beat_q;
      assign so_far = starts ? '0 : total_q;
      always_ff @(posedge clk_i) if (valid) total_q <= total;

      lamafd_copy #(
          .WIDTH(2)
      ) u_control (
          .clk_i,
          .data_i({next_valid, next_starts}),
          .data_o({valid, starts})
      );
    end else begin : g_words  // each sum is fetched a cycle early
      logic [BEATS*LANE_W-1:0] sums_q;  // flip-flops, since a LUT memory is too slow for this loop
      logic [LANE_W-1:0] stored, so_far_q;

      assign so_far = so_far_q;

      always_ff @(posedge clk_i) begin
        for (int i = 0; i < BEATS; i++) begin
          if (valid_q && 32'(beat_q) == i) sums_q[i*LANE_W+:LANE_W] <= total;
        end
        total_q  <= total;
        so_far_q <= next_starts ? '0 : valid_q && beat_q == next_beat ? total : stored;
      end

      lamafd_pick #(
          .WIDTH(LANE_W),
          .COUNT(BEATS)
      ) u_stored (
          .items_i(sums_q),
          .index_i(next_beat),
          .item_o (stored)
      );
    end
  end

  // Drain.

  logic [index_width(PIECES)-1:0] piece, piece_s1;
  logic [index_width(GROUPS)-1:0] unused_user;
  logic [WORD_W-1:0] word_s1;
  logic [ROWS*PARTS*SUM_W-1:0] sum_s1;
  logic [SIDE_W-1:0] side_s1;
  logic [7:0] unused_places;
  logic issue, last_user, last_piece, saturated_s1;

  assign issue = out_valid_o && out_ready_i;

  lamafd_occupancy #(
      .MOST(MATRICES)
  ) u_credits (
      .clk_i,
      .rst_i,
      .comes_i(take && matrix_ends),
      .goes_i (issue && last_user),
      .room_o (in_ready_o),
      .any_o  (unused_places[0])
  );
  lamafd_replay #(
      .WIDTH(1 + WORD_W),
      .WORDS(1),
      .BANKS(MATRICES * BEATS),
      .HOLDS(0)
  ) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i(complete_q),
      .in_ready_o(unused_places[1]),
      .in_i({saturated_q, totals}),
      .available_o(out_valid_o),
      .first_o(unused_places[2]),
      .last_o(unused_places[3]),
      .read_i(issue && (last_piece || last_user)),
      .release_i(1'b1),
      .data_o({saturated_s1, word_s1})
  );
  // A user's row has always come before its sum is complete.
  lamafd_replay #(
      .WIDTH(SIDE_W),
      .WORDS(1),
      .BANKS(MATRICES * GROUPS),
      .HOLDS(0)
  ) u_sides (
      .clk_i,
      .rst_i,
      .in_valid_i(valid_q && row_ends),
      .in_ready_o(unused_places[4]),
      .in_i(side_i),
      .available_o(unused_places[5]),
      .first_o(unused_places[6]),
      .last_o(unused_places[7]),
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
  ) u_piece (
      .clk_i,
      .rst_i  (rst_i || (issue && last_user)),
      .step_i (issue),
      .count_o(piece),
      .last_o (last_piece)
  );
  lamafd_pick #(
      .WIDTH(ROWS * PARTS * SUM_W),
      .COUNT(PIECES)
  ) u_pick (
      .items_i(word_s1),
      .index_i(piece_s1),
      .item_o (sum_s1)
  );

  always_ff @(posedge clk_i) begin
    {piece_s1, sum_o, side_o, saturated_o} <= {piece, sum_s1, side_s1, saturated_s1};
  end
endmodule
