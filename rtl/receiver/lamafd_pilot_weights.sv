// A pilot's weights in the mean, one for each symbol of its position, and the phasor with which it
// arrives in one of them. With `middle` the phase that a layer's offsets have between the two
// symbols, in turns:
//
//   weight     = share exp(-2 pi j (sent + middle -+ the partner's frequency step / 2))
//   arriving_o =       exp(+2 pi j (sent + middle -+ its own frequency step / 2))
//
// Phases count in halves of a step's LSB, so they wrap at a whole turn in a step's width.
//
//   step                        what is ready
//   2                           minus the time and minus the subcarrier, both doubled
//   MIDDLE_AT                   minus middle
//   TURNS_AT                    the three phases
//   PHASORS_AT                  their phasors
//   PHASORS_AT + SCALE_LATENCY  weights_o and arriving_o
module lamafd_pilot_weights
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input sent_pilot_t sent_i,
    input logic second_i,  // arriving_o is the second symbol's
    // These four come at step 1.
    input logic [PHASE_STEP_W-1:0] frequency_step_i,
    input logic [PHASE_STEP_W-1:0] partner_step_i,
    input logic [PHASE_STEP_W-1:0] delay_step_i,
    input logic [WEIGHT_W-2:0] share_i,  // without its sign
    output logic [POSITION_SYMBOLS*2*WEIGHT_W-1:0] weights_o,
    output logic [2*PHASOR_W-1:0] arriving_o
);
  localparam int MIDDLE_AT = 2 + MULTIPLY_LATENCY + 1;
  localparam int TURNS_AT = MIDDLE_AT + 2;
  localparam int PHASORS_AT = TURNS_AT + PHASOR_LATENCY;
  localparam int FACTOR_BITS = PRB_NUMBER_W + 6;
  localparam int TIME_W = SYMBOL_NUMBER_W + 2;
  localparam int EIGHTHS_W = QUADRANT_W + 1;
  localparam int PHASE_W = PHASE_STEP_W + 1;  // the narrowest step has no room for eighths
  localparam int PHASES = POSITION_SYMBOLS + 1;

  place_t place;
  dmrs_t dmrs;
  logic [FACTOR_BITS-4:0] triples_s1;  // minus the subcarriers before this PRB, over 4
  logic [FACTOR_BITS-2:0] subcarrier_s2;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier_s1;
  logic [SYMBOL_NUMBER_W-1:0] symbol_s1;
  logic [TIME_W-1:0] ends_s1;
  logic signed [TIME_W-1:0] time_s2;
  logic [PHASE_STEP_W-1:0] frequency_step_s2, delay_step_s2, to_symbol_s2;
  logic [PHASE_STEP_W-1:0] minus_middle, partner_step, to_symbol;
  logic [FACTOR_BITS:0] unused_turns;
  logic second_s1, unused_fields;

  assign place = sent_i.place;
  assign dmrs = sent_i.dmrs;
  assign unused_fields = ^{sent_i, place, dmrs};

  always_ff @(posedge clk_i) begin
    triples_s1 <= (FACTOR_BITS - 3)'(place.prb) - (FACTOR_BITS - 3)'({place.prb, 2'b00});
    ends_s1 <= TIME_W'(dmrs.first_symbol) + TIME_W'(dmrs.last_symbol);
    {subcarrier_s1, symbol_s1, second_s1} <= {sent_i.subcarrier, sent_i.symbol, second_i};

    subcarrier_s2 <= {triples_s1, 2'b00} - (FACTOR_BITS - 1)'(subcarrier_s1);
    time_s2 <= ends_s1 - TIME_W'({symbol_s1, 1'b1});
    {frequency_step_s2, delay_step_s2} <= {frequency_step_i, delay_step_i};
    to_symbol_s2 <= (frequency_step_i ^ {PHASE_STEP_W{!second_s1}}) + PHASE_STEP_W'(!second_s1);
  end

  lamafd_products #(
      .LEFT_W (PHASE_STEP_W),
      .RIGHT_W(FACTOR_BITS)
  ) u_middle (
      .clk_i,
      .advance_i(1'b1),
      .left_i({frequency_step_s2, delay_step_s2}),
      .right_i({FACTOR_BITS'(time_s2), subcarrier_s2, 1'b0}),
      .sum_o({unused_turns, minus_middle})
  );
  lamafd_delay #(
      .WIDTH(PHASE_STEP_W),
      .DEPTH(MIDDLE_AT - 1),
      .FAST (1)
  ) u_partner_step (
      .clk_i,
      .advance_i(1'b1),
      .data_i(partner_step_i),
      .data_o(partner_step)
  );
  lamafd_delay #(
      .WIDTH(PHASE_STEP_W),
      .DEPTH(MIDDLE_AT - 2),
      .FAST (1)
  ) u_to_symbol (
      .clk_i,
      .advance_i(1'b1),
      .data_i(to_symbol_s2),
      .data_o(to_symbol)
  );

  logic [QUADRANT_W-1:0] first_sent, second_sent;
  logic [PHASES*QUADRANT_W-1:0] quadrants;
  logic [PHASES*PHASE_STEP_W-1:0] offsets_q;
  logic [PHASES*2*PHASOR_W-1:0] phasors;
  logic [WEIGHT_W-2:0] share;
  logic second, unused_saturated;

  lamafd_delay #(
      .WIDTH(POSITION_SYMBOLS * QUADRANT_W + 1),
      .DEPTH(TURNS_AT - 1)
  ) u_sent (
      .clk_i,
      .advance_i(1'b1),
      .data_i({second_i, sent_i.quadrants}),
      .data_o({second, second_sent, first_sent})
  );

  // Minus (1 + 2 q) / 8 is the phase of the quadrant ~q.
  assign quadrants = {second ? second_sent : first_sent, ~second_sent, ~first_sent};

  always_ff @(posedge clk_i) begin
    offsets_q <= {
      to_symbol - minus_middle, minus_middle - partner_step, minus_middle + partner_step
    };
  end

  for (genvar phase = 0; phase < PHASES; phase++) begin : g_phase
    logic [EIGHTHS_W-1:0] eighths;
    logic [  PHASE_W-1:0] turns_q;

    assign eighths = {quadrants[phase*QUADRANT_W+:QUADRANT_W], 1'b1};

    always_ff @(posedge clk_i) begin
      turns_q <= {offsets_q[phase*PHASE_STEP_W+:PHASE_STEP_W], 1'b0} +
          (PHASE_W'(eighths) << (PHASE_W - EIGHTHS_W));
    end

    lamafd_phasor #(
        .PHASE_W(PHASE_W)
    ) u_phasor (
        .clk_i,
        .turns_i (turns_q),
        .phasor_o(phasors[phase*2*PHASOR_W+:2*PHASOR_W])
    );
  end

  lamafd_delay #(
      .WIDTH(WEIGHT_W - 1),
      .DEPTH(PHASORS_AT - 1)
  ) u_share (
      .clk_i,
      .advance_i(1'b1),
      .data_i(share_i),
      .data_o(share)
  );
  lamafd_scale #(
      .LANES(2 * POSITION_SYMBOLS),
      .IN_W(PHASOR_W),
      .FACTOR_W(WEIGHT_W - 1),
      .PRODUCT_F(PHASOR_F + WEIGHT_F),
      .OUT_W(WEIGHT_W),
      .OUT_F(WEIGHT_F)
  ) u_weights (
      .clk_i,
      .advance_i(1'b1),
      .value_i(phasors[0+:POSITION_SYMBOLS*2*PHASOR_W]),
      .factor_i(share),
      .value_o(weights_o),
      .saturated_o(unused_saturated)
  );
  lamafd_delay #(
      .WIDTH(2 * PHASOR_W),
      .DEPTH(SCALE_LATENCY)
  ) u_arriving (
      .clk_i,
      .advance_i(1'b1),
      .data_i(phasors[POSITION_SYMBOLS*2*PHASOR_W+:2*PHASOR_W]),
      .data_o(arriving_o)
  );
endmodule
