// Offers the beats in stream_N.hex, which starts with their number. Between them it gives X.
module lamafd_source #(
    parameter int STREAM = 0,
    parameter int WIDTH  = 8
) (
    input logic clk_i,
    input logic rst_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [WIDTH-1:0] out_o
);
  int file, due, beats = 0, read;
  logic [WIDTH-1:0] word;
  logic pause;

  lamafd_pauses #(
      .STREAM(STREAM)
  ) u_pauses (
      .clk_i,
      .pause_o(pause)
  );

  initial begin
    file = $fopen($sformatf("stream_%0d.hex", STREAM), "r");
    if ($fscanf(file, "%d", due) != 1) $fatal(1, "A stream has no file.");
  end

  always @(posedge clk_i) begin
    if (rst_i || !out_valid_o || out_ready_i) {out_valid_o, out_o} <= {1'b0, {WIDTH{1'bx}}};
    if (!rst_i && (!out_valid_o || out_ready_i) && !pause && beats < due) begin
      read = $fscanf(file, "%h", word);
      {out_valid_o, out_o} <= {read == 1, word};
      beats <= beats + 1;
    end
  end
endmodule
