// Rounds LANES values to the nearest, ties toward +infinity, and saturates them. Latency 1.
module lamafd_narrow #(
    parameter int LANES  = 1,
    parameter int SIGNED = 1,
    parameter int IN_W   = 8,
    parameter int IN_F   = 4,
    parameter int OUT_W  = 4,
    parameter int OUT_F  = 2
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*IN_W-1:0] exact_i,
    output logic [LANES*OUT_W-1:0] value_o,
    output logic saturated_o  // in any lane
);
  import lamafd_types_pkg::*;

  // Scale to halves of the output's LSB, add one half, and drop it.
  localparam int LEFT = max(OUT_F + 1 - IN_F, 0);
  localparam int RIGHT = max(IN_F - OUT_F - 1, 0);
  localparam int WIDE = max(IN_W + LEFT, OUT_W) + 2;
  localparam int MAGNITUDE_W = OUT_W - SIGNED;
  localparam logic [OUT_W-1:0] LARGEST = OUT_W'({MAGNITUDE_W{1'b1}});

  logic [LANES-1:0] overflow;
  logic [LANES*OUT_W-1:0] value_d;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [IN_W-1:0] exact;
    logic signed [WIDE-1:0] extended, rounded;
    logic [OUT_W-1:0] limit;
    logic negative;

    assign exact = exact_i[lane*IN_W+:IN_W];
    assign extended = {{(WIDE - IN_W) {SIGNED != 0 && exact[IN_W-1]}}, exact};
    assign rounded = (((extended <<< LEFT) >>> RIGHT) + $signed(WIDE'(1))) >>> 1;
    assign negative = rounded[WIDE-1];
    assign limit = LARGEST ^ {OUT_W{negative}};
    assign overflow[lane] = rounded[WIDE-1:MAGNITUDE_W] != {(WIDE - MAGNITUDE_W) {negative}};
    assign value_d[lane*OUT_W+:OUT_W] = overflow[lane] ? limit : rounded[OUT_W-1:0];
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      value_o <= value_d;
      saturated_o <= |overflow;
    end
  end
endmodule
