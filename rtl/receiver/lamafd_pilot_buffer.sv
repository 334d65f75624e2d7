// Holds one PRB's DM-RS symbols while the next PRB's are written, and gives each sent pilot the
// words that were received in its place. Each symbol of a double position has its own memory.
//
//   step   writing       reading
//   1      the words     the memories' outputs
//   2                    the words, with 0 for a second symbol that does not exist
//
// The reading side stalls as a whole, since a FIFO of such wide beats would be half of the block.
module lamafd_pilot_buffer
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = ANTENNAS_PER_BEAT
) (
    input logic clk_i,
    input logic rst_i,
    input logic shape_valid_i,
    output logic shape_ready_o,
    input dmrs_shape_t shape_i,
    input logic sent_valid_i,
    output logic sent_ready_o,
    input sent_pilot_t sent_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input stored_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output pilot_beat_t out_o
);
  localparam int WORDS_AT = 2;
  localparam int BEATS = ANTENNAS / ANTENNAS_PER_BEAT;
  localparam int WORDS_W = 2 * ANTENNAS_PER_BEAT * GRID_WORD_W;
  localparam int SHIFTS_W = index_width(GRID_WORD_W - SAMPLE_W + 1);
  // An address is {antenna beat, bank, position, subcarrier}.
  localparam int DEPTH = BEATS << (1 + DMRS_POSITION_W + SUBCARRIER_NUMBER_W);
  localparam int ADDRESS_W = $clog2(DEPTH);

  // Writing. The shape waits at its input until its last word has come.
  logic [ANTENNA_BEAT_W-1:0] beat;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier;
  logic [DMRS_POSITION_W-1:0] position_q;
  logic [PRB_NUMBER_W-1:0] prb_q;
  logic [ADDRESS_W-1:0] write_address_s1;
  logic [POSITION_SYMBOLS-1:0] write_s1;
  logic bank_free, write, last_beat, last_subcarrier, second_q, write_bank_q;
  logic last_half_q, last_position_q, last_prb_q, ends_symbol, fills, fills_s1;

  assign in_ready_o = shape_valid_i && bank_free;
  assign write = in_valid_i && in_ready_o;
  assign ends_symbol = write && last_beat && last_subcarrier;
  assign fills = ends_symbol && last_half_q && last_position_q;
  assign shape_ready_o = fills && last_prb_q;

  lamafd_counter #(
      .COUNT(BEATS),
      .WIDTH(ANTENNA_BEAT_W)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (write),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(12)
  ) u_subcarrier (
      .clk_i,
      .rst_i,
      .step_i (write && last_beat),
      .count_o(subcarrier),
      .last_o (last_subcarrier)
  );

  always_ff @(posedge clk_i) begin
    // These have a symbol's time to settle.
    last_half_q <= second_q == shape_i.double_symbols;
    last_position_q <= position_q == shape_i.last_position;
    last_prb_q <= prb_q == shape_i.last_prb;
    write_address_s1 <= ADDRESS_W'({beat, write_bank_q, position_q, subcarrier});
    write_s1 <= {write && second_q, write && !second_q};

    if (rst_i) begin
      {second_q, position_q, prb_q, write_bank_q, fills_s1} <= '0;
    end else begin
      if (ends_symbol) second_q <= !last_half_q;
      if (ends_symbol && last_half_q) position_q <= last_position_q ? '0 : position_q + 1'b1;
      if (fills) prb_q <= last_prb_q ? '0 : prb_q + 1'b1;
      if (fills) write_bank_q <= !write_bank_q;
      fills_s1 <= fills;
    end
  end

  logic [2*ANTENNAS_PER_BEAT*SAMPLE_W-1:0] mantissas;
  logic [ANTENNAS_PER_BEAT*SAMPLE_EXPONENT_W-1:0] exponents;
  logic [WORDS_W-1:0] words_s1;
  logic unused_exponents;

  assign mantissas = in_i.mantissas;
  assign exponents = in_i.exponents;
  assign unused_exponents = ^exponents;

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 2 * ANTENNAS_PER_BEAT; i++) begin
      words_s1[i*GRID_WORD_W+:GRID_WORD_W] <= GRID_WORD_W
          '($signed(mantissas[i*SAMPLE_W+:SAMPLE_W])) << exponents[i/2*SAMPLE_EXPONENT_W+:SHIFTS_W];
    end
  end

  // Reading.
  place_t place;
  dmrs_t  dmrs;
  logic [POSITION_SYMBOLS*WORDS_W-1:0] read_s1, read_s2;
  logic [SENT_PILOT_W-1:0] sent_s1, sent_s2;
  logic [POSITION_SYMBOLS:0] advance;  // for each symbol's words, and for the other fields
  logic bank_full, read, frees, read_bank_q, double_s1, unused_any, unused_room, unused_fields;

  assign place = sent_i.place;
  assign dmrs = sent_i.dmrs;
  assign unused_fields = ^{place, dmrs};
  assign sent_ready_o = bank_full && advance[POSITION_SYMBOLS];
  assign read = sent_valid_i && sent_ready_o;
  assign frees = read && place.last_layer && place.last_beat && sent_i.last_pilot &&
      sent_i.position == dmrs.last_position;

  lamafd_occupancy u_taken (
      .clk_i,
      .rst_i,
      .comes_i(fills),
      .goes_i (frees),
      .room_o (bank_free),
      .any_o  (unused_any)
  );
  lamafd_occupancy u_written (
      .clk_i,
      .rst_i,
      .comes_i(fills_s1),
      .goes_i (frees),
      .room_o (unused_room),
      .any_o  (bank_full)
  );

  for (genvar half = 0; half < POSITION_SYMBOLS; half++) begin : g_half
    lamafd_memory #(
        .WIDTH(WORDS_W),
        .DEPTH(DEPTH)
    ) u_words (
        .clk_i,
        .write_i(write_s1[half]),
        .write_address_i(write_address_s1),
        .data_i(words_s1),
        .read_i(advance[half]),
        .read_address_i(ADDRESS_W'({place.beat, read_bank_q, sent_i.position, sent_i.subcarrier})),
        .data_o(read_s1[half*WORDS_W+:WORDS_W])
    );
  end

  always_ff @(posedge clk_i) begin
    if (advance[0]) read_s2[0+:WORDS_W] <= read_s1[0+:WORDS_W];
    if (advance[1]) read_s2[WORDS_W+:WORDS_W] <= double_s1 ? read_s1[WORDS_W+:WORDS_W] : '0;
    if (advance[2]) {sent_s1, double_s1, sent_s2} <= {sent_i, dmrs.double_symbols, sent_s1};

    if (rst_i) read_bank_q <= 1'b0;
    else if (frees) read_bank_q <= !read_bank_q;
  end

  // A beat is too wide for one enable, so each part has valid bits of its own. They are all alike.
  for (genvar part = 0; part <= POSITION_SYMBOLS; part++) begin : g_part
    logic valid;

    assign advance[part] = !valid || out_ready_i;

    lamafd_valid #(
        .DEPTH(WORDS_AT)
    ) u_valid (
        .clk_i,
        .rst_i,
        .advance_i(advance[part]),
        .valid_i  (sent_valid_i && bank_full),
        .valid_o  (valid)
    );
  end

  assign out_valid_o = g_part[POSITION_SYMBOLS].valid;
  assign out_o = {sent_s2, read_s2};
endmodule
