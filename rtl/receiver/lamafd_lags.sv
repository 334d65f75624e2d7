// Keeps the last four values of each series, and gives two of them in each of a value's three
// turns, which are consecutive cycles. value_i comes two cycles after its turn, and the outputs
// three.
//
//   turn   value_i           near_o            far_o
//   0      the new value     the same          that at lag 3
//   1                        that at lag 1     that at lag 4
//   2      any other value   that at lag 2     the other value of the turn 2 before
module lamafd_lags #(
    parameter int WIDTH = 8,
    parameter int SERIES_W = 2
) (
    input logic clk_i,
    input logic valid_i,
    input logic [1:0] turn_i,
    input logic [SERIES_W-1:0] series_i,
    input logic [1:0] index_i,  // of the new value in its series, modulo 4
    input logic [WIDTH-1:0] value_i,
    output logic [WIDTH-1:0] new_o,  // the new value, in all three turns
    output logic [WIDTH-1:0] near_o,
    output logic [WIDTH-1:0] far_o
);
  logic [SERIES_W+1:0] address_s1, address_s2;
  logic [  WIDTH-1:0] other_q;
  logic [2*WIDTH-1:0] earlier;
  logic new_s1, other_s1, new_s2, other_s2;

  // Each has a load for each bit.
  lamafd_copy #(
      .WIDTH(2)
  ) u_turns (
      .clk_i,
      .data_i({new_s1, other_s1}),
      .data_o({new_s2, other_s2})
  );

  always_ff @(posedge clk_i) begin
    {new_s1, other_s1} <= {valid_i && turn_i == 2'd0, valid_i && turn_i == 2'd2};
    {address_s1, address_s2} <= {series_i, index_i, address_s1};
    near_o <= new_s2 ? value_i : earlier[0+:WIDTH];
    far_o <= other_s2 ? other_q : earlier[WIDTH+:WIDTH];
    if (new_s2) new_o <= value_i;
    if (other_s2) other_q <= value_i;
  end

  // The value at lag 4 is read a cycle before the new one takes its place.
  for (genvar far = 0; far < 2; far++) begin : g_reader
    lamafd_memory #(
        .WIDTH  (WIDTH),
        .DEPTH  (4 << SERIES_W),
        .LATENCY(2)
    ) u_values (
        .clk_i,
        .write_i(new_s2),
        .write_address_i(address_s2),
        .data_i(value_i),
        .read_i(1'b1),
        .read_address_i({series_i, index_i - turn_i - 2'(3 * far)}),
        .data_o(earlier[far*WIDTH+:WIDTH])
    );
  end
endmodule
