// A FIFO of DEPTH beats, and one more in its output register. A deep one may be a block RAM, which
// is slow to read, so a second register follows it.
module lamafd_fifo
  import lamafd_types_pkg::*;
#(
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
  logic [WIDTH-1:0] data;
  logic available, valid, ready, out_free, unused_first, unused_last;

  assign out_free = !valid || ready;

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
      .data_o(data)
  );
  lamafd_valid u_valid (
      .clk_i,
      .rst_i,
      .advance_i(out_free),
      .valid_i  (available),
      .valid_o  (valid)
  );

  if (read_latency(DEPTH) > 1) begin : g_deep
    assign ready = !out_valid_o || out_ready_i;

    always_ff @(posedge clk_i) begin
      if (ready) out_o <= data;
      if (rst_i) out_valid_o <= 1'b0;
      else if (ready) out_valid_o <= valid;
    end
  end else begin : g_shallow
    assign {out_valid_o, ready, out_o} = {valid, out_ready_i, data};
  end
endmodule
