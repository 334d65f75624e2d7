// holds_o is 1 for ever, whatever the inputs do: the FIFO offers the oldest beat that it owes, at
// most one cycle after it came in.
module lamafd_fifo_proof #(
    parameter int DEPTH = 3
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic [1:0] in_i,
    input logic out_ready_i,
    output logic holds_o
);
  logic [DEPTH:0][1:0] beats;
  logic [7:0] count, stored, first;
  logic [1:0] out;
  logic started, in_ready, out_valid, pushed_q, promise, invariant;

  lamafd_fifo #(
      .WIDTH(2),
      .DEPTH(DEPTH)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .out_valid_o(out_valid),
      .out_o(out)
  );
  lamafd_queue #(
      .DEPTH(DEPTH + 1)
  ) u_queue (
      .*,
      .push_i(in_valid_i && in_ready),
      .pops_i(8'(out_valid && out_ready_i)),
      .started_o(started),
      .count_o(count),
      .beats_o(beats)
  );

  always_ff @(posedge clk_i) pushed_q <= !rst_i && in_valid_i && in_ready;

  assign stored = count - 8'(out_valid);
  assign first = 8'(u_buffer.u_memory.read_address_q);
  assign promise = stored <= DEPTH && in_ready == (stored < DEPTH) &&
      (out_valid ? out == beats[0] : count == 8'(pushed_q));

  always_comb begin  // for the induction
    invariant = first < DEPTH && u_buffer.u_memory.word == 0 &&
        u_buffer.u_memory.frame_address_q == first &&
        u_buffer.u_memory.available_o == (stored != 0) &&
        u_buffer.u_memory.write_address_q == (first + stored) % 8'(DEPTH);
    for (int i = 0; i < DEPTH; i++) begin
      if (i < stored)
        invariant &= u_buffer.u_memory.memory[(first+8'(i))%8'(DEPTH)] == beats[i+out_valid];
    end
  end

  assign holds_o = !started || (promise && invariant);
endmodule
