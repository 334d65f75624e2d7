// A stream register that cuts the data, valid and ready paths, at one beat a cycle.
module lamafd_skid #(
    parameter int WIDTH = 8
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [WIDTH-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WIDTH-1:0] out_o
);
  logic [WIDTH-1:0] spare_q;  // catches the beat that arrives as the output stalls
  logic out_free;

  assign out_free = !out_valid_o || out_ready_i;

  always_ff @(posedge clk_i) begin
    if (in_ready_o) spare_q <= in_i;
    if (out_free) out_o <= in_ready_o ? in_i : spare_q;

    if (rst_i) begin
      in_ready_o  <= 1'b1;
      out_valid_o <= 1'b0;
    end else begin
      in_ready_o  <= out_free || (in_ready_o && !in_valid_i);
      out_valid_o <= !out_free || !in_ready_o || in_valid_i;
    end
  end
endmodule
