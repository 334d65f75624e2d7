// Packs the Hermitian G into one real value for each entry: the real part up to the diagonal, and
// the imaginary part right of it. lamafd_mirror undoes this. The data path is combinational.
module lamafd_half_gram
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic step_i,
    input logic [NORMALISE_LANES*2*GRAM_W-1:0] gram_i,
    output logic [NORMALISE_LANES*GRAM_W-1:0] half_o
);
  localparam int BEATS = ceil_div(USERS, NORMALISE_LANES);

  logic [index_width(BEATS)-1:0] beat;
  logic [index_width(USERS)-1:0] row;
  logic last_beat, unused_last_row;

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i,
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (step_i && last_beat),
      .count_o(row),
      .last_o (unused_last_row)
  );

  for (genvar lane = 0; lane < NORMALISE_LANES; lane++) begin : g_lane
    logic [GRAM_W-1:0] re, im;
    logic in_lower;

    assign {im, re} = gram_i[lane*2*GRAM_W+:2*GRAM_W];
    assign in_lower = 32'(beat) * NORMALISE_LANES + lane < 32'(row) + 1;
    assign half_o[lane*GRAM_W+:GRAM_W] = in_lower ? re : im;
  end
endmodule
