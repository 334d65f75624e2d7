// Takes the pilots and the cover code out of each antenna's words, and averages neighbouring
// pilots in pairs. An odd pilot completes a pair, and is at least three cycles after the last one.
// With one DM-RS position, no two beats may be in consecutive cycles.
//
//   step   what is ready
//   1      each symbol's words, turned back by their quadrant
//   2      their sum, and that of the pilot before
//   3      the sum of both pilots
//   4      an odd pilot's sum and the one that overlaps it, held for three cycles
//   6, 7   pairs_o: the pair
//   8      pairs_o: with type 1 the mean of both overlapping pairs, or else the pair again
module lamafd_pilot_pairs
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic valid_i,
    input logic [POSITION_SYMBOLS*ANTENNAS_PER_BEAT*2*GRID_WORD_W-1:0] words_i,
    input logic [POSITION_SYMBOLS*QUADRANT_W-1:0] quadrants_i,
    input logic [DMRS_POSITION_W-1:0] position_i,
    input logic odd_i,
    input logic type_2_i,
    output logic [ANTENNAS_PER_BEAT*2*PAIR_W-1:0] pairs_o
);
  localparam int PARTS = 2 * ANTENNAS_PER_BEAT;
  localparam int TURNED_W = GRID_WORD_W + 1;
  localparam int OWN_W = TURNED_W + 1;
  localparam int SUM_W = OWN_W + 1;
  localparam int TOTAL_W = SUM_W + 1;

  logic [DMRS_POSITION_W-1:0] position_s1, position_s2, position_s3;
  logic valid_s1, valid_s2, odd_s1, odd_s2;
  logic [5:1] overlaps_q;
  logic [PARTS*TOTAL_W-1:0] totals;
  logic unused_saturated;

  always_ff @(posedge clk_i) begin
    {position_s1, position_s2, position_s3} <= {position_i, position_s1, position_s2};
    {valid_s1, valid_s2, odd_s1, odd_s2} <= {valid_i, valid_s1, odd_i, odd_s1};
    overlaps_q <= {overlaps_q[4:1], valid_i && odd_i && !type_2_i};
  end

  for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
    logic odd_s3, even_s3, overlaps_s6;

    lamafd_copy #(
        .WIDTH(3)
    ) u_control (
        .clk_i,
        .data_i({valid_s2 && odd_s2, valid_s2 && !odd_s2, overlaps_q[5]}),
        .data_o({odd_s3, even_s3, overlaps_s6})
    );
  end

  for (genvar part = 0; part < PARTS; part++) begin : g_part
    logic [OWN_W-1:0] owns[1<<DMRS_POSITION_W];
    logic [SUM_W-1:0] even_sums[1<<DMRS_POSITION_W];
    logic signed [OWN_W-1:0] own_s2, before_s2;
    logic signed [SUM_W-1:0] sum_s3, sum_s4, overlapping_s4, other;
    logic [TOTAL_W-1:0] total_q;

    for (genvar symbol = 0; symbol < POSITION_SYMBOLS; symbol++) begin : g_symbol
      logic signed [GRID_WORD_W-1:0] straight, crossed, chosen;
      logic signed [TURNED_W-1:0] turned_s1;
      logic swap, opposite, negate;

      assign {opposite, swap} = quadrants_i[symbol*QUADRANT_W+:QUADRANT_W];
      assign negate = opposite ^ (swap && part % 2 == 1);
      assign straight = words_i[(symbol*PARTS+part)*GRID_WORD_W+:GRID_WORD_W];
      assign crossed = words_i[(symbol*PARTS+(part^1))*GRID_WORD_W+:GRID_WORD_W];
      assign chosen = (swap ? crossed : straight) ^ {GRID_WORD_W{negate}};
      always_ff @(posedge clk_i) turned_s1 <= {chosen[GRID_WORD_W-1], chosen} + TURNED_W'(negate);
    end

    assign other = g_antenna[part/2].overlaps_s6 ? overlapping_s4 : sum_s4;
    assign totals[part*TOTAL_W+:TOTAL_W] = total_q;

    always_ff @(posedge clk_i) begin
      own_s2 <= OWN_W'(g_symbol[0].turned_s1) + OWN_W'(g_symbol[1].turned_s1);
      before_s2 <= owns[position_s1];
      if (valid_s2) owns[position_s2] <= own_s2;
      sum_s3 <= SUM_W'(own_s2) + SUM_W'(before_s2);
      if (g_antenna[part/2].even_s3) even_sums[position_s3] <= sum_s3;
      if (g_antenna[part/2].odd_s3) {sum_s4, overlapping_s4} <= {sum_s3, even_sums[position_s3]};
      total_q <= TOTAL_W'(sum_s4) + TOTAL_W'(other);
    end
  end

  lamafd_narrow #(
      .LANES(PARTS),
      .IN_W (TOTAL_W),
      .IN_F (GRID_WORD_F + 3),
      .OUT_W(PAIR_W),
      .OUT_F(PAIR_F)
  ) u_narrow (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(totals),
      .value_o(pairs_o),
      .saturated_o(unused_saturated)
  );
endmodule
