// Delays data by DEPTH enabled cycles. Without a reset, it maps to shift-register LUTs.
// Those are slow to read, so with FAST the last cycle is a flip-flop of its own.
module lamafd_delay #(
    parameter int WIDTH = 1,
    parameter int DEPTH = 1,
    parameter int FAST  = WIDTH <= 8 && DEPTH > 1 ? 1 : 0  // likely control, with a high fan-out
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
    localparam int TAPS = FAST != 0 ? DEPTH - 1 : DEPTH;
    logic [WIDTH-1:0] tap;

    if (TAPS > 0) begin : g_taps
      logic [TAPS*WIDTH-1:0] taps_q;
      always_ff @(posedge clk_i) if (advance_i) taps_q <= (TAPS * WIDTH)'({taps_q, data_i});
      assign tap = taps_q[(TAPS-1)*WIDTH+:WIDTH];
    end else begin : g_no_taps
      assign tap = data_i;
    end

    if (FAST != 0) begin : g_fast
      // The first attribute is Vivado's, and the second Yosys's.
      (* shreg_extract = "no" *) logic [WIDTH-1:0] last_q;
      (* keep *)
      always_ff @(posedge clk_i) if (advance_i) last_q <= tap;
      assign data_o = last_q;
    end else begin : g_slow
      assign data_o = tap;
    end
  end
endmodule
