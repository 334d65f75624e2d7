// holds_o is 1 for ever, whatever the inputs do: a result enters the FIFO exactly LATENCY cycles
// after its beat was taken, and the pipeline takes a beat in every cycle as long as its reader has
// never paused. The FIFO is a lamafd_credit, which has a proof of its own.
module lamafd_pipeline_proof #(
    parameter int LATENCY = 2,
    parameter int REGISTERED = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic [1:0] result_i,
    input logic out_ready_i,
    output logic holds_o
);
  logic [LATENCY:0] taken_q;
  logic in_ready, take, paused_q, promise, invariant;
  logic started_q = 1'b0;

  assign take = in_valid_i && in_ready;

  lamafd_pipeline #(
      .WIDTH(2),
      .LATENCY(LATENCY),
      .REGISTERED(REGISTERED)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .out_valid_o(),
      .out_o()
  );

  always_ff @(posedge clk_i) begin
    started_q <= started_q || rst_i;
    paused_q  <= !rst_i && (paused_q || !out_ready_i);
    taken_q   <= rst_i ? '0 : {taken_q[LATENCY-1:0], take};
  end

  assign promise = u_buffer.u_results.reserve_i == take &&
      u_buffer.u_results.in_valid_i == taken_q[LATENCY-1] && (paused_q || in_ready);

  logic [7:0] away;

  always_comb begin  // for the induction
    away = '0;
    for (int i = 0; i <= LATENCY; i++) away += 8'(taken_q[i]);
    invariant = paused_q || (u_buffer.u_results.u_reserved.count_q == away &&
        u_buffer.u_results.u_stored.count_q == 8'(taken_q[LATENCY]) &&
        u_buffer.u_results.stored == taken_q[LATENCY]);
  end

  assign holds_o = !started_q || (promise && invariant);
endmodule
