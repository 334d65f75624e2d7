// Rounds pages to block floating point: an antenna's 12 samples share an exponent. A page waits in
// a ring until its last beat has come, and then leaves at a beat a cycle. Nothing here stalls.
//
// A beat that comes                          A beat that leaves
//   1  its bits above a mantissa's             1, 2  the ring, and the page's exponents
//   2  their OR over the subcarriers           3     shifted
//   3  the exponents                           4     rounded
module lamafd_block_float
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_slot_pkg::*;
#(
    parameter int BEATS = 2,  // of a resource element
    parameter int PAGE_NOTE_W = 1,
    parameter int BEAT_W = BEATS > 1 ? $clog2(BEATS) : 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic [BEAT_WORDS_W-1:0] in_i,
    input logic [PAGE_NOTE_W-1:0] note_i,  // read with a page's last beat
    output logic out_valid_o,
    output logic [BEAT_W-1:0] beat_o,
    output logic [SUBCARRIER_NUMBER_W-1:0] subcarrier_o,
    output logic last_o,  // of the page
    output logic [PAGE_NOTE_W-1:0] note_o,
    output logic [BEAT_MANTISSAS_W-1:0] mantissas_o,
    output logic [BEAT_EXPONENTS_W-1:0] exponents_o
);
  localparam int EXPONENTS_AT = 3;
  localparam int READ_AT = 2;
  localparam int ROUNDED_AT = READ_AT + 2;
  localparam int RING_W = $clog2(PAGE_SUBCARRIERS * BEATS + EXPONENTS_AT + 2);
  localparam int HIGH_W = max(MOST_EXPONENT, 1);
  localparam int ALL_HIGH_W = ANTENNAS_PER_BEAT * HIGH_W;
  localparam logic [SAMPLE_W-1:0] LARGEST = {1'b0, {(SAMPLE_W - 1) {1'b1}}};

  // In two's complement, x and -1 - x take the same number of bits.
  function automatic logic [HIGH_W-1:0] high_bits(input logic [GRID_WORD_W-1:0] word);
    high_bits = HIGH_W'((word ^ {GRID_WORD_W{word[GRID_WORD_W-1]}}) >> (SAMPLE_W - 1));
  endfunction

  function automatic logic [STORED_EXPONENT_W-1:0] length_of(input logic [HIGH_W-1:0] bits);
    length_of = '0;
    for (int n = 0; n < HIGH_W; n++) if (bits[n]) length_of = STORED_EXPONENT_W'(n + 1);
  endfunction

  logic [BEAT_WORDS_W-1:0] words_s1, words_read;
  logic [ALL_HIGH_W-1:0] high, high_s1, seen_s1, seen_s2;
  logic [ALL_HIGH_W-1:0] seen[1<<BEAT_W];
  logic [BEAT_EXPONENTS_W-1:0] exponents, exponents_s3, exponents_read;
  logic [RING_W-1:0] write_address_q, read_address_q;
  logic [BEAT_W-1:0] beat_s1, beat_s2, beat_s3, beat;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier_s1, subcarrier;
  logic [PAGE_NOTE_W-1:0] note_s1, note_s2, note_s3, note_q;
  logic valid_s1, last_beat_s1, last_subcarrier_s1, final_s2, final_s3, ends_s2, ends_s3;
  logic written_half_q, read_half_q, leaving_q, last_beat, last_subcarrier;

  assign seen_s1 = high_s1 | (subcarrier_s1 == '0 ? '0 : seen[beat_s1]);

  always_ff @(posedge clk_i) begin
    {words_s1, high_s1, exponents_s3} <= {in_i, high, exponents};
    {note_s1, note_s2, note_s3} <= {note_i, note_s1, note_s2};
    {beat_s2, beat_s3} <= {beat_s1, beat_s2};
    if (valid_s1) seen[beat_s1] <= seen_s1;
    seen_s2 <= seen_s1;
    if (ends_s3) note_q <= note_s3;

    if (rst_i) begin
      {valid_s1, final_s2, final_s3, ends_s2, ends_s3, leaving_q} <= '0;
      {write_address_q, read_address_q, written_half_q, read_half_q} <= '0;
    end else begin
      valid_s1 <= in_valid_i;
      {final_s2, final_s3} <= {valid_s1 && last_subcarrier_s1, final_s2};
      {ends_s2, ends_s3} <= {valid_s1 && last_subcarrier_s1 && last_beat_s1, ends_s2};
      leaving_q <= ends_s3 || (leaving_q && !(last_beat && last_subcarrier));
      if (valid_s1) write_address_q <= write_address_q + 1'b1;
      if (leaving_q) read_address_q <= read_address_q + 1'b1;
      if (ends_s3) {written_half_q, read_half_q} <= {!written_half_q, written_half_q};
    end
  end

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat_in (
      .clk_i,
      .rst_i,
      .step_i (valid_s1),
      .count_o(beat_s1),
      .last_o (last_beat_s1)
  );
  lamafd_counter #(
      .COUNT(PAGE_SUBCARRIERS)
  ) u_subcarrier_in (
      .clk_i,
      .rst_i,
      .step_i (valid_s1 && last_beat_s1),
      .count_o(subcarrier_s1),
      .last_o (last_subcarrier_s1)
  );
  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat_out (
      .clk_i,
      .rst_i,
      .step_i (leaving_q),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(PAGE_SUBCARRIERS)
  ) u_subcarrier_out (
      .clk_i,
      .rst_i,
      .step_i (leaving_q && last_beat),
      .count_o(subcarrier),
      .last_o (last_subcarrier)
  );
  lamafd_memory #(
      .WIDTH  (BEAT_WORDS_W),
      .DEPTH  (1 << RING_W),
      .LATENCY(READ_AT)
  ) u_ring (
      .clk_i,
      .write_i(valid_s1),
      .write_address_i(write_address_q),
      .data_i(words_s1),
      .read_i(1'b1),
      .read_address_i(read_address_q),
      .data_o(words_read)
  );
  lamafd_memory #(
      .WIDTH  (BEAT_EXPONENTS_W),
      .DEPTH  (2 << BEAT_W),
      .LATENCY(READ_AT)
  ) u_exponents (
      .clk_i,
      .write_i(final_s3),
      .write_address_i({written_half_q, beat_s3}),
      .data_i(exponents_s3),
      .read_i(1'b1),
      .read_address_i({read_half_q, beat}),
      .data_o(exponents_read)
  );

  for (genvar lane = 0; lane < ANTENNAS_PER_BEAT; lane++) begin : g_lane
    logic [GRID_WORD_W-1:0] re, im;
    logic [STORED_EXPONENT_W-1:0] exponent;

    assign {im, re} = in_i[2*lane*GRID_WORD_W+:2*GRID_WORD_W];
    assign high[lane*HIGH_W+:HIGH_W] = high_bits(re) | high_bits(im);
    assign exponents[lane*STORED_EXPONENT_W+:STORED_EXPONENT_W] = length_of(
        seen_s2[lane*HIGH_W+:HIGH_W]
    );
    assign exponent = exponents_read[lane*STORED_EXPONENT_W+:STORED_EXPONENT_W];

    for (genvar part = 2 * lane; part < 2 * lane + 2; part++) begin : g_part
      logic [GRID_WORD_W:0] doubled;
      logic [SAMPLE_W-1:0] floor_q, rounded_q;
      logic half_q;

      assign doubled = {words_read[part*GRID_WORD_W+:GRID_WORD_W], 1'b0};
      always_ff @(posedge clk_i) begin
        {floor_q, half_q} <= (SAMPLE_W + 1)'(doubled >> exponent);
        rounded_q <= floor_q + SAMPLE_W'(half_q && floor_q != LARGEST);
      end
      assign mantissas_o[part*SAMPLE_W+:SAMPLE_W] = rounded_q;
    end
  end

  lamafd_valid #(
      .DEPTH(ROUNDED_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (leaving_q),
      .valid_o  (out_valid_o)
  );
  lamafd_delay #(
      .WIDTH(PAGE_NOTE_W + 1 + SUBCARRIER_NUMBER_W + BEAT_W),
      .DEPTH(ROUNDED_AT),
      .FAST (1)
  ) u_place (
      .clk_i,
      .advance_i(1'b1),
      .data_i({note_q, last_beat && last_subcarrier, subcarrier, beat}),
      .data_o({note_o, last_o, subcarrier_o, beat_o})
  );
  lamafd_delay #(
      .WIDTH(BEAT_EXPONENTS_W),
      .DEPTH(ROUNDED_AT - READ_AT)
  ) u_exponents_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i(exponents_read),
      .data_o(exponents_o)
  );
endmodule
