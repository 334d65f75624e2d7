// A register that synthesis must not merge with its twins. Each copy of a wide net serves the loads
// near it. Latency 1.
module lamafd_copy #(
    parameter int WIDTH = 1
) (
    input logic clk_i,
    input logic [WIDTH-1:0] data_i,
    output logic [WIDTH-1:0] data_o
);
  // The first attribute is Vivado's, and the second Yosys's.
  (* keep = "true" *) logic [WIDTH-1:0] copy_q;
  (* keep *)
  always_ff @(posedge clk_i) copy_q <= data_i;
  assign data_o = copy_q;
endmodule
