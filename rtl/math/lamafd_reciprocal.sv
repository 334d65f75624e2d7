// 1/x for an unsigned x, from a normalising shift and a table. The reciprocal of 0 is 0.
module lamafd_reciprocal
  import lamafd_pkg::*;
#(
    parameter int IN_W  = 8,
    parameter int IN_F  = 4,
    parameter int OUT_W = 10,
    parameter int OUT_F = 6
) (
    input logic clk_i,
    input logic advance_i,
    input logic [IN_W-1:0] x_i,
    // After MANTISSA_LATENCY: 1/x = (mantissa_o << zeros_o) / 2^(IN_W - 1 - IN_F).
    output logic [RECIPROCAL_W-1:0] mantissa_o,
    output logic [$clog2(IN_W)-1:0] zeros_o,
    // After RECIPROCAL_LATENCY: the same, narrowed.
    output logic [OUT_W-1:0] value_o,
    output logic saturated_o
);
  localparam int ZEROS_W = $clog2(IN_W);
  localparam int EXACT_W = RECIPROCAL_W + IN_W - 1;

  function automatic logic [ZEROS_W-1:0] leading_zeros(input logic [IN_W-1:0] bits);
    leading_zeros = ZEROS_W'(IN_W - 1);
    for (int i = 1; i < IN_W; i++) if (bits[i]) leading_zeros = ZEROS_W'(IN_W - 1 - i);
  endfunction

  logic [IN_W-1:0] x_q;
  logic [IN_W+RECIPROCAL_INDEX_W-1:0] normalised;
  logic [ZEROS_W-1:0] zeros_q, zeros_2q, zeros_3q;
  logic [RECIPROCAL_INDEX_W-1:0] index_q;
  logic [RECIPROCAL_W-1:0] entry;
  logic [EXACT_W-1:0] exact_q;
  logic nonzero_q, nonzero_2q, unused_dropped_bits;

  // The bits after the leading one address the table.
  assign normalised = {x_q, RECIPROCAL_INDEX_W'(0)} << zeros_q;
  assign unused_dropped_bits = ^normalised[IN_W-2:0];

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      x_q <= x_i;
      zeros_q <= leading_zeros(x_i);

      {nonzero_q, index_q} <= normalised[IN_W-1+:RECIPROCAL_INDEX_W+1];
      zeros_2q <= zeros_q;

      nonzero_2q <= nonzero_q;
      zeros_3q <= zeros_2q;

      mantissa_o <= nonzero_2q ? entry : '0;
      zeros_o <= zeros_3q;

      exact_q <= EXACT_W'(mantissa_o) << zeros_o;
    end
  end

  lamafd_rom #(
      .WIDTH(RECIPROCAL_W),
      .ADDRESS_W(RECIPROCAL_INDEX_W),
      .CONTENTS(RECIPROCAL_TABLE)
  ) u_table (
      .clk_i,
      .advance_i,
      .address_i(index_q),
      .data_o(entry)
  );
  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (EXACT_W),
      .IN_F  (RECIPROCAL_F + IN_W - 1 - IN_F),
      .OUT_W (OUT_W),
      .OUT_F (OUT_F)
  ) u_narrow (
      .clk_i,
      .advance_i,
      .exact_i(exact_q),
      .value_o,
      .saturated_o
  );
endmodule
