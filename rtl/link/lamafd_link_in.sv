// The input port of an exact link between two chips. It is only wires, since the node that follows
// has registers on its inputs.
module lamafd_link_in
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
  logic unused;

  assign unused = ^{clk_i, rst_i};
  assign out_valid_o = in_valid_i;
  assign in_ready_o = out_ready_i;
  assign out_o = in_i;
endmodule
