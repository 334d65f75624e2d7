// holds_o is 1 for ever, whatever the inputs do: each item of a frame is offered once and in turn,
// and a word is taken with the last item that it holds.
module lamafd_downsize_proof #(
    parameter int COUNT = 2,
    parameter int ITEMS = 3
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic [COUNT-1:0][1:0] in_i,
    input logic out_ready_i,
    output logic holds_o
);
  logic [7:0] count, item_q, piece;
  logic [1:0] out, owed;
  logic started, in_ready, out_valid, step, promise, invariant;

  assign step  = in_valid_i && out_ready_i;
  assign piece = item_q % 8'(COUNT);

  lamafd_downsize #(
      .WIDTH(2),
      .COUNT(COUNT),
      .ITEMS(ITEMS)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .out_valid_o(out_valid),
      .out_o(out)
  );
  lamafd_queue #(
      .DEPTH(1)
  ) u_queue (
      .*,
      .push_i(step),
      .in_i(in_i[piece]),
      .pops_i(8'(out_valid && out_ready_i)),
      .started_o(started),
      .count_o(count),
      .beats_o(owed)
  );

  always_ff @(posedge clk_i) item_q <= rst_i ? '0 : (item_q + 8'(step)) % 8'(ITEMS);

  assign promise = count == 8'(out_valid) && (!out_valid || out == owed) &&
      in_ready == (out_ready_i && (piece == COUNT - 1 || item_q == ITEMS - 1));
  assign invariant = item_q < ITEMS && u_buffer.unused_item == item_q && u_buffer.piece == piece &&
      u_buffer.frame_ends == (item_q == ITEMS - 1) && u_buffer.word_ends == (piece == COUNT - 1);
  assign holds_o = !started || (promise && invariant);
endmodule
