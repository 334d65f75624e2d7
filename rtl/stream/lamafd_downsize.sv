// Cuts each word into COUNT items, the lowest first. A frame has ITEMS items, so its last word may
// be partly unused. Latency 1.
module lamafd_downsize
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int COUNT = 2,
    parameter int ITEMS = 3
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [COUNT*WIDTH-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WIDTH-1:0] out_o
);
  logic [index_width(ITEMS)-1:0] unused_item;
  logic [index_width(COUNT)-1:0] piece;
  logic [WIDTH-1:0] item;
  logic step, frame_ends, word_ends;

  assign step = in_valid_i && out_ready_i;
  assign in_ready_o = out_ready_i && (word_ends || frame_ends);

  always_ff @(posedge clk_i) if (out_ready_i) out_o <= item;

  lamafd_counter #(
      .COUNT(ITEMS)
  ) u_item (
      .clk_i,
      .rst_i,
      .step_i (step),
      .count_o(unused_item),
      .last_o (frame_ends)
  );
  lamafd_counter #(
      .COUNT(COUNT)
  ) u_piece (
      .clk_i,
      .rst_i  (rst_i || (step && frame_ends)),
      .step_i (step),
      .count_o(piece),
      .last_o (word_ends)
  );
  lamafd_pick #(
      .WIDTH(WIDTH),
      .COUNT(COUNT)
  ) u_pick (
      .items_i(in_i),
      .index_i(piece),
      .item_o (item)
  );
  lamafd_valid u_valid (
      .clk_i,
      .rst_i,
      .advance_i(out_ready_i),
      .valid_i  (in_valid_i),
      .valid_o  (out_valid_o)
  );
endmodule
