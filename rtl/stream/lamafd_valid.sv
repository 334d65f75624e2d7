// The valid bits of a pipeline of DEPTH registers, with a reset.
module lamafd_valid #(
    parameter int DEPTH = 1
) (
    input  logic clk_i,
    input  logic rst_i,
    input  logic advance_i,
    input  logic valid_i,
    output logic valid_o
);
  if (DEPTH < 1) begin : g_bad_depth
    initial $fatal(1, "DEPTH must be at least 1.");
  end else begin : g_registers
    logic [DEPTH-1:0] valid_q;

    always_ff @(posedge clk_i) begin
      if (rst_i) valid_q <= '0;
      else if (advance_i) valid_q <= DEPTH'({valid_q, valid_i});
    end

    assign valid_o = valid_q[DEPTH-1];
  end
endmodule
