// Lists each allocation's channels, for the blocks that make H and y: the opening one unless it has
// no layers, one for each subcarrier with its PRB's gain, and the closing one. An allocation stays
// at its FIFO's output until it is done.
module lamafd_channel_walk
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic allocation_valid_i,
    output logic allocation_ready_o,
    input allocation_t allocation_i,
    input logic gain_valid_i,
    output logic gain_ready_o,
    input prb_gain_t gain_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output grid_channel_t out_o
);
  localparam int MODULATIONS_W = MOST_LAYERS * MODULATION_W;
  localparam int KEPT_W = SLOT_SEQUENCE_W + ALLOCATION_NUMBER_W + PRB_NUMBER_W +
      2 * SYMBOL_NUMBER_W + SYMBOL_MASK_W + CDM_GROUP_W + LAYER_NUMBER_W + MODULATIONS_W + 3;

  grant_t grant;
  prb_gain_t gain;
  grid_channel_t channel;
  logic [SLOT_SEQUENCE_W-1:0] slot_sequence;
  logic [ALLOCATION_NUMBER_W-1:0] number;
  logic [PRB_NUMBER_W-1:0] prbs, prbs_left_q;
  logic [SYMBOL_NUMBER_W-1:0] first_symbol, last_symbol, first_dmrs, last_dmrs;
  logic [SYMBOL_NUMBER_W-1:0] first_dmrs_q, last_dmrs_q;
  logic [SYMBOL_MASK_W-1:0] dmrs_symbols, symbols, symbols_q, data_symbols;
  logic [CDM_GROUP_W-1:0] cdm_groups, group;
  logic [LAYER_NUMBER_W-1:0] layers;
  logic [MODULATIONS_W-1:0] modulations, heard;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier;
  logic [TAG_SUBCARRIER_W-1:0] in_allocation_q, opening_place, closing_place;
  logic [CHANNEL_COUNT_W-1:0] count_q;
  logic type_2, ends_slot, bad_frame, allocation_valid, gain_valid, unused_grant;
  logic opens_q, walks_q, closes_q, only_dmrs_q;
  logic starts, offers, out_free, steps, last_subcarrier, ends_prb, last_prb, has_pilots;

  assign grant = allocation_i.grant;
  assign unused_grant = ^grant;

  lamafd_fifo #(
      .WIDTH(KEPT_W),
      .DEPTH(WAITING_ALLOCATIONS_DEPTH)
  ) u_allocations (
      .clk_i,
      .rst_i,
      .in_valid_i(allocation_valid_i),
      .in_ready_o(allocation_ready_o),
      .in_i({
        {grant.slot_sequence, allocation_i.number, grant.last, allocation_i.bad_frame},
        {grant.prbs, grant.first_symbol, grant.last_symbol, grant.layers, grant.modulations},
        {grant.dmrs_symbols, grant.type_2, grant.cdm_groups}
      }),
      .out_valid_o(allocation_valid),
      .out_ready_i(closes_q && out_free),
      .out_o({
        {slot_sequence, number, ends_slot, bad_frame},
        {prbs, first_symbol, last_symbol, layers, modulations},
        {dmrs_symbols, type_2, cdm_groups}
      })
  );
  lamafd_fifo #(
      .WIDTH(PRB_GAIN_W),
      .DEPTH(WAITING_GAINS_DEPTH)
  ) u_gains (
      .clk_i,
      .rst_i,
      .in_valid_i(gain_valid_i),
      .in_ready_o(gain_ready_o),
      .in_i(gain_i),
      .out_valid_o(gain_valid),
      .out_ready_i(walks_q && last_subcarrier && out_free),
      .out_o(gain)
  );

  // What follows from the allocation alone settles while it starts and opens.
  always_comb begin
    {first_dmrs, last_dmrs} = '0;
    for (int n = SYMBOL_MASK_W - 1; n >= 0; n--) begin
      if (1'(dmrs_symbols >> n)) first_dmrs = SYMBOL_NUMBER_W'(n);
    end
    for (int n = 0; n < SYMBOL_MASK_W; n++) begin
      if (1'(dmrs_symbols >> n)) last_dmrs = SYMBOL_NUMBER_W'(n);
    end
  end

  assign symbols = ({SYMBOL_MASK_W{1'b1}} << first_symbol) &
      ~({{(SYMBOL_MASK_W - 1) {1'b1}}, 1'b0} << last_symbol);
  assign heard = ~({MODULATIONS_W{1'b1}} << (32'(layers) * MODULATION_W));

  always_ff @(posedge clk_i) begin
    {first_dmrs_q, last_dmrs_q, symbols_q} <= {first_dmrs, last_dmrs, symbols};
    only_dmrs_q <= (symbols_q & ~dmrs_symbols) == '0;
  end

  assign out_free = !out_valid_o || out_ready_i;
  assign starts = allocation_valid && !(opens_q || walks_q || closes_q);
  assign offers = opens_q || (walks_q && gain_valid) || closes_q;
  assign steps = walks_q && gain_valid && out_free;
  assign ends_prb = steps && last_subcarrier;
  assign last_prb = prbs_left_q == PRB_NUMBER_W'(1);

  lamafd_counter #(
      .COUNT(12),
      .WIDTH(SUBCARRIER_NUMBER_W)
  ) u_subcarrier (
      .clk_i,
      .rst_i,
      .step_i (steps),
      .count_o(subcarrier),
      .last_o (last_subcarrier)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {opens_q, walks_q, closes_q} <= '0;
    end else begin
      opens_q  <= starts ? layers != '0 : opens_q && !out_free;
      walks_q  <= (opens_q && out_free) || (walks_q && !(ends_prb && last_prb));
      closes_q <= starts ? layers == '0 : (ends_prb && last_prb) || (closes_q && !out_free);
    end

    if (opens_q) prbs_left_q <= prbs;
    else if (ends_prb) prbs_left_q <= prbs_left_q - 1'b1;
    if (opens_q) in_allocation_q <= '0;
    else if (steps) in_allocation_q <= in_allocation_q + 1'b1;
  end

  // Type 1 has its two CDM groups in turn, and type 2 its three in pairs of subcarriers.
  assign group = type_2 ? CDM_GROUP_W'(12'b10_01_00_10_01_00 >> {subcarrier >> 1, 1'b0}) :
      CDM_GROUP_W'(subcarrier[0]);
  assign has_pilots = group < cdm_groups;
  assign data_symbols = has_pilots ? symbols_q & ~dmrs_symbols : symbols_q;
  assign opening_place = TAG_SUBCARRIER_W'(first_dmrs_q) + TAG_SUBCARRIER_W'(last_dmrs_q);
  assign closing_place = TAG_SUBCARRIER_W'({ends_slot, layers});

  assign channel.symbols = walks_q ? VECTOR_MASK_W'(data_symbols) :
      VECTOR_MASK_W'(1) << (opens_q ? OPENING_SYMBOL : CLOSING_SYMBOL);
  assign channel.skipped = walks_q && has_pilots && only_dmrs_q;
  assign channel.subcarrier = subcarrier;
  assign channel.gain = walks_q ? gain : '0;
  assign channel.layers = layers;
  assign channel.modulations = modulations & heard;
  assign channel.tag_subcarrier =
      walks_q ? in_allocation_q : opens_q ? opening_place : closing_place;
  assign channel.allocation = number;
  assign channel.count = count_q;
  assign channel.slot_sequence = slot_sequence;
  assign channel.bad_frame = bad_frame;

  always_ff @(posedge clk_i) begin
    if (out_free) out_o <= channel;
    if (rst_i) out_valid_o <= 1'b0;
    else if (out_free) out_valid_o <= offers;

    if (rst_i || (closes_q && ends_slot && out_free)) count_q <= '0;
    else if (offers && out_free && !channel.skipped) count_q <= count_q + 1'b1;
  end
endmodule
