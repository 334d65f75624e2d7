// Writes each beat and its cycle to dump_N.hex. stream_N.hex says how many are due.
module lamafd_sink #(
    parameter int STREAM = 0,
    parameter int WIDTH  = 8
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [WIDTH-1:0] in_i
);
  int file, due, beats = 0, cycle = 0;
  logic pause;

  lamafd_pauses #(
      .STREAM(STREAM)
  ) u_pauses (
      .clk_i,
      .pause_o(pause)
  );
  assign in_ready_o = !pause;

  initial begin
    file = $fopen($sformatf("stream_%0d.hex", STREAM), "r");
    if ($fscanf(file, "%d", due) != 1) $fatal(1, "A stream has no file.");
    file = $fopen($sformatf("dump_%0d.hex", STREAM), "w");
  end

  always @(posedge clk_i) begin
    cycle <= cycle + 1;
    if (!rst_i && in_ready_o && in_valid_i !== 1'b0) begin
      $fdisplay(file, "%0d %h", cycle, in_valid_i ? in_i : {WIDTH{1'bx}});
      beats <= beats + 1;
      if (beats > due) $finish;
    end
  end
endmodule
