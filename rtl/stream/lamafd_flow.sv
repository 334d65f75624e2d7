// The handshakes of a pipeline that either stalls with its reader, or never stalls and ends in a
// lamafd_credit. The first is smaller, but its advance_o must reach every register in one cycle.
// result_i belongs to the beat that was taken LATENCY steps ago.
module lamafd_flow #(
    parameter int   WIDTH   = 8,
    parameter int   LATENCY = 3,
    parameter logic STALLS  = 1'b1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    output logic advance_o,
    input logic [WIDTH-1:0] result_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WIDTH-1:0] out_o
);
  if (STALLS) begin : g_stalls
    assign {advance_o, in_ready_o, out_o} = {out_ready_i, out_ready_i, result_i};

    lamafd_valid #(
        .DEPTH(LATENCY)
    ) u_valid (
        .clk_i,
        .rst_i,
        .advance_i(out_ready_i),
        .valid_i  (in_valid_i),
        .valid_o  (out_valid_o)
    );
  end else begin : g_runs
    assign advance_o = 1'b1;

    lamafd_pipeline #(
        .WIDTH  (WIDTH),
        .LATENCY(LATENCY)
    ) u_pipeline (
        .clk_i,
        .rst_i,
        .in_valid_i,
        .in_ready_o,
        .result_i,
        .out_valid_o,
        .out_ready_i,
        .out_o
    );
  end
endmodule
