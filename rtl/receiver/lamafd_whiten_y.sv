// The vectors y of each channel, a beat in every cycle: the stored samples times their PRB's gain.
// The opening and the closing vector are 0 but for a constant at the first antenna.
//
//   step        what is ready
//   1           the operands. With SHIFTS_Y_OPERANDS, each is shifted by its own exponent
//   EXACT_AT    their product
//   SAMPLE_AT   y
module lamafd_whiten_y
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic channel_valid_i,
    output logic channel_ready_o,
    input grid_channel_t channel_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input stored_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output samples_t out_o
);
  localparam int LANES = ANTENNAS_PER_BEAT;
  localparam int BEATS = ANTENNAS / LANES;
  localparam int PLACE_IN_TAG_W = TAG_W - SYMBOL_NUMBER_W;
  localparam int KEPT_W = 1 + PLACE_IN_TAG_W + WHITENING_W + GAIN_OCTAVES_W;
  localparam int MOST_EXPONENT = GRID_WORD_W - SAMPLE_W;
  localparam int EXPONENT_W = index_width(MOST_EXPONENT + 1);
  localparam int AMOUNT_W = $clog2(MOST_EXPONENT + MOST_GAIN_OCTAVES + 1);
  localparam int LEFT_W = SHIFTS_Y_OPERANDS ? GRID_WORD_W : SAMPLE_W;
  localparam int RIGHT_W = WHITENING_W + (SHIFTS_Y_OPERANDS ? MOST_GAIN_OCTAVES : 0);
  localparam int PRODUCT_W = LEFT_W + RIGHT_W + 1;
  localparam int PRODUCT_F = GRID_WORD_F + WHITENING_F - LEAST_GAIN_OCTAVE;
  localparam int EXACT_AT = 1 + MULTIPLY_LATENCY;
  localparam int SAMPLE_AT = EXACT_AT + (SHIFTS_Y_OPERANDS ? 0 : ceil_div(AMOUNT_W, 2)) + 1;

  function automatic logic [VECTOR_MASK_W-1:0] without_first(input logic [VECTOR_MASK_W-1:0] mask);
    logic earlier;
    earlier = 1'b0;
    for (int n = 0; n < VECTOR_MASK_W; n++) begin
      without_first[n] = mask[n] && earlier;
      earlier = earlier || mask[n];
    end
  endfunction

  prb_gain_t in_gain;
  samples_t  result;
  logic [VECTOR_MASK_W-1:0] next_symbols, symbols_q, later_symbols, symbols_s1;
  logic [KEPT_W-1:0] next_kept;
  logic [PLACE_IN_TAG_W-1:0] place_q;
  logic [WHITENING_W-1:0] gain_q;
  logic [GAIN_OCTAVES_W-1:0] octaves_q;
  logic [index_width(BEATS)-1:0] beat;
  logic next_valid, next_single, busy_q, bad_frame_q, last_vector_q, measures;
  logic offered, room, issue, last_beat, moves, unused_fields;

  assign in_gain = channel_i.gain;
  assign unused_fields = ^{channel_i, in_gain, in_i.exponents};

  lamafd_fifo #(
      .WIDTH(1 + VECTOR_MASK_W + KEPT_W),
      .DEPTH(WALKED_CHANNELS_DEPTH)
  ) u_channels (
      .clk_i,
      .rst_i,
      .in_valid_i(channel_valid_i && !channel_i.skipped),
      .in_ready_o(channel_ready_o),
      .in_i({
        {without_first(channel_i.symbols) == '0, channel_i.symbols, channel_i.bad_frame},
        {channel_i.slot_sequence, channel_i.allocation, channel_i.tag_subcarrier},
        {in_gain.grid, in_gain.octaves}
      }),
      .out_valid_o(next_valid),
      .out_ready_i(moves && last_vector_q),
      .out_o({next_single, next_symbols, next_kept})
  );

  // symbols_q has a bit for this vector and each later one. Without a channel, last_vector_q is 1.
  assign later_symbols = without_first(symbols_q);
  assign measures = symbols_q[OPENING_SYMBOL] || symbols_q[CLOSING_SYMBOL];
  assign offered = busy_q && (in_valid_i || measures);
  assign in_ready_o = busy_q && room && !measures;
  assign issue = offered && room;
  assign moves = !busy_q || (issue && last_beat);

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(beat),
      .last_o (last_beat)
  );

  always_ff @(posedge clk_i) begin
    if (moves) symbols_q <= last_vector_q ? next_symbols : later_symbols;
    if (moves && last_vector_q) {bad_frame_q, place_q, gain_q, octaves_q} <= next_kept;

    if (rst_i) {busy_q, last_vector_q} <= 2'b01;
    else if (moves && last_vector_q)
      {busy_q, last_vector_q} <= {next_valid, !next_valid || next_single};
    else if (moves) last_vector_q <= without_first(later_symbols) == '0;
  end

  logic [RIGHT_W-1:0] right_s1;
  logic [LANES*2*Y_W-1:0] y;

  always_ff @(posedge clk_i) right_s1 <= RIGHT_W'(gain_q) << (SHIFTS_Y_OPERANDS ? octaves_q : '0);

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [ EXPONENT_W-1:0] exponent;
    logic [2*PRODUCT_W-1:0] products;

    assign exponent = EXPONENT_W'(in_i.exponents >> (lane * SAMPLE_EXPONENT_W));

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [SAMPLE_W-1:0] mantissa;
      logic [LEFT_W-1:0] left_s1;

      assign mantissa = SAMPLE_W'(in_i.mantissas >> ((2 * lane + part) * SAMPLE_W));
      always_ff @(posedge clk_i) begin
        if (measures) left_s1 <= '0;
        else left_s1 <= LEFT_W'(mantissa) << (SHIFTS_Y_OPERANDS ? exponent : '0);
      end

      lamafd_multiply #(
          .LEFT_W (LEFT_W),
          .RIGHT_W(RIGHT_W + 1)
      ) u_multiply (
          .clk_i,
          .advance_i(1'b1),
          .left_i(left_s1),
          .right_i({1'b0, right_s1}),
          .product_o(products[part*PRODUCT_W+:PRODUCT_W])
      );
    end

    if (SHIFTS_Y_OPERANDS) begin : g_shifted
      logic unused_saturated;

      lamafd_narrow #(
          .LANES(2),
          .IN_W (PRODUCT_W),
          .IN_F (PRODUCT_F),
          .OUT_W(Y_W),
          .OUT_F(Y_F)
      ) u_narrow (
          .clk_i,
          .advance_i(1'b1),
          .exact_i(products),
          .value_o(y[lane*2*Y_W+:2*Y_W]),
          .saturated_o(unused_saturated)
      );
    end else begin : g_unshifted
      logic [AMOUNT_W-1:0] amount;

      lamafd_delay #(
          .WIDTH(AMOUNT_W),
          .DEPTH(EXACT_AT)
      ) u_amount (
          .clk_i,
          .advance_i(1'b1),
          .data_i(measures ? '0 : AMOUNT_W'(exponent) + AMOUNT_W'(octaves_q)),
          .data_o(amount)
      );
      lamafd_octave_shift #(
          .LANES(2),
          .IN_W(PRODUCT_W),
          .IN_F(PRODUCT_F),
          .AMOUNT_W(AMOUNT_W),
          .OUT_W(Y_W),
          .OUT_F(Y_F)
      ) u_shift (
          .clk_i,
          .value_i (products),
          .amount_i(amount),
          .value_o (y[lane*2*Y_W+:2*Y_W])
      );
    end
  end

  logic [SYMBOL_NUMBER_W-1:0] symbol_s1, symbol;
  logic [PLACE_IN_TAG_W-1:0] place;
  logic has_constant;

  always_ff @(posedge clk_i) symbols_s1 <= symbols_q;
  always_comb begin
    symbol_s1 = '0;
    for (int n = VECTOR_MASK_W - 1; n >= 0; n--) begin
      if (1'(symbols_s1 >> n)) symbol_s1 = SYMBOL_NUMBER_W'(n);
    end
  end

  assign result.y   = y | (has_constant ? (LANES * 2 * Y_W)'(MEASURING_SAMPLE) : '0);
  assign result.tag = {place, symbol};

  lamafd_delay #(
      .WIDTH(SYMBOL_NUMBER_W),
      .DEPTH(SAMPLE_AT - 1),
      .FAST (0)
  ) u_symbol (
      .clk_i,
      .advance_i(1'b1),
      .data_i(symbol_s1),
      .data_o(symbol)
  );
  lamafd_delay #(
      .WIDTH(3 + PLACE_IN_TAG_W),
      .DEPTH(SAMPLE_AT)
  ) u_flags (
      .clk_i,
      .advance_i(1'b1),
      .data_i({measures && beat == '0, last_vector_q, bad_frame_q, place_q}),
      .data_o({has_constant, result.last, result.bad_frame, place})
  );
  lamafd_pipeline #(
      .WIDTH  (SAMPLES_W),
      .LATENCY(SAMPLE_AT)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(offered),
      .in_ready_o(room),
      .result_i  (result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
