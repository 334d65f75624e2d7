// Whether a grant keeps the rules of lamafd.Allocation and fits the design. It looks at one symbol
// and one layer in each cycle. grant_i must stand from start_i until done_o.
module lamafd_grant_rules
  import lamafd_pkg::*;
  import lamafd_slot_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic start_i,
    input grant_t grant_i,
    output logic done_o,
    output logic kept_o,  // from done_o on, like the outputs below
    output logic [PRB_NUMBER_W-1:0] last_prb_o,
    output logic [SYMBOL_MASK_W-1:0] symbols_o
);
  localparam int STEPS = SYMBOL_MASK_W + 3;  // the scan, and its last comparisons
  localparam int PORTS = 1 << PORT_NUMBER_W;

  // Of each CDM group's two ports in a symbol, and their twins in the second symbol.
  function automatic logic [PORTS-1:0] ports_of(input logic type_2, input logic double_symbols,
                                                input logic [CDM_GROUP_W-1:0] cdm_groups);
    logic [PORTS-1:0] single;
    single   = ~({PORTS{1'b1}} << {cdm_groups, 1'b0});
    ports_of = !double_symbols ? single : type_2 ? single | single << 6 : single | single << 4;
  endfunction

  logic [SYMBOL_MASK_W-1:0] pilots_q;
  logic [MOST_LAYERS*PORT_NUMBER_W-1:0] ports_q;
  logic [MOST_LAYERS*MODULATION_W-1:0] modulations_q;
  logic [MOST_LAYERS-1:0] layers_q;
  logic [PORTS-1:0] free_ports_q;
  logic [SYMBOL_NUMBER_W-1:0] count_q;
  logic [PRB_NUMBER_W:0] end_q;
  logic [$clog2(STEPS)-1:0] unused_step;
  logic [11:0] broken_q;
  logic busy_q, last_step, unpaired_q, bad_pair_q, bad_layer_q, all_groups, unused_fields;

  assign all_groups = grant_i.cdm_groups == {1'b1, grant_i.type_2};
  assign unused_fields = ^grant_i;

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      {pilots_q, ports_q, modulations_q} <= {
        grant_i.dmrs_symbols, grant_i.ports, grant_i.modulations
      };
      layers_q <= ~({MOST_LAYERS{1'b1}} << grant_i.layers);
      free_ports_q <= ports_of(grant_i.type_2, grant_i.double_symbols, grant_i.cdm_groups);
      {count_q, unpaired_q, bad_pair_q, bad_layer_q} <= '0;
    end else begin
      {pilots_q, layers_q} <= {pilots_q >> 1, layers_q >> 1};
      {ports_q, modulations_q} <= {ports_q >> PORT_NUMBER_W, modulations_q >> MODULATION_W};
      count_q <= count_q + SYMBOL_NUMBER_W'(pilots_q[0]);
      unpaired_q <= pilots_q[0] && !unpaired_q;
      if (unpaired_q && !pilots_q[0]) bad_pair_q <= 1'b1;
      if (layers_q[0]) begin
        free_ports_q <= free_ports_q & ~(PORTS'(1) << ports_q[PORT_NUMBER_W-1:0]);
        if (!free_ports_q[ports_q[PORT_NUMBER_W-1:0]]) bad_layer_q <= 1'b1;
        if (32'(modulations_q[MODULATION_W-1:0]) >= MODULATION + 1) bad_layer_q <= 1'b1;
      end
    end

    end_q <= {1'b0, grant_i.first_prb} + {1'b0, grant_i.prbs};
    last_prb_o <= end_q[PRB_NUMBER_W-1:0] - 1'b1;
    symbols_o <= symbol_run(grant_i.first_symbol, grant_i.last_symbol);
    broken_q <= {
      grant_i.slot > SLOT_NUMBER_W'(LAST_SLOT_NUMBER),
      grant_i.first_crb > CRB_NUMBER_W'(LAST_FIRST_CRB),
      grant_i.grid_prbs > PRB_NUMBER_W'(PRBS),
      end_q > {1'b0, grant_i.grid_prbs},
      grant_i.prbs == '0,
      grant_i.layers == '0 || grant_i.layers > LAYER_NUMBER_W'(MOST_LAYERS),
      grant_i.last_symbol >= SYMBOL_NUMBER_W'(SYMBOL_MASK_W),
      (grant_i.dmrs_symbols & ~symbols_o) != '0,
      grant_i.dmrs_symbols == symbols_o && all_groups,
      count_q == '0 || count_q > SYMBOL_NUMBER_W'(MOST_DMRS_POSITIONS) << grant_i.double_symbols,
      grant_i.double_symbols && bad_pair_q,
      bad_layer_q || (grant_i.cdm_groups == '1 && !grant_i.type_2)
    };
    kept_o <= broken_q == '0;

    if (rst_i) {busy_q, done_o} <= '0;
    else {busy_q, done_o} <= {start_i || (busy_q && !last_step), last_step};
  end

  lamafd_counter #(
      .COUNT(STEPS)
  ) u_step (
      .clk_i,
      .rst_i,
      .step_i (busy_q),
      .count_o(unused_step),
      .last_o (last_step)
  );
endmodule
