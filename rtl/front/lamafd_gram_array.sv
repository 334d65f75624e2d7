// Accumulates the U x U real sums M that hold all of G, and keeps those of two channels.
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
module lamafd_gram_array
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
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
    // The outputs below follow these by a step.
    input logic advance_i,
    input logic read_bank_i,
    input logic [USER_W-1:0] row_i,
    input logic [USER_W-1:0] column_i,
    output logic [SPAN*SUM_W-1:0] m_row_o,  // M[row][j]
    output logic [SUM_W-1:0] correction_row_o,
    // For the GRAM_ROWS columns j that share a phase with column_i, at j % GRAM_ROWS.
    output logic [SPAN*SUM_W-1:0] m_mirror_o,  // M[j][row]
    output logic [SPAN*SUM_W-1:0] corrections_o
);
  localparam int PHASES = ceil_div(USERS, GRAM_ROWS);
  localparam int PHASE_W = index_width(PHASES);
  localparam int OPERAND_W = H_W + 1;
  localparam logic [USER_W-1:0] CELL_MASK = USER_W'(GRAM_ROWS - 1);

  if (GRAM_ROWS != 1 << $clog2(GRAM_ROWS)) begin : g_bad_rows
    initial $fatal(1, "GRAM_ROWS must be a power of two.");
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
      .DEPTH(2)
  ) u_add (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue),
      .valid_o  (add)
  );
  lamafd_delay #(
      .DEPTH(2)
  ) u_first (
      .clk_i,
      .advance_i(1'b1),
      .data_i(antenna == '0),
      .data_o(first)
  );
  lamafd_valid #(
      .DEPTH(3)
  ) u_store (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue && last_antenna),
      .valid_o  (store)
  );
  lamafd_delay #(
      .WIDTH(2 + PHASE_W),
      .DEPTH(3)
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
      logic signed [H_W-1:0] a_re, a_im;

      assign i = USER_W'(PHASES > 1 ? 32'(phase) * GRAM_ROWS + r : r);
      assign {a_im, a_re} = h[i];

      lamafd_gram_cell #(
          .OPERAND_W(H_W),
          .SUM_W(SUM_W),
          .PHASES(PHASES),
          .ADDRESS_W(PHASE_W + 1)
      ) u_correction (
          .clk_i,
          .left_i(a_re),
          .right_i(a_im),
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
        logic signed [H_W-1:0] b_re, b_im;
        logic signed [OPERAND_W-1:0] left, right;
        logic imaginary, unused_carry;

        assign {b_im, b_re} = h[j];
        assign imaginary = {1'b0, i} > (USER_W + 1)'(j);
        // One adder serves both: subtracting is adding the complement, with a carry from below.
        assign {left, unused_carry} = {OPERAND_W'(a_re), 1'b1} +
            {imaginary ? ~(OPERAND_W'(b_re)) : OPERAND_W'(b_im), imaginary};
        assign right = OPERAND_W'(a_im) + (imaginary ? OPERAND_W'(b_im) : OPERAND_W'(b_re));

        lamafd_gram_cell #(
            .OPERAND_W(OPERAND_W),
            .SUM_W(SUM_W),
            .PHASES(PHASES),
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

  // The cells lie far apart, so this step only picks a row and its mirror image.

  assign row_address = {read_bank_i, PHASE_W'(32'(row_i) >> $clog2(GRAM_ROWS))};
  assign column_address = {read_bank_i, PHASE_W'(32'(column_i) >> $clog2(GRAM_ROWS))};

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      correction_row_o <= correction_by_row[row_i&CELL_MASK];
      for (int j = 0; j < SPAN; j++) begin
        m_row_o[j*SUM_W+:SUM_W] <= m_by_row[{row_i&CELL_MASK, USER_W'(j)}];
        m_mirror_o[j*SUM_W+:SUM_W] <= m_by_column[{USER_W'(j), row_i}];
        corrections_o[j*SUM_W+:SUM_W] <= correction_by_column[j];
      end
    end
  end
endmodule
