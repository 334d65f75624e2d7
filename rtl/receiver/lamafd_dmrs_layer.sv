// One layer of a grant, with what its port has in common with the other layers' ports. layer_o is
// ready once the inputs have stood still for two cycles.
module lamafd_dmrs_layer
  import lamafd_pkg::*;
(
    input logic clk_i,
    input grant_t grant_i,
    input logic [LAYER_NUMBER_W-1:0] number_i,
    output dmrs_layer_t layer_o
);
  // Of TS 38.211, tables 6.4.1.1.3-1 and -2: a port's CDM group, and its cover codes in time and in
  // frequency.
  localparam int CODES_W = CDM_GROUP_W + 2;

  function automatic logic [CODES_W-1:0] codes_of(input logic [PORT_NUMBER_W-1:0] port,
                                                  input logic type_2);
    case (port[PORT_NUMBER_W-1:1])
      3'd0: codes_of = {2'd0, 1'b0, port[0]};
      3'd1: codes_of = {2'd1, 1'b0, port[0]};
      3'd2: codes_of = {type_2 ? 2'd2 : 2'd0, !type_2, port[0]};
      3'd3: codes_of = {type_2 ? 2'd0 : 2'd1, 1'b1, port[0]};
      3'd4: codes_of = {2'd1, 1'b1, port[0]};
      default: codes_of = {2'd2, 1'b1, port[0]};
    endcase
  endfunction

  logic [MOST_LAYERS*PORT_NUMBER_W-1:0] ports;
  logic [MOST_LAYERS*SCRAMBLING_ID_W-1:0] scrambling_ids;
  logic [MOST_LAYERS*PHASE_STEP_W-1:0] given_steps;
  logic [MOST_LAYERS-1:0] n_scids;
  logic unused_fields;

  assign ports = grant_i.ports;
  assign scrambling_ids = grant_i.scrambling_ids;
  assign given_steps = grant_i.frequency_steps;
  assign n_scids = grant_i.n_scids;
  assign unused_fields = ^grant_i;

  localparam int OWN_W = PORT_NUMBER_W + SCRAMBLING_ID_W + PHASE_STEP_W + 1;
  localparam int INDEX_BITS = MOST_LAYERS > 1 ? $clog2(MOST_LAYERS) : 1;

  logic [OWN_W-1:0] layers[MOST_LAYERS];
  logic [PORT_NUMBER_W-1:0] own_port;
  logic [SCRAMBLING_ID_W-1:0] scrambling_id, scrambling_id_s1;
  logic [PHASE_STEP_W-1:0] given_step, given_step_s1;
  logic [CODES_W-1:0] own_s1;
  logic [MOST_LAYERS-1:0] earlier, later, shares, partners;
  logic n_scid, n_scid_s1, last_s1;

  assign {own_port, scrambling_id, given_step, n_scid} = layers[number_i[INDEX_BITS-1:0]];

  for (genvar other = 0; other < MOST_LAYERS; other++) begin : g_other
    logic [PORT_NUMBER_W-1:0] its_port;
    logic [CODES_W-1:0] codes_s1, differences;
    logic used_s1, earlier_s1, later_s1, same_group;

    assign its_port = ports[other*PORT_NUMBER_W+:PORT_NUMBER_W];
    assign layers[other] = {
      its_port,
      scrambling_ids[other*SCRAMBLING_ID_W+:SCRAMBLING_ID_W],
      given_steps[other*PHASE_STEP_W+:PHASE_STEP_W],
      n_scids[other]
    };

    always_ff @(posedge clk_i) begin
      codes_s1 <= codes_of(its_port, grant_i.type_2);
      used_s1 <= other < 32'(grant_i.layers);
      earlier_s1 <= other < 32'(number_i);
      later_s1 <= other >= 32'(number_i) + 1;
    end

    assign differences = codes_s1 ^ own_s1;
    assign same_group = used_s1 && differences[CODES_W-1:2] == '0;
    assign earlier[other] = same_group && earlier_s1;
    assign later[other] = same_group && later_s1;
    assign shares[other] = same_group && differences[1:0] == 2'b01;
    assign partners[other] = same_group && differences[1:0] == 2'b10;
  end

  // At most one bit is set.
  function automatic logic [LAYER_NUMBER_W-1:0] index_of(input logic [MOST_LAYERS-1:0] bits);
    index_of = '0;
    for (int i = 0; i < MOST_LAYERS; i++) if (bits[i]) index_of = index_of | LAYER_NUMBER_W'(i);
  endfunction

  logic [LAYER_NUMBER_W-1:0] partner_s2;
  logic first_s2, last_s2, shared_s2;
  dmrs_port_t related;

  always_ff @(posedge clk_i) begin
    own_s1 <= codes_of(own_port, grant_i.type_2);
    {scrambling_id_s1, given_step_s1, n_scid_s1} <= {scrambling_id, given_step, n_scid};
    last_s1 <= number_i + 1'b1 == grant_i.layers;

    {first_s2, last_s2, shared_s2} <= {earlier == '0, later == '0, shares != '0};
    partner_s2 <= partners == '0 ? number_i : index_of(partners);
  end

  assign related.group = own_s1[CODES_W-1:2];
  assign related.first_in_group = first_s2;
  assign related.last_in_group = last_s2;
  assign related.shared = shared_s2;
  assign related.partner = partner_s2;

  assign layer_o.scrambling_id = scrambling_id_s1;
  assign layer_o.n_scid = n_scid_s1;
  assign layer_o.negates_odd = own_s1[0];
  assign layer_o.negates_second = own_s1[1];
  assign layer_o.given_step = given_step_s1;
  assign layer_o.port = related;
  assign layer_o.last_layer = last_s1;
endmodule
