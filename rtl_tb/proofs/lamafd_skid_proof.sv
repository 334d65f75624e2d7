// holds_o is 1 for ever, whatever the inputs do: the buffer offers the oldest beat that it owes.
module lamafd_skid_proof (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic [1:0] in_i,
    input logic out_ready_i,
    output logic holds_o
);
  logic [1:0][1:0] beats;
  logic [7:0] count;
  logic [1:0] out;
  logic started, in_ready, out_valid, promise, invariant;

  lamafd_skid #(
      .WIDTH(2)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .out_valid_o(out_valid),
      .out_o(out)
  );
  lamafd_queue u_queue (
      .*,
      .push_i(in_valid_i && in_ready),
      .pops_i(8'(out_valid && out_ready_i)),
      .started_o(started),
      .count_o(count),
      .beats_o(beats)
  );

  assign promise = out_valid == (count > 0) && in_ready == (count < 2) && count <= 2 &&
      (!out_valid || out == beats[0]);
  assign invariant = count < 2 || u_buffer.spare_q == beats[1];  // for the induction
  assign holds_o = !started || (promise && invariant);
endmodule
