// holds_o is 1 for ever, whatever the inputs do and however long the pipeline takes: the FIFO
// offers the oldest result that it owes, at most one cycle after it came in, and no credit is lost.
module lamafd_credit_proof #(
    parameter int LATENCY = 2,
    parameter int REGISTERED = 1,
    parameter int DEPTH = 4  // that LATENCY needs
) (
    input logic clk_i,
    input logic rst_i,
    input logic offered_i,
    input logic arrives_i,
    input logic [1:0] in_i,
    input logic out_ready_i,
    output logic holds_o
);
  logic [DEPTH:0][1:0] beats;
  logic [7:0] count, stored, first, in_flight_q;
  logic [1:0] out;
  logic started, room, reserve, in_valid, out_valid, held, pushed_q, promise, invariant;

  assign reserve  = offered_i && room;
  assign in_valid = arrives_i && in_flight_q != 0;

  lamafd_credit #(
      .WIDTH(2),
      .LATENCY(LATENCY),
      .REGISTERED(REGISTERED)
  ) u_buffer (
      .*,
      .room_o(room),
      .reserve_i(reserve),
      .in_valid_i(in_valid),
      .out_valid_o(out_valid),
      .out_o(out)
  );
  lamafd_queue #(
      .DEPTH(DEPTH + 1)
  ) u_queue (
      .*,
      .push_i(in_valid),
      .pops_i(8'(out_valid && out_ready_i)),
      .started_o(started),
      .count_o(count),
      .beats_o(beats)
  );

  always_ff @(posedge clk_i) begin
    pushed_q <= !rst_i && in_valid;
    in_flight_q <= rst_i ? '0 : in_flight_q + 8'(reserve) - 8'(in_valid);
  end

  assign held = REGISTERED != 0 && out_valid;  // in the output register
  assign stored = count - 8'(held);
  assign first = 8'(u_buffer.read_address_q);
  assign promise = stored <= DEPTH && in_flight_q <= DEPTH - stored &&
      room == (in_flight_q + stored < DEPTH) &&
      (out_valid ? out == beats[0] : count == 8'(REGISTERED != 0 && pushed_q));

  always_comb begin  // for the induction
    invariant = u_buffer.u_reserved.count_q == in_flight_q + stored &&
        u_buffer.u_stored.count_q == stored && u_buffer.stored == (stored != 0) &&
        u_buffer.write_address_q == (first + stored) % 8'(DEPTH);
    for (int i = 0; i < DEPTH; i++) begin
      if (i < stored) invariant &= u_buffer.results[(first+8'(i))%8'(DEPTH)] == beats[i+held];
    end
  end

  assign holds_o = !started || (promise && invariant);
endmodule
