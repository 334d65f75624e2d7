// Running sums in a memory: an energy and a complex correlation at each address. An address comes
// at most once in three cycles. A second memory has a copy of each sum in one of two banks, which
// is read while the other one fills.
//
//   step   what is ready
//   0      the address
//   1      terms_i, and the sums so far
//   2      the low halves of the new sums, which are stored. The high halves follow a step behind
//   3      the new sums, which are copied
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
  localparam int LOW_W = LAG_SUM_W / 2;
  localparam int HIGH_W = LAG_SUM_W - LOW_W;

  (* ram_style = "distributed", no_rw_check *)logic [ 3*LOW_W-1:0] lows [1<<ADDRESS_W];
  (* ram_style = "distributed", no_rw_check *)logic [3*HIGH_W-1:0] highs[1<<ADDRESS_W];
  logic [3*LOW_W-1:0] lows_s1, lows_s2;
  logic [3*HIGH_W-1:0] highs_s2, highs_s3;
  logic [3*LAG_SUM_W-1:0] sums_s3;
  logic [ADDRESS_W:0] address_s1, address_s2, address_s3;
  logic valid_s1, valid_s2, valid_s3, first_s1;

  always_ff @(posedge clk_i) begin
    {valid_s1, valid_s2, valid_s3, first_s1} <= {valid_i, valid_s1, valid_s2, first_i};
    {address_s1, address_s2, address_s3} <= {bank_i, address_i, address_s1, address_s2};
    lows_s1 <= first_i ? '0 : lows[address_i];
    highs_s2 <= first_s1 ? '0 : highs[address_s1[ADDRESS_W-1:0]];
    if (valid_s2) lows[address_s2[ADDRESS_W-1:0]] <= lows_s2;
    if (valid_s3) highs[address_s3[ADDRESS_W-1:0]] <= highs_s3;
  end

  for (genvar part = 0; part < 3; part++) begin : g_part
    logic signed [TERM_W-1:0] term;
    logic [LOW_W-1:0] low_term, low_s2, low_s3;
    logic [HIGH_W-1:0] high_term, high_term_s2, high_s3;
    logic carry_s2;

    assign term = terms_i[part*TERM_W+:TERM_W];
    assign {high_term, low_term} = LAG_SUM_W'(term);
    assign lows_s2[part*LOW_W+:LOW_W] = low_s2;
    assign highs_s3[part*HIGH_W+:HIGH_W] = high_s3;
    assign sums_s3[part*LAG_SUM_W+:LAG_SUM_W] = {high_s3, low_s3};

    always_ff @(posedge clk_i) begin
      {carry_s2, low_s2} <= {1'b0, lows_s1[part*LOW_W+:LOW_W]} + {1'b0, low_term};
      {high_term_s2, low_s3} <= {high_term, low_s2};
      high_s3 <= HIGH_W'(({highs_s2[part*HIGH_W+:HIGH_W], 1'b1} + {high_term_s2, carry_s2}) >> 1);
    end
  end

  lamafd_memory #(
      .WIDTH  (3 * LAG_SUM_W),
      .DEPTH  (2 << ADDRESS_W),
      .LATENCY(2)
  ) u_banks (
      .clk_i,
      .write_i(valid_s3),
      .write_address_i(address_s3),
      .data_i(sums_s3),
      .read_i(1'b1),
      .read_address_i,
      .data_o(sums_o)
  );
endmodule
