// What a buffer should hold: every beat that went in and has not come out, the oldest first.
module lamafd_queue #(
    parameter int WIDTH = 2,
    parameter int DEPTH = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic push_i,
    input logic [WIDTH-1:0] in_i,
    input logic [7:0] pops_i,
    output logic started_o,  // a reset has been seen; before it, any state is allowed
    output logic [7:0] count_o,
    output logic [DEPTH-1:0][WIDTH-1:0] beats_o
);
  logic started_q = 1'b0;

  assign started_o = started_q;

  always_ff @(posedge clk_i) begin
    started_q <= started_q || rst_i;
    count_o   <= rst_i ? '0 : count_o + 8'(push_i) - pops_i;
    for (int i = 0; i < DEPTH; i++) begin
      if (8'(i) + pops_i >= count_o) beats_o[i] <= in_i;
      else beats_o[i] <= beats_o[8'(i)+pops_i];
    end
  end
endmodule
