// Accumulates the U x U real sums M that hold all of G.
//
// G is Hermitian, and Winograd's identity makes each real sum with one multiplier, not two. For
// columns a = h_i and b = h_j, with the corrections p_i = sum(a.re a.im):
//   j >= i:  M[i][j] = sum((a.re + b.im)(a.im + b.re)) = Re G[i][j] + p_i + p_j
//   j <  i:  M[i][j] = sum((a.re - b.re)(a.im + b.im)) = Im G[i][j] + p_i - p_j
// p_i is kept as one more column, M[i][U].
//
// Each antenna adds a term to each row of M. Those are taken in order, ROWS in a cycle: antenna n's
// term of row i goes to the row of cells (n U + i) % ROWS. Where ROWS does not divide U, a cycle
// therefore straddles two antennas, and a sum moves on to another row of cells with each antenna.
//
//   step          what is ready
//   CHOSEN_AT     each row of cells' a, and its antenna's b
//   OPERANDS_AT   each cell's left operand, and the two terms of its right one
//   + 3           the sum so far
module lamafd_gram_array
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int ROWS = 1,
    parameter int SUM_W = 20,
    parameter int PARTS = 1,  // the cycles in which the last antenna's terms are taken
    parameter int PART_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic h_valid_i,
    output logic h_ready_o,
    input logic [USERS*2*H_W-1:0] h_i,
    input logic room_i,  // a channel's last row waits for this
    output logic reserves_o,  // a channel's last row is taken
    output logic store_o,  // sums_o has finished sums in the next cycle
    output logic [PART_W-1:0] part_o,  // which of them
    output logic last_part_o,
    output logic [ROWS*(USERS+1)*SUM_W-1:0] sums_o
);
  localparam int GROUP = gcd(USERS, ROWS);  // rows of cells that always share their antenna
  localparam int PHASES = USERS / GROUP;  // until the same rows meet the same cells
  localparam int PHASE_W = index_width(PHASES);
  localparam int OPERAND_W = H_W + 1;
  // With two phases, one LUT chooses, and its outputs are copies enough.
  localparam int CHOSEN_AT = PHASES == 2 ? 0 : 1;
  localparam int OPERANDS_AT = CHOSEN_AT + 1;
  localparam logic HAS_TAIL = ANTENNAS * USERS % ROWS != 0;
  localparam int CLEARED = ROWS < USERS && USERS < 2 * ROWS ? 1 : 0;

  // In a phase, a row of cells works on this antenna, counted from that of phase 0.
  function automatic int antenna_of(input int phase, input int r);
    antenna_of = (phase * ROWS + r) / USERS;
  endfunction

  // The last row of cells works on the row of H at the input. Those that are behind it work on the
  // one before. In the tail, a channel's last cycle, only those are left.
  logic [PHASE_W-1:0] phase_d, phase_q;
  logic [PART_W-1:0] part;
  logic [index_width(ANTENNAS)-1:0] antenna;
  logic [(1<<PHASE_W)-1:0] moves_on;
  logic [USERS*2*H_W-1:0] previous_q;
  logic previous_is_first_q, tail_q, clearing_q;
  logic last_antenna, last_part, free, issue, takes, finishing, ends, add;

  for (genvar n = 0; n < 1 << PHASE_W; n++) begin : g_phase
    assign moves_on[n] = antenna_of(n + 1, ROWS - 1) != antenna_of(n, ROWS - 1);
  end

  assign free = !tail_q && !clearing_q && (!last_antenna || room_i);
  assign issue = tail_q || (h_valid_i && free);
  assign h_ready_o = moves_on[phase_q] && free;
  assign takes = h_valid_i && h_ready_o;
  assign reserves_o = takes && last_antenna;
  assign finishing = issue && (last_antenna || tail_q);
  assign ends = HAS_TAIL ? tail_q : reserves_o;
  assign phase_d = PHASES == 1 || rst_i || tail_q || (issue && 32'(phase_q) == PHASES - 1) ? '0 :
      issue ? phase_q + 1'b1 : phase_q;

  always_ff @(posedge clk_i) begin
    phase_q <= phase_d;
    if (moves_on[phase_q] && issue) {previous_is_first_q, previous_q} <= {antenna == '0, h_i};
    tail_q <= HAS_TAIL && !rst_i && reserves_o;
    clearing_q <= CLEARED != 0 && (rst_i || ends);
  end

  lamafd_counter #(
      .COUNT(ANTENNAS)
  ) u_antenna (
      .clk_i,
      .rst_i,
      .step_i (takes),
      .count_o(antenna),
      .last_o (last_antenna)
  );
  lamafd_counter #(
      .COUNT(PARTS)
  ) u_part (
      .clk_i,
      .rst_i,
      .step_i (finishing),
      .count_o(part),
      .last_o (last_part)
  );
  lamafd_valid #(
      .DEPTH(OPERANDS_AT + 1)
  ) u_add (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue),
      .valid_o  (add)
  );
  lamafd_valid #(
      .DEPTH(OPERANDS_AT + 2)
  ) u_store (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (finishing),
      .valid_o  (store_o)
  );
  lamafd_delay #(
      .WIDTH(1 + PART_W),
      .DEPTH(OPERANDS_AT + 2)
  ) u_stored_part (
      .clk_i,
      .advance_i(1'b1),
      .data_i({last_part, part}),
      .data_o({last_part_o, part_o})
  );

  logic [SUM_W-1:0] sums[ROWS*(USERS+1)];

  logic [2*H_W-1:0] a[ROWS];
  logic [USERS*2*H_W-1:0] rows[ROWS/GROUP];
  logic [ROWS/GROUP-1:0] starts;

  for (genvar group = 0; group < ROWS / GROUP; group++) begin : g_group
    logic [(1<<PHASE_W)-1:0] behind;
    logic [GROUP*2*H_W-1:0] a_of[1<<PHASE_W];
    logic [(GROUP+USERS)*2*H_W-1:0] choice, chosen;
    logic [PHASE_W-1:0] own_phase, phase;
    logic first, start;

    for (genvar n = 0; n < 1 << PHASE_W; n++) begin : g_phase
      localparam int I = (n * ROWS + group * GROUP) % USERS;
      localparam logic BEHIND = antenna_of(n, group * GROUP) != antenna_of(n, ROWS - 1);

      assign behind[n] = BEHIND;
      assign a_of[n]   = BEHIND ? previous_q[I*2*H_W+:GROUP*2*H_W] : h_i[I*2*H_W+:GROUP*2*H_W];
    end

    assign phase = PHASES > 1 ? own_phase : '0;
    assign first = behind[phase] ? previous_is_first_q : antenna == '0;
    assign choice = {behind[phase] ? previous_q : h_i, a_of[phase]};
    assign rows[group] = chosen[GROUP*2*H_W+:USERS*2*H_W];
    assign starts[group] = start;
    for (genvar n = 0; n < GROUP; n++) begin : g_a
      assign a[group*GROUP+n] = chosen[n*2*H_W+:2*H_W];
    end

    lamafd_copy #(
        .WIDTH(PHASE_W)
    ) u_phase (
        .clk_i,
        .data_i(phase_d),
        .data_o(own_phase)
    );
    lamafd_delay #(
        .DEPTH(OPERANDS_AT + 1)
    ) u_start (
        .clk_i,
        .advance_i(1'b1),
        .data_i(CLEARED != 0 ? clearing_q : first),
        .data_o(start)
    );

    // With one phase, a and b are the same values. Each has a copy of its own.
    if (CHOSEN_AT == 0) begin : g_at_once
      assign chosen = choice;
    end else begin : g_later
      lamafd_copy #(
          .WIDTH(GROUP * 2 * H_W)
      ) u_a (
          .clk_i,
          .data_i(choice[0+:GROUP*2*H_W]),
          .data_o(chosen[0+:GROUP*2*H_W])
      );
      lamafd_copy #(
          .WIDTH(USERS * 2 * H_W)
      ) u_b (
          .clk_i,
          .data_i(choice[GROUP*2*H_W+:USERS*2*H_W]),
          .data_o(chosen[GROUP*2*H_W+:USERS*2*H_W])
      );
    end
  end

  for (genvar r = 0; r < ROWS; r++) begin : g_row
    // The same row of M, one antenna before.
    localparam int EARLIER = (r + USERS * (ROWS - 1)) % ROWS;
    localparam int RING = ceil_div(USERS - r, ROWS) - 1;

    logic [USERS-1:0] left_of_diagonal[1<<PHASE_W];
    logic [USERS-1:0] imaginary_q, imaginaries;
    logic [USERS*2*H_W-1:0] row;
    logic signed [H_W-1:0] a_re, a_im, late_re, late_im;
    logic start;

    for (genvar n = 0; n < 1 << PHASE_W; n++) begin : g_phase
      assign left_of_diagonal[n] = ~({USERS{1'b1}} << (n * ROWS + r) % USERS);
    end

    assign {a_im, a_re} = a[r];
    assign {start, row} = {starts[r/GROUP], rows[r/GROUP]};

    always_ff @(posedge clk_i) begin
      imaginary_q <= left_of_diagonal[phase_d];
      {late_im, late_re} <= {a_im, a_re};
    end

    lamafd_delay #(
        .WIDTH(USERS),
        .DEPTH(CHOSEN_AT)
    ) u_imaginaries (
        .clk_i,
        .advance_i(1'b1),
        .data_i(imaginary_q),
        .data_o(imaginaries)
    );
    lamafd_gram_cell #(
        .OPERAND_W(H_W),
        .SUM_W(SUM_W),
        .RING(RING),
        .CLEARED(CLEARED)
    ) u_correction (
        .clk_i,
        .left_i(late_re),
        .right_i(late_im),
        .add_i(add),
        .start_i(start),
        .earlier_i(sums[EARLIER*(USERS+1)+USERS]),
        .sum_o(sums[r*(USERS+1)+USERS])
    );

    for (genvar j = 0; j < USERS; j++) begin : g_column
      logic signed [H_W-1:0] b_re, b_im, addend;
      logic signed [OPERAND_W-1:0] sum, left, right;
      logic imaginary, unused_carry;

      assign {b_im, b_re} = row[j*2*H_W+:2*H_W];
      assign imaginary = imaginaries[j];
      // One adder serves both: subtracting is adding the complement, with a carry from below.
      assign {sum, unused_carry} = {OPERAND_W'(a_re), 1'b1} +
          {imaginary ? ~(OPERAND_W'(b_re)) : OPERAND_W'(b_im), imaginary};
      // A DSP block's pre-adder. Its first term's register must be free to go into that block.
      assign right = OPERAND_W'(addend) + OPERAND_W'(late_im);

      always_ff @(posedge clk_i) {left, addend} <= {sum, imaginary ? b_im : b_re};

      lamafd_gram_cell #(
          .OPERAND_W(OPERAND_W),
          .SUM_W(SUM_W),
          .RING(RING),
          .CLEARED(CLEARED)
      ) u_m (
          .clk_i,
          .left_i(left),
          .right_i(right),
          .add_i(add),
          .start_i(start),
          .earlier_i(sums[EARLIER*(USERS+1)+j]),
          .sum_o(sums[r*(USERS+1)+j])
      );
    end
  end

  for (genvar n = 0; n < ROWS * (USERS + 1); n++) begin : g_sum
    assign sums_o[n*SUM_W+:SUM_W] = sums[n];
  end
endmodule
