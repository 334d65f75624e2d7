// A multiplexer with its own copy of the index. The items are read a cycle after index_i, and
// item_o comes STEPS after that. With two steps, COUNT is a power of two.
module lamafd_gram_pick
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int COUNT = 4,
    parameter int STEPS = 2
) (
    input logic clk_i,
    input logic [31:0] index_i,
    input logic [COUNT*WIDTH-1:0] items_i,
    output logic [WIDTH-1:0] item_o
);
  localparam int INDEX_W = index_width(COUNT);

  logic [INDEX_W-1:0] index;
  logic unused_high_bits;

  assign unused_high_bits = ^index_i;

  lamafd_copy #(
      .WIDTH(INDEX_W)
  ) u_index (
      .clk_i,
      .data_i(INDEX_W'(index_i)),
      .data_o(index)
  );

  if (STEPS == 1) begin : g_one_step
    logic [WIDTH-1:0] item;

    lamafd_pick #(
        .WIDTH(WIDTH),
        .COUNT(COUNT)
    ) u_pick (
        .items_i,
        .index_i(index),
        .item_o (item)
    );
    always_ff @(posedge clk_i) item_o <= item;
  end else begin : g_two_steps
    lamafd_select #(
        .WIDTH(WIDTH),
        .COUNT(COUNT)
    ) u_select (
        .clk_i,
        .advance_i(1'b1),
        .items_i,
        .index_i  (32'(index)),
        .item_o
    );
  end
endmodule
