// The reciprocal of a pivot, from a table and linear interpolation.
//
//   step            what is ready
//   1               the pivot, clamped to at least LEAST_PIVOT, and raised_o
//   2               its leading zeros
//   3               the table's address, and the fraction for the interpolation
//   4               the entry
//   + 3             the slope times that fraction
//   PIVOT_LATENCY   divisor_o
module lamafd_pivot
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic signed [FACTOR_W-1:0] pivot_i,
    output logic raised_o,
    output divisor_t divisor_o
);
  localparam int SIZE_W = FACTOR_W - 1;
  localparam int ALONG_W = STEP_FRACTION_BITS;
  localparam int KEPT_W = PIVOT_INDEX_W + ALONG_W;
  localparam int DROP_W = PIVOT_DROP_W + ALONG_W + 2;

  function automatic logic [ZEROS_W-1:0] leading_zeros(input logic [SIZE_W-1:0] bits);
    leading_zeros = ZEROS_W'(MOST_ZEROS);
    for (int i = 0; i < SIZE_W; i++) if (bits[i]) leading_zeros = ZEROS_W'(MOST_ZEROS - i);
  endfunction

  logic [SIZE_W-1:0] size_s1, size_s2;
  logic [ZEROS_W-1:0] zeros_s2;
  logic [PIVOT_INDEX_W-1:0] index_s3;
  logic [ALONG_W-1:0] along_s3, along_s4;
  logic [PIVOT_RECIPROCAL_W-1:0] start_s4, start, mantissa_q;
  logic [PIVOT_DROP_W-1:0] slope_s4;
  logic [DROP_W-1:0] drop;
  logic [PIVOT_DROP_W-1:0] rounded_drop;
  logic raises;

  assign rounded_drop = PIVOT_DROP_W'((drop + (DROP_W'(1) << (ALONG_W - 1))) >> ALONG_W);
  assign raises = pivot_i < $signed(LEAST_PIVOT);

  always_ff @(posedge clk_i) begin
    {raised_o, size_s1} <= {raises, raises ? SIZE_W'(LEAST_PIVOT) : SIZE_W'(pivot_i)};
    {size_s2, zeros_s2} <= {size_s1, leading_zeros(size_s1)};
    {index_s3, along_s3} <= KEPT_W'({size_s2, KEPT_W'(0)} << zeros_s2 >> MOST_ZEROS);
    along_s4 <= along_s3;
    mantissa_q <= start - PIVOT_RECIPROCAL_W'(rounded_drop);
  end

  assign divisor_o.mantissa = mantissa_q;

  lamafd_rom #(
      .WIDTH(PIVOT_DROP_W + PIVOT_RECIPROCAL_W),
      .ADDRESS_W(PIVOT_INDEX_W),
      .CONTENTS(PIVOT_TABLE)
  ) u_table (
      .clk_i,
      .advance_i(1'b1),
      .address_i(index_s3),
      .data_o({slope_s4, start_s4})
  );
  lamafd_multiply #(
      .LEFT_W (PIVOT_DROP_W + 1),
      .RIGHT_W(ALONG_W + 1)
  ) u_drop (
      .clk_i,
      .advance_i(1'b1),
      .left_i({1'b0, slope_s4}),
      .right_i({1'b0, along_s4}),
      .product_o(drop)
  );
  lamafd_delay #(
      .WIDTH(PIVOT_RECIPROCAL_W),
      .DEPTH(MULTIPLY_LATENCY),
      .FAST (1)
  ) u_await_drop (
      .clk_i,
      .advance_i(1'b1),
      .data_i(start_s4),
      .data_o(start)
  );
  lamafd_delay #(
      .WIDTH(ZEROS_W),
      .DEPTH(PIVOT_LATENCY - 2)
  ) u_zeros (
      .clk_i,
      .advance_i(1'b1),
      .data_i(zeros_s2),
      .data_o(divisor_o.zeros)
  );
endmodule
