// Counts steps from 0 to COUNT - 1, and starts again.
module lamafd_counter #(
    parameter int COUNT = 2,
    parameter int WIDTH = COUNT > 1 ? $clog2(COUNT) : 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic step_i,
    output logic [WIDTH-1:0] count_o,
    output logic last_o
);
  if (COUNT < 1 || WIDTH < $clog2(COUNT)) begin : g_bad_count
    initial $fatal(1, "COUNT must be at least 1, and WIDTH must hold COUNT - 1.");
  end

  logic last_q;

  assign last_o = COUNT == 1 || last_q;

  always_ff @(posedge clk_i) begin
    if (rst_i || (step_i && last_o)) {last_q, count_o} <= '0;
    else if (step_i) {last_q, count_o} <= {count_o == WIDTH'(COUNT - 2), count_o + 1'b1};
  end
endmodule
