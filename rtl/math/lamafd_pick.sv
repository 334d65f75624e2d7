// A multiplexer of COUNT items, the first one lowest. Combinational.
module lamafd_pick #(
    parameter int WIDTH   = 8,
    parameter int COUNT   = 3,
    parameter int INDEX_W = COUNT > 1 ? $clog2(COUNT) : 1
) (
    input  logic [COUNT*WIDTH-1:0] items_i,
    input  logic [    INDEX_W-1:0] index_i,
    output logic [      WIDTH-1:0] item_o
);
  // An array, since a part-select at index_i * WIDTH is built as a multiplier and a shifter.
  logic [WIDTH-1:0] items[1<<INDEX_W];

  for (genvar item = 0; item < 1 << INDEX_W; item++) begin : g_item
    assign items[item] = items_i[(item%COUNT)*WIDTH+:WIDTH];
  end

  assign item_o = items[index_i];
endmodule
