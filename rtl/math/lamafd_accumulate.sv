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

  // The carry chain of a longer sum leaves no time to clear its operand.
  localparam int CLEARS_EARLY = SUM_W > 40 && SUM_W > TERM_W && EARLY > 0 ? 1 : 0;

  logic [SUM_W-1:0] so_far, total;
  logic valid, control_valid, control_first;

  assign total = SUM_W'(term_i) + so_far;
  always_ff @(posedge clk_i) if (advance_i && valid) sum_o <= total;

  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(EARLY - CLEARS_EARLY)
  ) u_control (
      .clk_i,
      .advance_i,
      .data_i({valid_i, first_i}),
      .data_o({control_valid, control_first})
  );

  if (CLEARS_EARLY != 0) begin : g_long
    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        valid <= control_valid;
        if (control_valid && control_first) so_far <= '0;
        else if (valid) so_far <= total;
      end
    end
  end else begin : g_short
    assign valid  = control_valid;
    assign so_far = control_first ? '0 : sum_o;
  end
endmodule
