// Running sums in a memory: an energy and a complex correlation at each address. An address comes
// at most once in three cycles. A second memory has a copy of each sum in one of two banks, which
// is read while the other one fills.
//
//   step   what is ready
//   0      the address
//   1      terms_i, and the sums so far
//   2      the new sums, which are stored
module lamafd_lag_sums
  import lamafd_pkg::*;
#(
    parameter int TERM_W = 8,
    parameter int ADDRESS_W = 2
) (
    input logic clk_i,
    input logic valid_i,
    input logic first_i,
    input logic bank_i,
    input logic [ADDRESS_W-1:0] address_i,
    input logic [3*TERM_W-1:0] terms_i,
    input logic [ADDRESS_W:0] read_address_i,  // with the bank as its highest bit
    output logic [3*LAG_SUM_W-1:0] sums_o  // two cycles later
);
  (* ram_style = "distributed", no_rw_check *) logic [3*LAG_SUM_W-1:0] sums[1<<ADDRESS_W];
  logic [3*LAG_SUM_W-1:0] so_far_s1, sums_s2;
  logic [ADDRESS_W:0] address_s1, address_s2;
  logic valid_s1, valid_s2;

  always_ff @(posedge clk_i) begin
    {valid_s1, valid_s2} <= {valid_i, valid_s1};
    {address_s1, address_s2} <= {bank_i, address_i, address_s1};
    so_far_s1 <= first_i ? '0 : sums[address_i];
    if (valid_s2) sums[address_s2[ADDRESS_W-1:0]] <= sums_s2;
  end

  for (genvar part = 0; part < 3; part++) begin : g_part
    logic signed [TERM_W-1:0] term;
    logic [LAG_SUM_W-1:0] sum_s2;

    assign term = terms_i[part*TERM_W+:TERM_W];
    assign sums_s2[part*LAG_SUM_W+:LAG_SUM_W] = sum_s2;
    always_ff @(posedge clk_i) sum_s2 <= so_far_s1[part*LAG_SUM_W+:LAG_SUM_W] + LAG_SUM_W'(term);
  end

  lamafd_memory #(
      .WIDTH  (3 * LAG_SUM_W),
      .DEPTH  (2 << ADDRESS_W),
      .LATENCY(2)
  ) u_banks (
      .clk_i,
      .write_i(valid_s2),
      .write_address_i(address_s2),
      .data_i(sums_s2),
      .read_i(1'b1),
      .read_address_i,
      .data_o(sums_o)
  );
endmodule
