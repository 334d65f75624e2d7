// Pauses at random: single cycles, and now and then a long run. With the seed 0 it never does.
module lamafd_pauses #(
    parameter int STREAM = 0
) (
    input  logic clk_i,
    output logic pause_o
);
  int seed, left = 0;
  logic [31:0] noise;

  initial begin
    if (!$value$plusargs("seed=%d", seed)) seed = 0;
    noise   = 32'(seed * 977 + STREAM * 7919 + 1);
    pause_o = 1'b0;
  end

  always @(posedge clk_i) begin
    noise <= noise * 32'd1664525 + 32'd1013904223;
    if (left > 0) left <= left - 1;
    else if (noise[31:22] == 0) left <= int'(noise[21:12]);
    pause_o <= seed != 0 && (left > 0 || noise[31:30] == 0);
  end
endmodule
