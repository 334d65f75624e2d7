// Where a word of a page is: its line, and its address among the lines' subcarriers. Latency 3.
module lamafd_page_address
  import lamafd_pkg::*;
#(
    parameter int LINE_W = 5,
    parameter int ADDRESS_W = 9
) (
    input logic clk_i,
    input logic [LINE_W-1:0] first_line_i,
    input logic [ANTENNA_BEAT_W-1:0] word_i,
    input logic [SUBCARRIER_NUMBER_W-1:0] subcarrier_i,
    output logic [LINE_W-1:0] line_o,
    output logic [ADDRESS_W-1:0] address_o
);
  logic [LINE_W-1:0] line_s1, line_s2;
  logic [SUBCARRIER_NUMBER_W-1:0] subcarrier_s1;
  logic [ADDRESS_W-1:0] part_s2;

  // 12 line + subcarrier, without a multiplier.
  always_ff @(posedge clk_i) begin
    line_s1 <= first_line_i + LINE_W'(word_i);
    part_s2 <= (ADDRESS_W'(line_s1) << 2) + ADDRESS_W'(subcarrier_s1);
    address_o <= (ADDRESS_W'(line_s2) << 3) + part_s2;
    {subcarrier_s1, line_s2, line_o} <= {subcarrier_i, line_s1, line_s2};
  end
endmodule
