// Accumulates the U x U real sums M that hold all of G, and keeps those of BANKS channels.
//
// G is Hermitian, and Winograd's identity makes each real sum with one multiplier, not two. For
// columns a = h_i and b = h_j, with the corrections q_i = sum(a.re a.im):
//   j >= i:  M[i][j] = sum((a.re + b.im)(a.im + b.re)) = Re G[i][j] + q_i + q_j
//   j <  i:  M[i][j] = sum((a.re - b.re)(a.im + b.im)) = Im G[i][j] + q_i - q_j
// GRAM_ROWS rows of M are built at once, so a row of H stays at the input for PHASES cycles.
//
//   cycle   what each cell holds
//   1       its operands
//   2       their product
//   3       the sum so far, which is stored after a channel's last antenna
//
// With several phases, a cycle to choose the operands comes first.
module lamafd_gram_array
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int BANKS = 2,
    parameter int SUM_W = 20,
    parameter int USER_W = 1,
    parameter int SPAN = 1 << USER_W  // USERS, padded so that indices need no arithmetic
) (
    input logic clk_i,
    input logic rst_i,
    input logic h_valid_i,
    output logic h_ready_o,
    input logic [USERS*2*H_W-1:0] h_i,
    input logic bank_free_i,  // a channel's last row waits for this
    input logic write_bank_i,
    output logic reserves_o,  // a channel's last row is taken
    output logic finishes_o,  // its last sums are stored
    // The read port, with a latency of two steps. Lane l has the column column_i + l.
    input logic advance_i,
    input logic read_bank_i,
    input logic [USER_W-1:0] row_i,
    input logic [USER_W-1:0] column_i,
    output logic [NORMALISE_LANES*SUM_W-1:0] own_o,  // M[row][column]
    output logic [NORMALISE_LANES*SUM_W-1:0] mirror_o,  // M[column][row]
    output logic [NORMALISE_LANES*SUM_W-1:0] column_corrections_o,
    output logic [SUM_W-1:0] row_correction_o,
    output logic [SUM_W-1:0] diagonal_o  // M[row][row]
);
  localparam int PHASES = ceil_div(USERS, GRAM_ROWS);
  localparam int PHASE_W = index_width(PHASES);
  localparam int OPERAND_W = H_W + 1;
  localparam int LANES = NORMALISE_LANES;
  localparam int CHOOSING = PHASES > 1 ? 1 : 0;

  if (GRAM_ROWS != 1 << $clog2(GRAM_ROWS)) begin : g_bad_rows
    initial $fatal(1, "GRAM_ROWS must be a power of two.");
  end

  if (GRAM_ROWS % LANES != 0) begin : g_bad_lanes
    initial $fatal(1, "NORMALISE_LANES must divide GRAM_ROWS: a beat's columns share a phase.");
  end

  logic [PHASE_W-1:0] phase, store_phase;
  logic [index_width(ANTENNAS)-1:0] antenna;
  logic last_phase, last_antenna, room, issue, add, first, store, store_bank, store_ends;

  assign room = !last_antenna || bank_free_i;
  assign issue = h_valid_i && room;
  assign h_ready_o = last_phase && room;
  assign reserves_o = issue && last_phase && last_antenna;
  assign finishes_o = store && store_ends;

  lamafd_counter #(
      .COUNT(PHASES)
  ) u_phase (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(phase),
      .last_o (last_phase)
  );
  lamafd_counter #(
      .COUNT(ANTENNAS)
  ) u_antenna (
      .clk_i,
      .rst_i,
      .step_i (issue && last_phase),
      .count_o(antenna),
      .last_o (last_antenna)
  );
  lamafd_valid #(
      .DEPTH(CHOOSING + 2)
  ) u_add (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue),
      .valid_o  (add)
  );
  lamafd_delay #(
      .DEPTH(CHOOSING + 2)
  ) u_first (
      .clk_i,
      .advance_i(1'b1),
      .data_i(antenna == '0),
      .data_o(first)
  );
  lamafd_valid #(
      .DEPTH(CHOOSING + 3)
  ) u_store (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue && last_antenna),
      .valid_o  (store)
  );
  lamafd_delay #(
      .WIDTH(2 + PHASE_W),
      .DEPTH(CHOOSING + 3)
  ) u_store_address (
      .clk_i,
      .advance_i(1'b1),
      .data_i({last_phase, write_bank_i, phase}),
      .data_o({store_ends, store_bank, store_phase})
  );

  logic [PHASE_W:0] row_address, column_address;
  logic [SPAN*2*H_W-1:0] h_row;
  logic [2*H_W-1:0] h[SPAN];
  logic [SUM_W-1:0] m_by_row[SPAN*SPAN], m_by_column[SPAN*SPAN];  // M[i][j] at {i % GRAM_ROWS, j}
  logic [SUM_W-1:0] correction_by_row[SPAN], correction_by_column[SPAN];

  assign h_row = (SPAN * 2 * H_W)'(h_i);
  for (genvar j = 0; j < SPAN; j++) begin : g_unpack
    assign h[j] = h_row[j*2*H_W+:2*H_W];
  end

  for (genvar r = 0; r < SPAN; r++) begin : g_row
    if (r < GRAM_ROWS && r < USERS) begin : g_cells
      logic [USER_W-1:0] i;
      logic signed [H_W-1:0] a_re, a_im, chosen_re, chosen_im;

      assign i = USER_W'(PHASES > 1 ? 32'(phase) * GRAM_ROWS + r : r);
      assign {a_im, a_re} = h[i];

      lamafd_delay #(
          .WIDTH(2 * H_W),
          .DEPTH(CHOOSING)
      ) u_chosen (
          .clk_i,
          .advance_i(1'b1),
          .data_i({a_im, a_re}),
          .data_o({chosen_im, chosen_re})
      );
      lamafd_gram_cell #(
          .OPERAND_W(H_W),
          .SUM_W(SUM_W),
          .PHASES(PHASES),
          .BANKS(BANKS),
          .ADDRESS_W(PHASE_W + 1)
      ) u_correction (
          .clk_i,
          .left_i(chosen_re),
          .right_i(chosen_im),
          .add_i(add),
          .first_i(first),
          .store_i(store),
          .store_address_i({store_bank, store_phase}),
          .row_address_i(row_address),
          .column_address_i(column_address),
          .by_row_o(correction_by_row[r]),
          .by_column_o(correction_by_column[r])
      );

      for (genvar j = 0; j < USERS; j++) begin : g_column
        logic signed [H_W-1:0] b_re, b_im, addend;
        logic signed [OPERAND_W-1:0] sum, left, right;
        logic imaginary, unused_carry;

        assign {b_im, b_re} = h[j];
        assign imaginary = {1'b0, i} > (USER_W + 1)'(j);
        // One adder serves both: subtracting is adding the complement, with a carry from below.
        assign {sum, unused_carry} = {OPERAND_W'(a_re), 1'b1} +
            {imaginary ? ~(OPERAND_W'(b_re)) : OPERAND_W'(b_im), imaginary};
        assign right = OPERAND_W'(chosen_im) + OPERAND_W'(addend);

        lamafd_delay #(
            .WIDTH(OPERAND_W + H_W),
            .DEPTH(CHOOSING)
        ) u_operands (
            .clk_i,
            .advance_i(1'b1),
            .data_i({sum, imaginary ? b_im : b_re}),
            .data_o({left, addend})
        );
        lamafd_gram_cell #(
            .OPERAND_W(OPERAND_W),
            .SUM_W(SUM_W),
            .PHASES(PHASES),
            .BANKS(BANKS),
            .ADDRESS_W(PHASE_W + 1)
        ) u_m (
            .clk_i,
            .left_i(left),
            .right_i(right),
            .add_i(add),
            .first_i(first),
            .store_i(store),
            .store_address_i({store_bank, store_phase}),
            .row_address_i(row_address),
            .column_address_i(column_address),
            .by_row_o(m_by_row[r*SPAN+j]),
            .by_column_o(m_by_column[r*SPAN+j])
        );
      end
    end else begin : g_no_cells
      assign correction_by_row[r] = '0;
      assign correction_by_column[r] = '0;
    end

    for (genvar j = r < GRAM_ROWS && r < USERS ? USERS : 0; j < SPAN; j++) begin : g_padding
      assign m_by_row[r*SPAN+j] = '0;
      assign m_by_column[r*SPAN+j] = '0;
    end
  end

  // Reading. A cell's memory picks the phase, and lamafd_select picks the cell.

  localparam int BEATS = SPAN / LANES;
  localparam int PHASE_BEATS = max(GRAM_ROWS / LANES, 1);

  logic [SPAN*SUM_W-1:0] diagonal;
  logic [GRAM_ROWS*SUM_W-1:0] row_corrections;
  logic [31:0] row, beat;

  assign {row, beat} = {32'(row_i), 32'(column_i) >> $clog2(LANES)};
  assign row_address = {read_bank_i, PHASE_W'(row >> $clog2(GRAM_ROWS))};
  assign column_address = {read_bank_i, PHASE_W'(beat >> $clog2(PHASE_BEATS))};

  for (genvar j = 0; j < SPAN; j++) begin : g_diagonal
    assign diagonal[j*SUM_W+:SUM_W] = m_by_row[j%GRAM_ROWS*SPAN+j];
  end
  for (genvar r = 0; r < GRAM_ROWS; r++) begin : g_row_correction
    assign row_corrections[r*SUM_W+:SUM_W] = correction_by_row[r%SPAN];
  end

  lamafd_select #(
      .WIDTH(SUM_W),
      .COUNT(SPAN)
  ) u_diagonal (
      .clk_i,
      .advance_i,
      .items_i(diagonal),
      .index_i(row),
      .item_o (diagonal_o)
  );
  lamafd_select #(
      .WIDTH(SUM_W),
      .COUNT(GRAM_ROWS)
  ) u_row_correction (
      .clk_i,
      .advance_i,
      .items_i(row_corrections),
      .index_i(row),
      .item_o (row_correction_o)
  );

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [GRAM_ROWS*BEATS*SUM_W-1:0] own;
    logic [PHASE_BEATS*SPAN*SUM_W-1:0] mirror;
    logic [PHASE_BEATS*SUM_W-1:0] corrections;

    for (genvar n = 0; n < GRAM_ROWS * BEATS; n++) begin : g_own
      assign own[n*SUM_W+:SUM_W] = m_by_row[(n*LANES+lane)%(SPAN*SPAN)];
    end
    for (genvar n = 0; n < PHASE_BEATS; n++) begin : g_mirror
      assign corrections[n*SUM_W+:SUM_W] = correction_by_column[(n*LANES+lane)%SPAN];
      for (genvar j = 0; j < SPAN; j++) begin : g_column
        assign mirror[(n*SPAN+j)*SUM_W+:SUM_W] = m_by_column[(n*LANES+lane)%SPAN*SPAN+j];
      end
    end

    lamafd_select #(
        .WIDTH(SUM_W),
        .COUNT(GRAM_ROWS * BEATS)
    ) u_own (
        .clk_i,
        .advance_i,
        .items_i(own),
        .index_i(row << $clog2(BEATS) | beat),
        .item_o (own_o[lane*SUM_W+:SUM_W])
    );
    lamafd_select #(
        .WIDTH(SUM_W),
        .COUNT(PHASE_BEATS * SPAN)
    ) u_mirror (
        .clk_i,
        .advance_i,
        .items_i(mirror),
        .index_i(beat << USER_W | row),
        .item_o (mirror_o[lane*SUM_W+:SUM_W])
    );
    lamafd_select #(
        .WIDTH(SUM_W),
        .COUNT(PHASE_BEATS)
    ) u_correction (
        .clk_i,
        .advance_i,
        .items_i(corrections),
        .index_i(beat),
        .item_o (column_corrections_o[lane*SUM_W+:SUM_W])
    );
  end
endmodule
