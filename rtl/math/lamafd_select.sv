// A pipelined multiplexer of COUNT items, the first one lowest. COUNT is a power of two. Latency 2.
// The first step picks one of every four, which takes one LUT a bit and keeps the wires short.
module lamafd_select
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int COUNT = 3
) (
    input logic clk_i,
    input logic advance_i,
    input logic [COUNT*WIDTH-1:0] items_i,
    input logic [31:0] index_i,
    output logic [WIDTH-1:0] item_o
);
  localparam int AMONG = COUNT < 4 ? COUNT : 4;
  localparam int GROUPS = COUNT / AMONG;

  logic [GROUPS*WIDTH-1:0] picked, picked_s1;
  logic [index_width(GROUPS)-1:0] group_s1;
  logic [WIDTH-1:0] item;
  logic unused_high_bits;

  assign unused_high_bits = ^index_i;

  for (genvar group = 0; group < GROUPS; group++) begin : g_group
    lamafd_pick #(
        .WIDTH(WIDTH),
        .COUNT(AMONG)
    ) u_pick (
        .items_i(items_i[group*AMONG*WIDTH+:AMONG*WIDTH]),
        .index_i(index_i[index_width(AMONG)-1:0]),
        .item_o (picked[group*WIDTH+:WIDTH])
    );
  end

  lamafd_pick #(
      .WIDTH(WIDTH),
      .COUNT(GROUPS)
  ) u_pick (
      .items_i(picked_s1),
      .index_i(group_s1),
      .item_o (item)
  );

  always_ff @(posedge clk_i) begin
    if (advance_i) {picked_s1, group_s1, item_o} <= {picked, index_i[2+:index_width(GROUPS)], item};
  end
endmodule
