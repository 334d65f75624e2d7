// Prepares an allocation's pilots while those of the one before are still being given. It reads the
// allocation where it waits at the input, and takes it with its last layer.
//
// 1. It scans the slot's symbols for the DM-RS positions, one a cycle, and then gives the shape.
//    Meanwhile a table gives the Gold sequences' state shortly before the first pilot.
// 2. It gives the layers, one in three cycles. Meanwhile it hops on to the first pilot, two pilots
//    a cycle, and then gives the plan.
module lamafd_dmrs_setup
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic allocation_valid_i,
    output logic allocation_ready_o,
    input allocation_t allocation_i,
    output logic shape_valid_o,
    input logic shape_ready_i,
    output dmrs_shape_t shape_o,
    output logic plan_valid_o,
    input logic plan_ready_i,
    output dmrs_plan_t plan_o,
    output logic layer_valid_o,
    input logic layer_ready_i,
    output dmrs_layer_t layer_o
);
  localparam int CRB_W = CRB_NUMBER_W + 1;
  localparam int HOPS_W = CRB_W + 1;

  grant_t grant;
  logic [SYMBOL_MASK_W-1:0] dmrs_symbols;
  logic [SYMBOL_NUMBER_W-1:0] symbol;
  logic [LAYER_NUMBER_W-1:0] layer_q;
  logic [GOLD_FINE_BITS-1:0] hops_left_q;
  logic [1:0] settling_q;
  logic holding_q, scanning_q, hopping_q, starts, last_symbol, scanned, gives_layer, unused_fields;

  assign grant = allocation_i.grant;
  assign dmrs_symbols = grant.dmrs_symbols;
  assign unused_fields = ^allocation_i;
  assign starts = allocation_valid_i && !(holding_q || hopping_q || shape_valid_o || plan_valid_o);
  assign scanned = scanning_q && last_symbol;
  assign gives_layer = layer_valid_o && layer_ready_i;

  lamafd_counter #(
      .COUNT(SYMBOL_MASK_W)
  ) u_symbol (
      .clk_i,
      .rst_i,
      .step_i (scanning_q),
      .count_o(symbol),
      .last_o (last_symbol)
  );

  always_ff @(posedge clk_i) begin
    if (starts) layer_q <= '0;
    else if (gives_layer && !layer_o.last_layer) layer_q <= layer_q + 1'b1;

    if (rst_i) begin
      {holding_q, scanning_q, hopping_q, settling_q} <= '0;
      {allocation_ready_o, shape_valid_o, plan_valid_o, layer_valid_o} <= '0;
    end else begin
      holding_q <= starts || (holding_q && !allocation_ready_o);
      scanning_q <= starts || (scanning_q && !last_symbol);
      hopping_q <= scanned || (hopping_q && hops_left_q != '0);
      settling_q <= {settling_q[0], gives_layer && !layer_o.last_layer};
      allocation_ready_o <= gives_layer && layer_o.last_layer;
      shape_valid_o <= scanned || (shape_valid_o && !shape_ready_i);
      plan_valid_o <= (hopping_q && hops_left_q == '0) || (plan_valid_o && !plan_ready_i);
      layer_valid_o <= scanned || settling_q[1] || (layer_valid_o && !layer_ready_i);
    end
  end

  lamafd_dmrs_layer u_layer (
      .clk_i,
      .grant_i (grant),
      .number_i(layer_q),
      .layer_o
  );

  // The positions.
  logic [MOST_POSITIONS*SYMBOL_NUMBER_W-1:0] symbols_q;
  logic [SYMBOL_NUMBER_W-1:0] last_dmrs_q;
  logic [DMRS_POSITION_W-1:0] position_q, next_position;
  logic [FRAME_SYMBOL_W-1:0] slot_start_q;
  logic [PRB_NUMBER_W-1:0] last_prb_q;
  logic [CDM_GROUP_W-1:0] cdm_groups_q;
  logic type_2_q, double_q, second_q;

  assign next_position = position_q + 1'b1;

  always_ff @(posedge clk_i) begin
    if (starts) begin
      {type_2_q, double_q, cdm_groups_q} <= {grant.type_2, grant.double_symbols, grant.cdm_groups};
      slot_start_q <= FRAME_SYMBOL_W'({grant.slot, 4'd1}) - FRAME_SYMBOL_W'({grant.slot, 1'b0});
      last_prb_q <= grant.prbs - 1'b1;
      {symbols_q, second_q} <= '0;
      position_q <= '1;
    end else if (scanning_q && dmrs_symbols[symbol]) begin
      last_dmrs_q <= symbol;
      second_q <= double_q && !second_q;
      if (!second_q) position_q <= next_position;
      for (int i = 0; i < MOST_POSITIONS; i++) begin
        if (!second_q && next_position == DMRS_POSITION_W'(i)) begin
          symbols_q[i*SYMBOL_NUMBER_W+:SYMBOL_NUMBER_W] <= symbol;
        end
      end
    end
  end

  // The Gold sequences. These four steps end long before the scan does.
  logic [ CRB_W-1:0] crb_s1;
  logic [HOPS_W-1:0] hops_s2;
  logic [GOLD_REGISTER_W-1:0] x1_s3, mask_s3;
  logic [GOLD_STATE_W-1:0] entry_s4, gold_q, hopped;

  always_ff @(posedge clk_i) begin
    crb_s1   <= CRB_W'(grant.first_crb) + CRB_W'(grant.first_prb);
    hops_s2  <= {crb_s1, 1'b0} + (type_2_q ? '0 : HOPS_W'(crb_s1));
    entry_s4 <= {mask_s3, x1_s3};

    if (scanning_q) {gold_q, hops_left_q} <= {entry_s4, hops_s2[GOLD_FINE_BITS-1:0]};
    else if (hops_left_q != '0) {gold_q, hops_left_q} <= {hopped, hops_left_q - 1'b1};
  end

  lamafd_rom #(
      .WIDTH(GOLD_REGISTER_W),
      .ADDRESS_W(HOPS_W - GOLD_FINE_BITS),
      .CONTENTS(GOLD_X1_TABLE)
  ) u_x1 (
      .clk_i,
      .advance_i(1'b1),
      .address_i(hops_s2[HOPS_W-1:GOLD_FINE_BITS]),
      .data_o(x1_s3)
  );
  lamafd_rom #(
      .WIDTH(GOLD_REGISTER_W),
      .ADDRESS_W(HOPS_W - GOLD_FINE_BITS),
      .CONTENTS(GOLD_MASK_TABLE)
  ) u_mask (
      .clk_i,
      .advance_i(1'b1),
      .address_i(hops_s2[HOPS_W-1:GOLD_FINE_BITS]),
      .data_o(mask_s3)
  );
  lamafd_gold_step #(
      .BITS(GOLD_HOP_BITS)
  ) u_hop (
      .state_i(gold_q),
      .state_o(hopped)
  );

  dmrs_t dmrs;

  assign dmrs.type_2 = type_2_q;
  assign dmrs.double_symbols = double_q;
  assign dmrs.last_position = position_q;
  assign dmrs.cdm_groups = cdm_groups_q;
  assign dmrs.first_symbol = symbols_q[0+:SYMBOL_NUMBER_W];
  assign dmrs.last_symbol = last_dmrs_q;

  assign shape_o.double_symbols = double_q;
  assign shape_o.last_position = position_q;
  assign shape_o.last_prb = last_prb_q;

  assign plan_o.gold = gold_q;
  assign plan_o.slot_start = slot_start_q;
  assign plan_o.symbols = symbols_q;
  assign plan_o.last_prb = last_prb_q;
  assign plan_o.dmrs = dmrs;
endmodule
