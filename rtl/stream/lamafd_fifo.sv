// A FIFO of DEPTH beats, and one more in its output register.
module lamafd_fifo #(
    parameter int WIDTH = 8,
    parameter int DEPTH = 3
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
  logic available, out_free, unused_first, unused_last;

  assign out_free = !out_valid_o || out_ready_i;

  lamafd_replay #(
      .WIDTH(WIDTH),
      .WORDS(1),
      .BANKS(DEPTH)
  ) u_memory (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .available_o(available),
      .first_o(unused_first),
      .last_o(unused_last),
      .read_i(available && out_free),
      .release_i(1'b1),
      .data_o(out_o)
  );
  lamafd_valid u_valid (
      .clk_i,
      .rst_i,
      .advance_i(out_free),
      .valid_i  (available),
      .valid_o  (out_valid_o)
  );
endmodule
