// Delays data by DEPTH enabled cycles. Without a reset, it maps to shift-register LUTs.
module lamafd_delay #(
    parameter int WIDTH = 1,
    parameter int DEPTH = 1
) (
    input logic clk_i,
    input logic advance_i,
    input logic [WIDTH-1:0] data_i,
    output logic [WIDTH-1:0] data_o
);
  if (DEPTH < 0) begin : g_bad_depth
    initial $fatal(1, "DEPTH must not be negative: the data comes later than it is needed.");
  end else if (DEPTH == 0) begin : g_wire
    logic unused_clock;
    assign unused_clock = clk_i & advance_i;
    assign data_o = data_i;
  end else begin : g_registers
    logic [DEPTH*WIDTH-1:0] taps_q;
    always_ff @(posedge clk_i) if (advance_i) taps_q <= (DEPTH * WIDTH)'({taps_q, data_i});
    assign data_o = taps_q[(DEPTH-1)*WIDTH+:WIDTH];
  end
endmodule
