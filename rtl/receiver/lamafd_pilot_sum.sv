// For each antenna, the sum of weight times word over a pilot's DM-RS symbols, narrowed.
//
// A round takes three cycles, for an early beat and, two cycles after it, perhaps a late one. Each
// of those four symbols has one multiplier for each antenna, which gives Gauss's products in turn:
//
//   (a + jb)(c + jd) = (a + b) c - b (c + d) + j (a (d - c) + (a + b) c)
//
// The multipliers are a cascade, in which each starts a step after the one before. The registers of
// their pre-adders hold a for the first two products, b for the last two, and otherwise 0.
//
//   step, from the early beat   what is ready
//   1                           words_i
//   2                           the first multiplier's a, and its d - c
//   TERMS_AT                    the sum of the four first products. The other two sums follow
//   TERMS_AT + 2, + 3           the whole imaginary part, and the real part
//   TERMS_AT + 4                sum_o
module lamafd_pilot_sum
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic early_i,
    input logic late_i,
    input logic last_i,  // with either: the pilot has no further beat
    // No part is the most negative value, so -(c + d) needs only one more bit.
    input logic [POSITION_SYMBOLS*2*WEIGHT_W-1:0] weights_i,
    input logic [POSITION_SYMBOLS*ANTENNAS_PER_BEAT*2*GRID_WORD_W-1:0] words_i,
    output logic valid_o,
    output logic [ANTENNAS_PER_BEAT*2*AVERAGED_W-1:0] sum_o
);
  localparam int MULTIPLIERS = 2 * POSITION_SYMBOLS;
  localparam int TERMS_AT = 2 + MULTIPLIERS + 2;
  localparam int OPERAND_W = WEIGHT_W + 1;
  localparam int TERM_W = GRID_WORD_W + 1 + OPERAND_W;
  localparam int EXACT_F = GRID_WORD_F + WEIGHT_F;
  localparam int DROPPED = max(EXACT_F - AVERAGED_F, 0);
  localparam int SUM_W = max(TERM_W + $clog2(MOST_POSITIONS), DROPPED + 2);
  // A sum starts at half of the result's LSB, so that dropping its low bits rounds it.
  localparam logic [SUM_W-1:0] HALF = (SUM_W'(1) << DROPPED) >> 1;

  // Bit n belongs to step n of a round.
  logic [TERMS_AT:1] early_q;
  logic [6:3] late_q;
  logic [TERMS_AT+4:1] last_q;
  logic [1:0] adds, clears;  // for {im, re}, one step ahead

  assign valid_o = last_q[TERMS_AT+4];

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {early_q, late_q, last_q} <= '0;
    end else begin
      early_q <= {early_q[TERMS_AT-1:1], early_i};
      late_q <= {late_q[5:3], late_i};
      last_q <= {
        last_q[TERMS_AT+3:3], last_q[2] || (late_i && last_i), last_q[1], early_i && last_i
      };
    end

    adds   <= {|early_q[TERMS_AT-2+:2], |early_q[TERMS_AT-1+:2]};
    clears <= {last_q[TERMS_AT], last_q[TERMS_AT+1]} | {2{rst_i}};
  end

  for (genvar half = 0; half < POSITION_SYMBOLS; half++) begin : g_half
    logic signed [WEIGHT_W-1:0] c, d, c_s1, d_s1, c_s2;
    logic [OPERAND_W-1:0] difference_s1, minus_sum_s2, minus_sum_s3;

    lamafd_delay #(
        .WIDTH(2 * WEIGHT_W),
        .DEPTH(half)
    ) u_skew (
        .clk_i,
        .advance_i(1'b1),
        .data_i(weights_i[half*2*WEIGHT_W+:2*WEIGHT_W]),
        .data_o({d, c})
    );

    always_ff @(posedge clk_i) begin
      {c_s1, d_s1, difference_s1} <= {c, d, OPERAND_W'(d) - OPERAND_W'(c)};
      {c_s2, minus_sum_s2} <= {c_s1, difference_s1 - {d_s1, 1'b0}};
      minus_sum_s3 <= minus_sum_s2;
    end
  end

  // What all antennas' multipliers for one symbol share.
  for (genvar symbol = 0; symbol < MULTIPLIERS; symbol++) begin : g_symbol
    logic [2:0] product;  // one-hot: which one's operands are being loaded
    logic signed [OPERAND_W-1:0] operand_q;
    logic [OPERAND_W-1:0] first, second, third;

    if (symbol < POSITION_SYMBOLS) begin : g_early
      assign product = early_q[symbol+1+:3];
    end else begin : g_late
      assign product = late_q[symbol+1+:3];
    end

    assign first  = product[0] ? g_half[symbol%2].difference_s1 : '0;
    assign second = product[1] ? OPERAND_W'(g_half[symbol%2].c_s2) : '0;
    assign third  = product[2] ? g_half[symbol%2].minus_sum_s3 : '0;

    always_ff @(posedge clk_i) operand_q <= first | second | third;
  end

  for (genvar lane = 0; lane < ANTENNAS_PER_BEAT; lane++) begin : g_lane
    for (genvar index = 0; index < 2 * POSITION_SYMBOLS; index++) begin : g_word
      localparam int AT = (index / 2 * ANTENNAS_PER_BEAT + lane) * 2 + index % 2;
      logic [GRID_WORD_W-1:0] part;

      lamafd_delay #(
          .WIDTH(GRID_WORD_W),
          .DEPTH(index / 2 + index % 2)
      ) u_skew (
          .clk_i,
          .advance_i(1'b1),
          .data_i(words_i[AT*GRID_WORD_W+:GRID_WORD_W]),
          .data_o(part)
      );
    end

    for (genvar symbol = 0; symbol < MULTIPLIERS; symbol++) begin : g_term
      logic signed [GRID_WORD_W:0] a_q;
      logic signed [GRID_WORD_W-1:0] a;
      // Inside the DSP block, this register's reset would also clear left_q.
      (* keep = "true" *) logic signed [GRID_WORD_W-1:0] b_q;
      logic signed [GRID_WORD_W+1:0] left_q;
      logic signed [OPERAND_W-1:0] right_q;
      (* use_dsp = "yes" *) logic signed [TERM_W-1:0] product_q;
      logic signed [SUM_W-1:0] total;
      logic [2:0] product;

      assign product = g_symbol[symbol].product;
      assign a = g_word[symbol%2*2].part;

      // Yosys gives the pre-adder to the wider operand. The gate hides that a's top bit is a copy.
      always_ff @(posedge clk_i) begin
        if (product[1:0] == '0) a_q <= '0;
        else if (product[0]) a_q <= {a[GRID_WORD_W-1] && !product[1], a};
        if (product[2:1] == '0) b_q <= '0;
        else if (product[1]) b_q <= g_word[symbol%2*2+1].part;
        left_q <= (GRID_WORD_W + 2)'(a_q) + (GRID_WORD_W + 2)'(b_q);
        right_q <= g_symbol[symbol].operand_q;
        product_q <= left_q * right_q;
      end

      if (symbol == 0) begin : g_start
        logic signed [TERM_W-1:0] alone_q;

        always_ff @(posedge clk_i) alone_q <= product_q;
        assign total = SUM_W'(alone_q);
      end else begin : g_add
        logic signed [SUM_W-1:0] so_far;

        assign so_far = g_term[symbol-1].total;
        always_ff @(posedge clk_i) total <= so_far + SUM_W'(product_q);
      end
    end

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic [SUM_W-1:0] sum_q;
      logic [AVERAGED_W-1:0] narrowed;
      logic add, clear, unused_saturated;

      lamafd_copy #(
          .WIDTH(2)
      ) u_control (
          .clk_i,
          .data_i({adds[part], clears[part]}),
          .data_o({add, clear})
      );

      always_ff @(posedge clk_i) begin
        if (clear) sum_q <= HALF;
        else if (add) sum_q <= sum_q + g_term[MULTIPLIERS-1].total;
      end

      lamafd_narrow #(
          .IN_W (SUM_W - DROPPED),
          .IN_F (EXACT_F - DROPPED),
          .OUT_W(AVERAGED_W),
          .OUT_F(AVERAGED_F)
      ) u_narrow (
          .clk_i,
          .advance_i(1'b1),
          .exact_i(sum_q[SUM_W-1:DROPPED]),
          .value_o(narrowed),
          .saturated_o(unused_saturated)
      );
      lamafd_delay #(
          .WIDTH(AVERAGED_W),
          .DEPTH(part)
      ) u_await_real (
          .clk_i,
          .advance_i(1'b1),
          .data_i(narrowed),
          .data_o(sum_o[(2*lane+part)*AVERAGED_W+:AVERAGED_W])
      );
    end
  end
endmodule
