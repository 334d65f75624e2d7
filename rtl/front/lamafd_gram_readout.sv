// NORMALISE_LANES entries of G, from the sums of lamafd_gram_store. G[row][column] needs
// M[row][column], its mirror image M[column][row], and the corrections of both. Latency 5.
//
//   step   what is ready
//   2      the corrections, from the store
//   3      their sum and difference; each lane's own two sums, from the store
//   4      the exact entries
//   5      the same, rounded
module lamafd_gram_readout
  import lamafd_pkg::*;
#(
    parameter int SUM_W  = 20,
    parameter int USER_W = 1
) (
    input logic clk_i,
    input logic [USER_W-1:0] row_i,
    input logic [USER_W-1:0] first_column_i,
    // What the store gives for them.
    input logic [SUM_W-1:0] row_correction_i,
    input logic [NORMALISE_LANES*SUM_W-1:0] column_corrections_i,
    input logic [NORMALISE_LANES*SUM_W-1:0] own_i,
    input logic [NORMALISE_LANES*SUM_W-1:0] mirror_i,
    input logic [SUM_W-1:0] diagonal_i,
    output logic [NORMALISE_LANES*2*GRAM_W-1:0] gram_o,
    output logic [GRAM_W-1:0] diagonal_o,
    output logic saturated_o
);
  logic [SUM_W-1:0] row_correction_s3, diagonal_s4;
  logic [USER_W-1:0] row_s1, first_column_s1;
  logic [NORMALISE_LANES*2*SUM_W-1:0] exact_s4;

  always_ff @(posedge clk_i) begin
    row_s1 <= row_i;
    first_column_s1 <= first_column_i;
    row_correction_s3 <= row_correction_i;
    diagonal_s4 <= diagonal_i - (row_correction_s3 << 1);
  end

  for (genvar lane = 0; lane < NORMALISE_LANES; lane++) begin : g_lane
    logic [USER_W-1:0] column_s1;
    logic [SUM_W-1:0] own_s3, mirror_s3, column_correction_s2, difference;
    logic [SUM_W-1:0] of_re_s3, of_im_s3, re_s4, im_s4;
    logic above_s2, above_s3, diagonal_s2, padding_s2, padding_s3, real_s3, unused_carry;

    assign column_s1 = first_column_s1 | USER_W'(lane);
    assign own_s3 = own_i[lane*SUM_W+:SUM_W];
    assign mirror_s3 = mirror_i[lane*SUM_W+:SUM_W];
    assign column_correction_s2 = column_corrections_i[lane*SUM_W+:SUM_W];

    // Above the diagonal, the imaginary part has the negated mirror image. That is its complement
    // plus 1, and the 1 joins the difference of the corrections.
    assign {difference, unused_carry} = {row_correction_i, 1'b1} +
        {~column_correction_s2, !above_s2};

    always_ff @(posedge clk_i) begin
      above_s2 <= column_s1 > row_s1;
      diagonal_s2 <= column_s1 == row_s1;
      padding_s2 <= {1'b0, column_s1} >= (USER_W + 1)'(USERS);

      of_re_s3 <= row_correction_i + column_correction_s2;
      of_im_s3 <= difference;
      {above_s3, padding_s3, real_s3} <= {above_s2, padding_s2, padding_s2 || diagonal_s2};

      re_s4 <= padding_s3 ? '0 : (above_s3 ? own_s3 : mirror_s3) - of_re_s3;
      im_s4 <= real_s3 ? '0 : (above_s3 ? ~mirror_s3 : own_s3) - of_im_s3;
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
      .advance_i(1'b1),
      .exact_i  (exact_s4),
      .value_o  (gram_o),
      .saturated_o
  );
  lamafd_narrow #(
      .IN_W (SUM_W),
      .IN_F (2 * H_F),
      .OUT_W(GRAM_W),
      .OUT_F(GRAM_F)
  ) u_diagonal (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(diagonal_s4),
      .value_o(diagonal_o),
      .saturated_o(unused_diagonal_saturated)
  );
endmodule
