// G = H^H H: takes a channel's rows of H, and gives the rows of G, NORMALISE_LANES entries a beat.
//
// G is Hermitian, so U x U real sums M hold all of it. Winograd's identity makes each with one
// multiplier, not two. For columns a = h_i and b = h_j, with q_i = sum(a.re a.im):
//   j >= i:  M[i][j] = sum((a.re + b.im)(a.im + b.re)) = Re G[i][j] + q_i + q_j
//   j <  i:  M[i][j] = sum((a.re - b.re)(a.im + b.im)) = Im G[i][j] + q_i - q_j
// GRAM_ROWS rows of M are built at once, so a row of H stays at the input for PHASES cycles.
module lamafd_gram
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input  logic  clk_i,
    input  logic  rst_i,
    input  logic  in_valid_i,
    output logic  in_ready_o,
    input  row_t  in_i,
    output logic  out_valid_o,
    input  logic  out_ready_i,
    output gram_t out_o
);
  localparam int PHASES = ceil_div(USERS, GRAM_ROWS);
  localparam int PHASE_W = index_width(PHASES);
  localparam int BEATS = ceil_div(USERS, NORMALISE_LANES);
  localparam int USER_W = index_width(USERS);
  localparam int SPAN = 1 << USER_W;  // USERS, padded so that indices need no arithmetic
  localparam int OPERAND_W = H_W + 1;
  localparam int SUM_W = 2 * OPERAND_W + $clog2(ANTENNAS);
  localparam int READ_LATENCY = 5;

  // Accumulate.

  logic [PHASE_W-1:0] phase, store_phase;
  logic [index_width(ANTENNAS)-1:0] antenna;
  logic [1:0] reserved_q, finished_q;  // of the two banks
  logic [HEADER_W:0] header_q[2];  // with bad_frame on top
  logic last_phase, last_antenna, room, issue, reserve, write_bank_q;
  logic add, first, store, store_bank, store_ends;

  assign room = !last_antenna || reserved_q != 2'd2;
  assign issue = in_valid_i && room;
  assign in_ready_o = last_phase && room;
  assign reserve = issue && last_phase && last_antenna;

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
      .data_i({last_phase, write_bank_q, phase}),
      .data_o({store_ends, store_bank, store_phase})
  );

  logic [USER_W-1:0] row, first_column;
  logic [PHASE_W:0] row_address, column_address;
  logic [SPAN*2*H_W-1:0] h_row;
  logic [2*H_W-1:0] h[SPAN];
  logic [SUM_W-1:0] m_by_row[SPAN*SPAN], m_by_column[SPAN*SPAN];  // M[i][j] at {i % GRAM_ROWS, j}
  logic [SUM_W-1:0] q_by_row[SPAN], q_by_column[SPAN];

  assign h_row = (SPAN * 2 * H_W)'(in_i.h);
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
      ) u_q (
          .clk_i,
          .left_i(a_re),
          .right_i(a_im),
          .add_i(add),
          .first_i(first),
          .store_i(store),
          .store_address_i({store_bank, store_phase}),
          .row_address_i(row_address),
          .column_address_i(column_address),
          .by_row_o(q_by_row[r]),
          .by_column_o(q_by_column[r])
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
      assign q_by_row[r] = '0;
      assign q_by_column[r] = '0;
    end

    for (genvar j = r < GRAM_ROWS && r < USERS ? USERS : 0; j < SPAN; j++) begin : g_padding
      assign m_by_row[r*SPAN+j] = '0;
      assign m_by_column[r*SPAN+j] = '0;
    end
  end

  // Read out. G[row][column] needs M[row][column] and its mirror image, M[column][row].

  localparam logic [USER_W-1:0] CELL_MASK = USER_W'(GRAM_ROWS - 1);

  logic [index_width(BEATS)-1:0] beat;
  logic advance, valid, read, last_beat, last_row, read_ends, read_bank_q;

  assign read = advance && finished_q != 2'd0;
  assign read_ends = read && last_beat && last_row;
  assign first_column = USER_W'(32'(beat) * NORMALISE_LANES);
  assign row_address = {read_bank_q, PHASE_W'(32'(row) >> $clog2(GRAM_ROWS))};
  assign column_address = {read_bank_q, PHASE_W'(32'(first_column) >> $clog2(GRAM_ROWS))};

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (read),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (read && last_beat),
      .count_o(row),
      .last_o (last_row)
  );

  always_ff @(posedge clk_i) begin
    if (reserve) header_q[write_bank_q] <= {in_i.bad_frame, in_i.header};
    if (rst_i) begin
      {reserved_q, finished_q, write_bank_q, read_bank_q} <= '0;
    end else begin
      reserved_q   <= reserved_q + 2'(reserve) - 2'(read_ends);
      finished_q   <= finished_q + 2'(store && store_ends) - 2'(read_ends);
      write_bank_q <= write_bank_q ^ reserve;
      read_bank_q  <= read_bank_q ^ read_ends;
    end
  end

  // The cells lie far apart, so a cycle picks the row and its mirror image, and the next the lanes.

  logic [SUM_W-1:0] m_row[SPAN], m_mirror[SPAN], q_columns[SPAN];
  logic [SUM_W-1:0] q_row_q, q_row_2q, m_diagonal_q, diagonal_q, diagonal_2q;
  logic [USER_W-1:0] row_q, first_column_q;
  logic [NORMALISE_LANES*2*SUM_W-1:0] exact;

  for (genvar j = 0; j < SPAN; j++) begin : g_pick
    logic [SUM_W-1:0] own_q, mirror_q, q_column_q;

    always_ff @(posedge clk_i) begin
      if (advance) begin
        own_q <= m_by_row[{row&CELL_MASK, USER_W'(j)}];
        mirror_q <= m_by_column[{USER_W'(j), row}];
        q_column_q <= q_by_column[j];
      end
    end

    assign m_row[j] = own_q;
    assign m_mirror[j] = mirror_q;
    assign q_columns[j] = q_column_q;
  end

  always_ff @(posedge clk_i) begin
    if (advance) begin
      {row_q, first_column_q, q_row_q} <= {row, first_column, q_by_row[row&CELL_MASK]};
      {q_row_2q, m_diagonal_q} <= {q_row_q, m_row[row_q]};
      diagonal_q <= m_diagonal_q - (q_row_2q << 1);
      diagonal_2q <= diagonal_q;
    end
  end

  for (genvar lane = 0; lane < NORMALISE_LANES; lane++) begin : g_lane
    logic [USER_W-1:0] column;
    logic [SUM_W-1:0] own_q, mirror_q, q_column_q, m_re_q, m_im_q, q_sum_q, q_difference_q;
    logic [SUM_W-1:0] re_q, im_q;
    logic above_q, below_q, padding_q, padding_2q;

    assign column = first_column_q | USER_W'(lane);

    always_ff @(posedge clk_i) begin
      if (advance) begin
        own_q <= m_row[column];
        mirror_q <= m_mirror[column&CELL_MASK];
        q_column_q <= q_columns[column&CELL_MASK];
        above_q <= column > row_q;
        below_q <= column != row_q && !(column > row_q);  // `<` is a constant in the top lane
        padding_q <= {1'b0, column} >= (USER_W + 1)'(USERS);

        m_re_q <= below_q ? mirror_q : own_q;
        m_im_q <= below_q ? own_q : above_q ? -mirror_q : '0;
        q_sum_q <= q_row_2q + q_column_q;
        q_difference_q <= q_row_2q - q_column_q;
        padding_2q <= padding_q;

        re_q <= padding_2q ? '0 : m_re_q - q_sum_q;
        im_q <= padding_2q ? '0 : m_im_q - q_difference_q;
      end
    end

    assign exact[lane*2*SUM_W+:2*SUM_W] = {im_q, re_q};
  end

  logic [NORMALISE_LANES*2*GRAM_W-1:0] gram;
  logic [GRAM_W-1:0] diagonal;
  logic [LABEL_W+N0_W:0] header;
  logic saturated, unused_diagonal_saturated;  // the diagonal also passes through a lane

  lamafd_narrow #(
      .LANES(2 * NORMALISE_LANES),
      .IN_W (SUM_W),
      .IN_F (2 * H_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_gram (
      .clk_i,
      .advance_i(advance),
      .exact_i(exact),
      .value_o(gram),
      .saturated_o(saturated)
  );
  lamafd_narrow #(
      .IN_W (SUM_W),
      .IN_F (2 * H_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_diagonal (
      .clk_i,
      .advance_i(advance),
      .exact_i(diagonal_2q),
      .value_o(diagonal),
      .saturated_o(unused_diagonal_saturated)
  );

  // A row takes its own user's modulation along. A code above the design's means the design's.
  logic [SEQUENCE_W-1:0] number;
  logic [2*USERS-1:0] modulations;
  logic [1:0] asked, modulation;
  logic [N0_W-1:0] n0;
  logic bad_frame;

  assign {bad_frame, number, modulations, n0} = header_q[read_bank_q];
  assign asked = 2'(modulations >> {row, 1'b0});
  assign modulation = {1'b0, asked} > 3'(MODULATION) ? 2'(MODULATION) : asked;

  lamafd_delay #(
      .WIDTH(LABEL_W + 1 + N0_W),
      .DEPTH(READ_LATENCY)
  ) u_header (
      .clk_i,
      .advance_i(advance),
      .data_i({number, modulation, bad_frame, n0}),
      .data_o(header)
  );
  lamafd_valid #(
      .DEPTH(READ_LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (read),
      .valid_o  (valid)
  );
  lamafd_skid #(
      .WIDTH(2 + LABEL_W + N0_W + (1 + 2 * NORMALISE_LANES) * GRAM_W)
  ) u_out (
      .clk_i,
      .rst_i,
      .in_valid_i(valid),
      .in_ready_o(advance),
      .in_i({saturated, header, diagonal, gram}),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
