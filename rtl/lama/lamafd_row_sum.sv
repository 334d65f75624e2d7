// The sum of a row of W, from the beat marked first_i up to this one, and whether any of those
// beats saturated. Latency ROW_SUM_LATENCY.
//
//   step              what is ready
//   LEVELS            the beat's sum
//   + 1               the row's sum
//   ROW_SUM_LATENCY   the same, rounded
module lamafd_row_sum
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic valid_i,
    input logic first_i,
    input logic [ENTRY_LANES*W_W-1:0] w_i,
    input logic saturated_i,
    output logic [INTERFERENCE_W-1:0] interference_o,
    output logic saturated_o
);
  localparam int LEVELS = $clog2(ENTRY_LANES);
  localparam int SUM_W = W_W + $clog2(ENTRY_LANES * ceil_div(USERS, ENTRY_LANES));

  logic [W_W+LEVELS-1:0] beat_sum;
  logic [SUM_W-1:0] sum_q;
  logic valid, first, beat_saturated, row_saturated_q, row_saturated_out_q, sum_saturated;

  lamafd_sum #(
      .TERMS (ENTRY_LANES),
      .WIDTH (W_W),
      .SIGNED(0)
  ) u_beat_sum (
      .clk_i,
      .advance_i(1'b1),
      .terms_i(w_i),
      .sum_o(beat_sum)
  );
  lamafd_delay #(
      .WIDTH(3),
      .DEPTH(LEVELS)
  ) u_await_sum (
      .clk_i,
      .advance_i(1'b1),
      .data_i({valid_i, first_i, saturated_i}),
      .data_o({valid, first, beat_saturated})
  );

  always_ff @(posedge clk_i) begin
    if (valid) begin
      sum_q <= (first ? '0 : sum_q) + SUM_W'(beat_sum);
      row_saturated_q <= (!first && row_saturated_q) || beat_saturated;
    end
    row_saturated_out_q <= row_saturated_q;
  end

  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (SUM_W),
      .IN_F  (W_F),
      .OUT_W (INTERFERENCE_W),
      .OUT_F (INTERFERENCE_F)
  ) u_interference (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(sum_q),
      .value_o(interference_o),
      .saturated_o(sum_saturated)
  );

  assign saturated_o = row_saturated_out_q || sum_saturated;
endmodule
