// Correlates each layer's pairs of pilots at the lags 0 to 4, and from each DM-RS position to the
// next. A pair takes three turns of a cycle each, on two complex dot products over its antennas:
//
//   turn   near    far
//   0      lag 0   lag 3
//   1      lag 1   lag 4
//   2      lag 2   across, from the position before
//
// A lag also sums the energies of both its factors, which come from their lag 0. The steps below
// are those of turn 0.
//
//   step          what is ready
//   TURN_AT       the turn, and the addresses of the earlier pairs
//   TURN_AT + 2   the pair
//   PRODUCTS_AT   both products
//   TERMS_AT      the terms of the sums, or 0 where there is no earlier pair
module lamafd_correlate
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input pilot_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output statistic_beat_t out_o
);
  localparam int PAIRS_W = ANTENNAS_PER_BEAT * 2 * PAIR_W;
  localparam int PRODUCT_W = 2 * PAIR_W + $clog2(2 * ANTENNAS_PER_BEAT);
  localparam int TERM_W = PRODUCT_W + 1;
  localparam int LAYER_W = index_width(MOST_LAYERS);
  localparam int SERIES_W = LAYER_W + ANTENNA_BEAT_W + DMRS_POSITION_W;
  localparam int TURN_AT = 4;
  localparam int PRODUCTS_AT = TURN_AT + 3 + 6 + $clog2(ceil_div(ANTENNAS_PER_BEAT, 2));
  localparam int TERMS_AT = PRODUCTS_AT + 2;

  if (ANTENNAS % ANTENNAS_PER_BEAT != 0) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT.");
  end

  place_t place;
  dmrs_t dmrs;
  dmrs_port_t port;
  logic take, odd, ends_pilot, ends_layer, ends_allocation, bank_free, released;
  logic odd_q, rests_q, bank_q, unused_input, unused_any;
  logic [1:0] busy_q;

  assign {place, dmrs, port} = {in_i.place, in_i.dmrs, in_i.port};
  assign unused_input = ^{in_i.symbol, in_i.subcarrier, port, place.layer};
  assign in_ready_o = bank_free && !rests_q && !(odd_q && busy_q[0]);
  assign take = in_valid_i && in_ready_o;
  assign odd = 1'(in_i.pilot);
  assign ends_pilot = in_i.position == dmrs.last_position;
  assign ends_layer = take && ends_pilot && in_i.last_pilot && place.last_beat && place.last_prb;
  assign ends_allocation = ends_layer && place.last_layer;

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {odd_q, rests_q, bank_q, busy_q} <= '0;
    end else begin
      if (take) odd_q <= odd ^ ends_pilot;
      if (ends_allocation) bank_q <= !bank_q;
      rests_q <= take && dmrs.last_position == '0;
      busy_q  <= take && odd ? 2'b11 : busy_q >> 1;
    end
  end

  lamafd_occupancy #(
      .MOST(2)
  ) u_full_banks (
      .clk_i,
      .rst_i,
      .comes_i(ends_allocation),
      .goes_i (released),
      .room_o (bank_free),
      .any_o  (unused_any)
  );

  // The pair's number in its allocation: modulo 4, and exact while it is below 4.
  logic [1:0] in_prb, before_prb, index, index_s3;
  logic early, first_s3, early_s3, crosses_s3, bank_s3, starts_s3;
  logic [SERIES_W-1:0] series_s3;

  assign in_prb = 2'(in_i.pilot >> 1);
  assign before_prb = dmrs.type_2 ? 2'(place.prb << 1) : 2'(-place.prb);
  assign index = before_prb + in_prb;
  assign early = place.prb == '0 || (place.prb == PRB_NUMBER_W'(1) && index >= 2'd2);

  lamafd_delay #(
      .WIDTH(SERIES_W + 6),
      .DEPTH(TURN_AT - 1)
  ) u_await_pair (
      .clk_i,
      .advance_i(1'b1),
      .data_i({
        LAYER_W'(place.layer),
        place.beat,
        in_i.position,
        index,
        early,
        place.prb == '0 && place.beat == '0 && in_prb == '0,
        in_i.position != '0 && (dmrs.type_2 || in_prb != '0),
        bank_q
      }),
      .data_o({series_s3, index_s3, early_s3, first_s3, crosses_s3, bank_s3})
  );
  lamafd_valid #(
      .DEPTH(TURN_AT - 1)
  ) u_starts (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (take && odd),
      .valid_o  (starts_s3)
  );

  logic [SERIES_W-1:0] series_q;
  logic [1:0] turn_q, index_q, counts, firsts;
  logic valid_q, early_q, first_q, crosses_q, turn_bank_q, first_along;

  assign first_along = first_q && series_q[DMRS_POSITION_W-1:0] == '0;
  assign firsts = {turn_q[1] ? first_q : first_along, first_along};
  assign counts[0] = !early_q || index_q >= turn_q;
  assign counts[1] = turn_q[1] ? crosses_q : !early_q || (turn_q == 2'd0 && index_q == 2'd3);

  always_ff @(posedge clk_i) begin
    if (starts_s3) begin
      {series_q, index_q, early_q} <= {series_s3, index_s3, early_s3};
      {first_q, crosses_q, turn_bank_q} <= {first_s3, crosses_s3, bank_s3};
    end
    turn_q  <= starts_s3 || rst_i ? 2'd0 : {turn_q[0], turn_q == 2'd0};
    valid_q <= !rst_i && (starts_s3 || (valid_q && !turn_q[1]));
  end

  logic [PAIRS_W-1:0] pairs, pairs_q, new_pairs;
  logic [2*PAIRS_W-1:0] earlier_pairs;

  always_ff @(posedge clk_i) pairs_q <= pairs;

  lamafd_pilot_pairs u_pairs (
      .clk_i,
      .valid_i(take),
      .words_i({in_i.second_words, in_i.words}),
      .quadrants_i(in_i.quadrants),
      .position_i(in_i.position),
      .odd_i(odd),
      .type_2_i(dmrs.type_2),
      .pairs_o(pairs)
  );

  for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
    lamafd_lags #(
        .WIDTH(2 * PAIR_W),
        .SERIES_W(SERIES_W)
    ) u_earlier_pairs (
        .clk_i,
        .valid_i(valid_q),
        .turn_i(turn_q),
        .series_i(series_q),
        .index_i(index_q),
        .value_i(pairs[antenna*2*PAIR_W+:2*PAIR_W]),
        .new_o(new_pairs[antenna*2*PAIR_W+:2*PAIR_W]),
        .near_o(earlier_pairs[antenna*2*PAIR_W+:2*PAIR_W]),
        .far_o(earlier_pairs[PAIRS_W+antenna*2*PAIR_W+:2*PAIR_W])
    );
  end

  // The same turn, two steps before its products, and one step after them.
  logic [SERIES_W-1:0] energy_series;
  logic [LAYER_W-1:0] sum_layer, read_layer;
  logic [DMRS_POSITION_W-1:0] sum_position;
  logic [1:0] energy_turn, energy_index, sum_turn, sum_counts, sum_firsts;
  logic energy_valid, sum_valid, sum_bank, read_bank, summed;
  logic [4*PRODUCT_W-1:0] products;
  logic [2*PRODUCT_W-1:0] earlier_energies;
  logic [PRODUCT_W-1:0] new_energy;
  logic [6*LAG_SUM_W-1:0] sums;
  logic [2:0] read_entry;

  lamafd_delay #(
      .WIDTH(SERIES_W + 5),
      .DEPTH(PRODUCTS_AT - 2 - TURN_AT),
      .FAST (1)
  ) u_await_energy (
      .clk_i,
      .advance_i(1'b1),
      .data_i({valid_q, turn_q, series_q, index_q}),
      .data_o({energy_valid, energy_turn, energy_series, energy_index})
  );
  lamafd_lags #(
      .WIDTH(PRODUCT_W),
      .SERIES_W(SERIES_W)
  ) u_earlier_energies (
      .clk_i,
      .valid_i(energy_valid),
      .turn_i(energy_turn),
      .series_i(energy_series),
      .index_i(energy_index),
      .value_i(products[0+:PRODUCT_W]),
      .new_o(new_energy),
      .near_o(earlier_energies[0+:PRODUCT_W]),
      .far_o(earlier_energies[PRODUCT_W+:PRODUCT_W])
  );
  lamafd_delay #(
      .WIDTH(LAYER_W + DMRS_POSITION_W + 8),
      .DEPTH(TERMS_AT - 1 - TURN_AT),
      .FAST (1)
  ) u_await_terms (
      .clk_i,
      .advance_i(1'b1),
      .data_i({
        valid_q,
        turn_q,
        series_q[SERIES_W-1-:LAYER_W],
        series_q[DMRS_POSITION_W-1:0],
        counts,
        firsts,
        turn_bank_q
      }),
      .data_o({sum_valid, sum_turn, sum_layer, sum_position, sum_counts, sum_firsts, sum_bank})
  );

  for (genvar far = 0; far < 2; far++) begin : g_side
    // The near sums are at their turn. The far ones are too, but those across at 4 + position.
    localparam int ENTRY_W = 2 + far;

    logic [PRODUCT_W-1:0] re_q, im_q;
    logic [  TERM_W-1:0] energy;
    logic [3*TERM_W-1:0] terms_q;
    logic [ ENTRY_W-1:0] entry;
    logic [ PAIRS_W-1:0] later;

    assign entry  = ENTRY_W'(far != 0 && sum_turn[1] ? {1'b1, sum_position} : {1'b0, sum_turn});
    assign later  = far != 0 ? pairs_q : new_pairs;
    assign energy = {1'b0, new_energy} + {1'b0, earlier_energies[far*PRODUCT_W+:PRODUCT_W]};

    always_ff @(posedge clk_i) begin
      {im_q, re_q} <= products[far*2*PRODUCT_W+:2*PRODUCT_W];
      if (sum_counts[far]) terms_q <= {im_q[PRODUCT_W-1], im_q, re_q[PRODUCT_W-1], re_q, energy};
      else terms_q <= '0;
    end

    lamafd_pair_dot u_product (
        .clk_i,
        .left_i(earlier_pairs[far*PAIRS_W+:PAIRS_W]),
        .right_i(later),
        .product_o(products[far*2*PRODUCT_W+:2*PRODUCT_W])
    );
    lamafd_lag_sums #(
        .TERM_W(TERM_W),
        .ADDRESS_W(LAYER_W + ENTRY_W)
    ) u_sums (
        .clk_i,
        .valid_i(sum_valid),
        .first_i(sum_firsts[far]),
        .bank_i(sum_bank),
        .address_i({sum_layer, entry}),
        .terms_i(terms_q),
        .read_address_i({read_bank, read_layer, ENTRY_W'(read_entry)}),
        .sums_o(sums[far*3*LAG_SUM_W+:3*LAG_SUM_W])
    );
  end

  lamafd_valid #(
      .DEPTH(TERMS_AT + 4)
  ) u_summed (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (ends_layer),
      .valid_o  (summed)
  );
  lamafd_statistics #(
      .ANTENNAS(ANTENNAS)
  ) u_statistics (
      .clk_i,
      .rst_i,
      .setup_valid_i(ends_layer),
      .given_step_i(in_i.given_step),
      .last_prb_i(place.prb),
      .layer_i(LAYER_W'(place.layer)),
      .last_layer_i(place.last_layer),
      .shared_i(port.shared),
      .dmrs_i(dmrs),
      .summed_i(summed),
      .bank_o(read_bank),
      .layer_o(read_layer),
      .entry_o(read_entry),
      .sums_i(sums),
      .released_o(released),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
