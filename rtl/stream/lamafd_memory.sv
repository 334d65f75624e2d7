// A memory with one writer and one reader. data_o follows read_i by LATENCY cycles, and holds.
module lamafd_memory #(
    parameter int WIDTH = 8,
    parameter int DEPTH = 4,
    parameter int LATENCY = 1,  // read_latency(DEPTH), if logic follows
    parameter int ADDRESS_W = DEPTH > 1 ? $clog2(DEPTH) : 1
) (
    input logic clk_i,
    input logic write_i,
    input logic [ADDRESS_W-1:0] write_address_i,
    input logic [WIDTH-1:0] data_i,
    input logic read_i,
    input logic [ADDRESS_W-1:0] read_address_i,
    output logic [WIDTH-1:0] data_o
);
  // No word is needed in the cycle of its write, so synthesis need not add bypass logic.
  (* no_rw_check *) logic [WIDTH-1:0] words[DEPTH];
  logic [WIDTH-1:0] word_s1;

  always_ff @(posedge clk_i) begin
    if (write_i) words[write_address_i] <= data_i;
    if (read_i) word_s1 <= words[read_address_i];
  end

  lamafd_delay #(
      .WIDTH(WIDTH),
      .DEPTH(LATENCY - 1)
  ) u_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i(word_s1),
      .data_o
  );
endmodule
