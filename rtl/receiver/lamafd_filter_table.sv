// The filters' coefficients for one order of the cubic. Latency 3.
//
// The table is deeper than a block RAM is at this width. Its pages are chosen after a register,
// since a block RAM's read takes a whole cycle.
module lamafd_filter_table
  import lamafd_pkg::*;
#(
    parameter int ORDER = 0
) (
    input logic clk_i,
    input logic [FILTER_ADDRESS_W-1:0] address_i,
    output logic [COEFFICIENT_W-1:0] coefficient_o
);
  localparam int PAGE_W = FILTER_ADDRESS_W - 1;
  localparam int PAGE = 1 << PAGE_W;
  localparam logic [FILTER_WORDS*COEFFICIENT_W-1:0] CONTENTS =
      ORDER == 0 ? DIFFERENCE0_TABLE : ORDER == 1 ? DIFFERENCE1_TABLE :
      ORDER == 2 ? DIFFERENCE2_TABLE : DIFFERENCE3_TABLE;

  if (ORDER < 0 || ORDER > 3) begin : g_bad_order
    initial $fatal(1, "ORDER must be 0 to 3.");
  end

  logic [2*COEFFICIENT_W-1:0] entries_s1, entries_s2;
  logic page_s1, page_s2;

  for (genvar page = 0; page < 2; page++) begin : g_page
    localparam int ENTRIES = page == 0 ? PAGE : FILTER_WORDS - PAGE;

    lamafd_rom #(
        .WIDTH(COEFFICIENT_W),
        .ADDRESS_W(PAGE_W),
        .ENTRIES(ENTRIES),
        .CONTENTS(CONTENTS[page*PAGE*COEFFICIENT_W+:ENTRIES*COEFFICIENT_W])
    ) u_entries (
        .clk_i,
        .advance_i(1'b1),
        .address_i(address_i[0+:PAGE_W]),
        .data_o(entries_s1[page*COEFFICIENT_W+:COEFFICIENT_W])
    );
  end

  always_ff @(posedge clk_i) begin
    {page_s2, page_s1, entries_s2} <= {page_s1, address_i[PAGE_W], entries_s1};
    coefficient_o <= page_s2 ? entries_s2[COEFFICIENT_W+:COEFFICIENT_W] :
        entries_s2[0+:COEFFICIENT_W];
  end
endmodule
