// One multiplier of the Gram array. It adds its product to the sum of the antennas before, which
// comes from earlier_i after RING more additions.
//
// A sum starts from 0 in one of two ways. start_i marks its first product; or with CLEARED, it
// clears the registers in a cycle without a product, which a DSP block does without any LUT.
module lamafd_gram_cell #(
    parameter int OPERAND_W = 8,
    parameter int SUM_W = 20,
    parameter int RING = 1,
    parameter int CLEARED = 0
) (
    input logic clk_i,
    input logic signed [OPERAND_W-1:0] left_i,
    input logic signed [OPERAND_W-1:0] right_i,
    input logic add_i,  // a cycle after the operands
    input logic start_i,  // the same
    input logic [SUM_W-1:0] earlier_i,
    output logic [SUM_W-1:0] sum_o  // three cycles after the operands
);
  logic signed [OPERAND_W-1:0] left_s1, right_s1;
  (* use_dsp = "yes" *) logic signed [2*OPERAND_W-1:0] product_s2;
  logic [SUM_W-1:0] earlier_sum;
  logic add, start;

  if (CLEARED != 0 && RING > 1) begin : g_bad_ring
    initial $fatal(1, "CLEARED needs a RING of at most 1.");
  end

  lamafd_copy #(
      .WIDTH(2)
  ) u_control (
      .clk_i,
      .data_i({add_i, start_i}),
      .data_o({add, start})
  );

  if (CLEARED != 0 && RING == 1) begin : g_register
    always_ff @(posedge clk_i) begin
      if (start) earlier_sum <= '0;
      else if (add) earlier_sum <= earlier_i;
    end
  end else begin : g_delay
    lamafd_delay #(
        .WIDTH(SUM_W),
        .DEPTH(RING),
        .FAST (1)
    ) u_ring (
        .clk_i,
        .advance_i(add),
        .data_i(earlier_i),
        .data_o(earlier_sum)
    );
  end

  always_ff @(posedge clk_i) begin
    left_s1 <= left_i;
    right_s1 <= right_i;
    product_s2 <= right_s1 * left_s1;  // the first factor's adder can go into the DSP block
    if (CLEARED != 0 && start) sum_o <= '0;
    else if (add) sum_o <= (CLEARED == 0 && start ? '0 : earlier_sum) + SUM_W'(product_s2);
  end
endmodule
