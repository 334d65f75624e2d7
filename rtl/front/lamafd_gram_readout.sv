// NORMALISE_LANES entries of G, from the sums of lamafd_gram_array. G[row][column] needs
// M[row][column], its mirror image M[column][row], and the corrections of both. Latency 5.
//
//   step   what is ready
//   2      each lane's own two sums, and the corrections, from the array
//   3      which of them is the real part; the sum and difference of the corrections
//   4      the exact entries
//   5      the same, rounded
module lamafd_gram_readout
  import lamafd_pkg::*;
#(
    parameter int SUM_W  = 20,
    parameter int USER_W = 1
) (
    input logic clk_i,
    input logic advance_i,
    input logic [USER_W-1:0] row_i,
    input logic [USER_W-1:0] first_column_i,
    // What the array gives for them, two steps later.
    input logic [NORMALISE_LANES*SUM_W-1:0] own_i,
    input logic [NORMALISE_LANES*SUM_W-1:0] mirror_i,
    input logic [NORMALISE_LANES*SUM_W-1:0] column_corrections_i,
    input logic [SUM_W-1:0] row_correction_i,
    input logic [SUM_W-1:0] diagonal_i,
    output logic [NORMALISE_LANES*2*GRAM_W-1:0] gram_o,
    output logic [GRAM_W-1:0] diagonal_o,
    output logic saturated_o
);
  logic [SUM_W-1:0] diagonal_s3, diagonal_s4;
  logic [USER_W-1:0] row_s1, first_column_s1;
  logic [NORMALISE_LANES*2*SUM_W-1:0] exact_s4;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      row_s1 <= row_i;
      first_column_s1 <= first_column_i;
      diagonal_s3 <= diagonal_i - (row_correction_i << 1);
      diagonal_s4 <= diagonal_s3;
    end
  end

  for (genvar lane = 0; lane < NORMALISE_LANES; lane++) begin : g_lane
    logic [USER_W-1:0] column_s1;
    logic [SUM_W-1:0] own_s2, mirror_s2, correction_column_s2;
    logic [SUM_W-1:0] m_re_s3, m_im_s3, correction_re_s3, correction_im_s3, re_s4, im_s4;
    logic above_s2, below_s2, padding_s2, padding_s3;

    assign column_s1 = first_column_s1 | USER_W'(lane);
    assign own_s2 = own_i[lane*SUM_W+:SUM_W];
    assign mirror_s2 = mirror_i[lane*SUM_W+:SUM_W];
    assign correction_column_s2 = column_corrections_i[lane*SUM_W+:SUM_W];

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        above_s2 <= column_s1 > row_s1;
        // `<` would be a constant in the top lane.
        below_s2 <= column_s1 != row_s1 && !(column_s1 > row_s1);
        padding_s2 <= {1'b0, column_s1} >= (USER_W + 1)'(USERS);

        m_re_s3 <= below_s2 ? mirror_s2 : own_s2;
        m_im_s3 <= below_s2 ? own_s2 : above_s2 ? -mirror_s2 : '0;
        correction_re_s3 <= row_correction_i + correction_column_s2;
        correction_im_s3 <= row_correction_i - correction_column_s2;
        padding_s3 <= padding_s2;

        re_s4 <= padding_s3 ? '0 : m_re_s3 - correction_re_s3;
        im_s4 <= padding_s3 ? '0 : m_im_s3 - correction_im_s3;
      end
    end

    assign exact_s4[lane*2*SUM_W+:2*SUM_W] = {im_s4, re_s4};
  end

  logic unused_diagonal_saturated;  // the same entry is flagged in its own lane

  lamafd_narrow #(
      .LANES(2 * NORMALISE_LANES),
      .IN_W (SUM_W),
      .IN_F (2 * H_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_gram (
      .clk_i,
      .advance_i,
      .exact_i(exact_s4),
      .value_o(gram_o),
      .saturated_o
  );
  lamafd_narrow #(
      .IN_W (SUM_W),
      .IN_F (2 * H_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_diagonal (
      .clk_i,
      .advance_i,
      .exact_i(diagonal_s4),
      .value_o(diagonal_o),
      .saturated_o(unused_diagonal_saturated)
  );
endmodule
