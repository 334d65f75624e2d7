// The exact sum of a signed term a beat, from the beat marked first_i on. valid_i and first_i come
// EARLY steps before their term, and sum_o includes the term one step later.
module lamafd_accumulate #(
    parameter int TERM_W = 16,
    parameter int SUM_W  = 20,
    parameter int EARLY  = 0
) (
    input logic clk_i,
    input logic advance_i,
    input logic valid_i,
    input logic first_i,
    input logic signed [TERM_W-1:0] term_i,
    output logic [SUM_W-1:0] sum_o
);
  if (SUM_W < TERM_W) begin : g_bad_width
    initial $fatal(1, "SUM_W must hold the sum of a beat's terms.");
  end

  logic valid, first;

  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(EARLY)
  ) u_control (
      .clk_i,
      .advance_i,
      .data_i({valid_i, first_i}),
      .data_o({valid, first})
  );

  always_ff @(posedge clk_i) begin
    if (advance_i && valid) sum_o <= SUM_W'(term_i) + (first ? '0 : sum_o);
  end
endmodule
