// A PRB's two energies: of its pilots, and of their residuals. Those come in bursts, so they wait
// in a memory, and one multiplier for each antenna squares their real and imaginary parts in turn.
//
//   step         what is ready
//   0            the beat's flags and address
//   2            the beat
//   3            one part of its words, or of its residuals
//   SQUARES_AT   the sum of their squares
module lamafd_energy
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int DEPTH = 32,  // a power of two
    parameter int SIDEBAND_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    output logic room_o,  // as in lamafd_credit
    input logic reserve_i,
    input logic in_valid_i,
    input logic [ANTENNAS_PER_BEAT*2*GRID_WORD_W-1:0] words_i,
    input logic [ANTENNAS_PER_BEAT*2*PILOT_RESIDUAL_W-1:0] residuals_i,
    input logic has_words_i,  // a beat has these, its residuals, or both
    input logic has_residuals_i,
    input logic last_i,  // of the PRB
    input logic [SIDEBAND_W-1:0] sideband_i,  // the last beat's goes out with the energies
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WORD_ENERGY_W-1:0] received_o,
    output logic [RESIDUAL_ENERGY_W-1:0] residual_o,
    output logic [SIDEBAND_W-1:0] sideband_o
);
  localparam int WORDS_W = ANTENNAS_PER_BEAT * 2 * GRID_WORD_W;
  localparam int RESIDUALS_W = ANTENNAS_PER_BEAT * 2 * PILOT_RESIDUAL_W;
  localparam int PART_W = max(GRID_WORD_W, PILOT_RESIDUAL_W);
  localparam int ADDRESS_W = index_width(DEPTH);
  localparam int SQUARES_AT = 3 + MULTIPLY_LATENCY + $clog2(ANTENNAS_PER_BEAT);

  if (DEPTH != 1 << ADDRESS_W) begin : g_bad_depth
    initial $fatal(1, "DEPTH must be a power of two, and at least 2.");
  end

  logic [ADDRESS_W-1:0] write_address_q, read_address_q;
  logic [SIDEBAND_W-1:0] sideband;
  logic [WORDS_W-1:0] words_s2;
  logic [RESIDUALS_W-1:0] residuals_s2;
  logic [ANTENNAS_PER_BEAT*PART_W-1:0] parts_s3;
  logic [2*PART_W+$clog2(ANTENNAS_PER_BEAT)-1:0] squares;
  logic stored, has_words, has_residuals, last, of_words, works, ends, pops;
  logic imaginary_q, words_done_q, closed_q, imaginary_s1, of_words_s1;
  logic adds_words, adds_residuals, finished, unused_room, unused_any;

  assign of_words = has_words && !words_done_q;
  assign works = stored && !closed_q;
  assign ends = imaginary_q && !(of_words && has_residuals);
  assign pops = stored && ends;

  always_ff @(posedge clk_i) begin
    {imaginary_s1, of_words_s1} <= {imaginary_q, of_words};
    if (!closed_q) sideband_o <= sideband;

    if (rst_i) begin
      {write_address_q, read_address_q, imaginary_q, words_done_q} <= '0;
    end else begin
      if (in_valid_i) write_address_q <= write_address_q + 1'b1;
      if (pops) read_address_q <= read_address_q + 1'b1;
      if (works) imaginary_q <= !imaginary_q;
      if (imaginary_q) words_done_q <= !ends;
    end

    // The sums are the output, so the next PRB waits until they have been taken.
    if (rst_i || (out_valid_o && out_ready_i)) begin
      {closed_q, out_valid_o, received_o, residual_o} <= '0;
    end else begin
      if (pops && last) closed_q <= 1'b1;
      if (finished) out_valid_o <= 1'b1;
      if (adds_words) received_o <= received_o + WORD_ENERGY_W'(squares);
      if (adds_residuals) residual_o <= residual_o + RESIDUAL_ENERGY_W'(squares);
    end
  end

  lamafd_occupancy #(
      .MOST(DEPTH)
  ) u_reserved (
      .clk_i,
      .rst_i,
      .comes_i(reserve_i),
      .goes_i (pops),
      .room_o,
      .any_o  (unused_any)
  );
  lamafd_fifo #(
      .WIDTH(SIDEBAND_W + 3),
      .DEPTH(DEPTH)
  ) u_flags (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o(unused_room),
      .in_i({sideband_i, last_i, has_residuals_i, has_words_i}),
      .out_valid_o(stored),
      .out_ready_i(ends),
      .out_o({sideband, last, has_residuals, has_words})
  );
  lamafd_memory #(
      .WIDTH  (RESIDUALS_W + WORDS_W),
      .DEPTH  (DEPTH),
      .LATENCY(2)
  ) u_beats (
      .clk_i,
      .write_i(in_valid_i),
      .write_address_i(write_address_q),
      .data_i({residuals_i, words_i}),
      .read_i(1'b1),
      .read_address_i(read_address_q),
      .data_o({residuals_s2, words_s2})
  );

  for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
    logic signed [GRID_WORD_W-1:0] word_re, word_im;
    logic signed [PILOT_RESIDUAL_W-1:0] residual_re, residual_im;
    logic [PART_W-1:0] part_s3;
    logic imaginary_s2, of_words_s2;

    assign {word_im, word_re} = words_s2[antenna*2*GRID_WORD_W+:2*GRID_WORD_W];
    assign {residual_im, residual_re} =
        residuals_s2[antenna*2*PILOT_RESIDUAL_W+:2*PILOT_RESIDUAL_W];
    assign parts_s3[antenna*PART_W+:PART_W] = part_s3;

    always_ff @(posedge clk_i) begin
      {imaginary_s2, of_words_s2} <= {imaginary_s1, of_words_s1};
      if (of_words_s2) part_s3 <= imaginary_s2 ? PART_W'(word_im) : PART_W'(word_re);
      else part_s3 <= imaginary_s2 ? PART_W'(residual_im) : PART_W'(residual_re);
    end
  end

  lamafd_products #(
      .TERMS  (ANTENNAS_PER_BEAT),
      .LEFT_W (PART_W),
      .RIGHT_W(PART_W)
  ) u_squares (
      .clk_i,
      .advance_i(1'b1),
      .left_i(parts_s3),
      .right_i(parts_s3),
      .sum_o(squares)
  );
  lamafd_valid #(
      .DEPTH(SQUARES_AT)
  ) u_words (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (works && of_words),
      .valid_o  (adds_words)
  );
  lamafd_valid #(
      .DEPTH(SQUARES_AT)
  ) u_residuals (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (works && !of_words),
      .valid_o  (adds_residuals)
  );
  lamafd_valid #(
      .DEPTH(SQUARES_AT)
  ) u_finished (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (pops && last),
      .valid_o  (finished)
  );
endmodule
