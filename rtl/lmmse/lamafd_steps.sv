// The queue of the elimination's steps. For each step, it issues the positions of the words of the
// rows below the pivot, one a cycle and with no gap between steps. The first follows push_i by
// three cycles.
module lamafd_steps
  import lamafd_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic push_i,
    input logic [CONTEXT_W-1:0] context_i,
    input logic [USER_W-1:0] step_i,
    output logic valid_o,
    output step_place_t place_o
);
  logic [CONTEXT_W-1:0] next_context, context_q;
  logic [USER_W-1:0] next_step, step_q;
  logic waiting, last, takes, unused_room;

  assign takes = !valid_o || last;

  // A channel has at most one step here, so there is always room.
  lamafd_fifo #(
      .WIDTH(CONTEXT_W + USER_W),
      .DEPTH(FACTOR_CONTEXTS)
  ) u_queue (
      .clk_i,
      .rst_i,
      .in_valid_i(push_i),
      .in_ready_o(unused_room),
      .in_i({context_i, step_i}),
      .out_valid_o(waiting),
      .out_ready_i(takes),
      .out_o({next_context, next_step})
  );
  lamafd_triangle #(
      .LANES(FACTOR_LANES)
  ) u_words (
      .clk_i,
      .rst_i(!valid_o),
      .step_i(1'b1),
      .first_row_i(next_step + 1'b1),
      .row_o(place_o.row),
      .beat_o(place_o.beat),
      .reach_o(place_o.reach),
      .row_ends_o(place_o.row_ends),
      .last_o(last)
  );

  always_ff @(posedge clk_i) begin
    if (takes) {context_q, step_q} <= {next_context, next_step};
    if (rst_i) valid_o <= 1'b0;
    else if (takes) valid_o <= waiting;
  end

  assign place_o.context_id = context_q;
  assign place_o.step = step_q;
  assign place_o.step_ends = last;
endmodule
