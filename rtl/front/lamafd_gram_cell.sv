// One multiplier of the Gram array. It serves PHASES sums in turn, and keeps the finished sums of
// BANKS channels for two readers.
module lamafd_gram_cell #(
    parameter int OPERAND_W = 8,
    parameter int SUM_W = 20,
    parameter int PHASES = 2,
    parameter int BANKS = 2,
    parameter int ADDRESS_W = 2
) (
    input logic clk_i,
    input logic signed [OPERAND_W-1:0] left_i,
    input logic signed [OPERAND_W-1:0] right_i,
    input logic add_i,  // two cycles after the operands
    input logic first_i,  // with add_i
    input logic store_i,  // three cycles after the operands
    input logic [ADDRESS_W-1:0] store_address_i,
    input logic [ADDRESS_W-1:0] row_address_i,
    input logic [ADDRESS_W-1:0] column_address_i,
    output logic [SUM_W-1:0] by_row_o,
    output logic [SUM_W-1:0] by_column_o
);
  logic signed [OPERAND_W-1:0] left_s1, right_s1;
  (* use_dsp = "yes" *) logic signed [2*OPERAND_W-1:0] product_s2;
  logic [SUM_W-1:0] sum_s3, earlier_sum;

  // The phases' sums circulate in a delay line, in step with their products.
  lamafd_delay #(
      .WIDTH(SUM_W),
      .DEPTH(PHASES - 1),
      .FAST (0)
  ) u_ring (
      .clk_i,
      .advance_i(add_i),
      .data_i(sum_s3),
      .data_o(earlier_sum)
  );

  always_ff @(posedge clk_i) begin
    left_s1 <= left_i;
    right_s1 <= right_i;
    product_s2 <= right_s1 * left_s1;  // the first factor's adder can go into the DSP block
    if (add_i) sum_s3 <= (first_i ? '0 : earlier_sum) + SUM_W'(product_s2);
  end

  if (BANKS * PHASES == 1) begin : g_register
    logic [SUM_W-1:0] finished_q;
    logic unused_addresses;

    assign unused_addresses = ^{store_address_i, row_address_i, column_address_i};
    always_ff @(posedge clk_i) if (store_i) finished_q <= sum_s3;
    assign {by_row_o, by_column_o} = {2{finished_q}};
  end else begin : g_memory
    logic [SUM_W-1:0] finished[1<<ADDRESS_W];

    always_ff @(posedge clk_i) if (store_i) finished[store_address_i] <= sum_s3;
    assign by_row_o = finished[row_address_i];
    assign by_column_o = finished[column_address_i];
  end
endmodule
