// An up/down counter of a buffer's occupancy, from 0 to MOST. Both outputs are registers.
module lamafd_occupancy #(
    parameter int MOST = 2
) (
    input  logic clk_i,
    input  logic rst_i,
    input  logic comes_i,  // only while room_o
    input  logic goes_i,   // only while any_o
    output logic room_o,
    output logic any_o
);
  localparam int WIDTH = MOST > 0 ? $clog2(MOST + 1) : 1;

  if (MOST < 1) begin : g_bad_most
    initial $fatal(1, "MOST must be at least 1.");
  end

  logic [WIDTH-1:0] count_q;

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {count_q, room_o, any_o} <= {WIDTH'(0), 2'b10};
    end else if (comes_i != goes_i) begin
      count_q <= comes_i ? count_q + 1'b1 : count_q - 1'b1;
      room_o  <= goes_i || count_q != WIDTH'(MOST - 1);
      any_o   <= comes_i || count_q != WIDTH'(1);
    end
  end
endmodule
