// holds_o is 1 for ever, whatever the inputs do: a word holds the items since the last word, in
// turn, and then zeros.
module lamafd_upsize_proof #(
    parameter int COUNT = 3
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic in_last_i,
    input logic [1:0] in_i,
    input logic out_ready_i,
    output logic holds_o
);
  logic [COUNT-1:0][1:0] out, beats;
  logic [7:0] count;
  logic started, in_ready, out_valid, take, ended_q, promise, invariant;

  assign take = in_valid_i && in_ready;

  lamafd_upsize #(
      .WIDTH(2),
      .COUNT(COUNT)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .out_valid_o(out_valid),
      .out_o(out)
  );
  lamafd_queue #(
      .DEPTH(COUNT)
  ) u_queue (
      .*,
      .push_i(take),
      .pops_i(out_valid && out_ready_i ? count : '0),
      .started_o(started),
      .count_o(count),
      .beats_o(beats)
  );

  always_ff @(posedge clk_i) if (take) ended_q <= in_last_i;

  always_comb begin
    promise = count <= COUNT && out_valid == (count == COUNT || (count > 0 && ended_q));
    for (int i = 0; i < COUNT; i++) promise &= count == 0 || out[i] == (i < count ? beats[i] : '0);
  end

  assign invariant = u_buffer.piece_q == COUNT'(1) << (out_valid ? '0 : count);
  assign holds_o   = !started || (promise && invariant);
endmodule
