// An address generator that walks a lower triangle ROWS rows at a time, in words of LANES entries.
// A row ends with its diagonal. The outputs are those of the first row, and hold for all as long as
// ROWS divides LANES.
module lamafd_triangle
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
#(
    parameter int LANES  = 1,
    parameter int ROWS   = 1,
    parameter int BEAT_W = index_width((USERS + LANES - 1) / LANES)
) (
    input logic clk_i,
    input logic rst_i,
    input logic step_i,
    input logic [USER_W-1:0] first_row_i,  // taken at a reset, and after the last word
    output logic [USER_W-1:0] row_o,
    output logic [BEAT_W-1:0] beat_o,  // the word's index in its row
    output logic [USER_W-1:0] reach_o,  // the diagonal's lane, also if it lies past this word
    output logic row_ends_o,
    output logic last_o
);
  assign row_ends_o = LANES >= USERS || reach_o < USER_W'(LANES);
  assign last_o = row_ends_o && row_o == USER_W'((USERS - 1) / ROWS * ROWS);

  always_ff @(posedge clk_i) begin
    if (rst_i || (step_i && last_o)) begin
      {row_o, reach_o, beat_o} <= {first_row_i, first_row_i, BEAT_W'(0)};
    end else if (step_i && row_ends_o) begin
      {row_o, reach_o, beat_o} <= {{2{row_o + USER_W'(ROWS)}}, BEAT_W'(0)};
    end else if (step_i) begin
      {reach_o, beat_o} <= {reach_o - USER_W'(LANES), beat_o + 1'b1};
    end
  end
endmodule
