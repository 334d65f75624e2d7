// The output port of an exact link between two chips, with registers on all its outputs. Latency 2.
// A skid buffer would take more LUTs, and its ready would have two loads for each bit.
module lamafd_link_out
  import lamafd_pkg::*;
(
    input  logic  clk_i,
    input  logic  rst_i,
    input  logic  in_valid_i,
    output logic  in_ready_o,
    input  link_t in_i,
    output logic  out_valid_o,
    input  logic  out_ready_i,
    output link_t out_o
);
  lamafd_fifo #(
      .WIDTH(LINK_W),
      .DEPTH(4)
  ) u_beats (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
