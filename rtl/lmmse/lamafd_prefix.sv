// Stores the vector operand of a triangular product, which gains an entry with each row. For each
// word of a row, it gives the entries of the same columns, and 0 past the last row's diagonal.
// Latency 1.
module lamafd_prefix
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
#(
    parameter int LANES = 1,
    parameter int ROWS = 1,  // that come at once
    parameter int WIDTH = 8,
    parameter int BEAT_W = index_width((USERS + LANES - 1) / LANES)
) (
    input logic clk_i,
    input logic valid_i,
    input logic [BEAT_W-1:0] beat_i,
    input logic [USER_W-1:0] reach_i,
    input logic [ROWS*WIDTH-1:0] value_i,  // these rows' entries
    output logic [LANES*WIDTH-1:0] values_o
);
  localparam int BEATS = ceil_div(USERS, LANES);

  logic [BEAT_W-1:0] beat, beat_s1;

  assign beat = BEATS > 1 ? beat_i : '0;
  always_ff @(posedge clk_i) beat_s1 <= beat;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    localparam int FIRST = lane - lane % ROWS;
    logic [WIDTH-1:0] entries[BEATS];
    logic reached_s1;

    always_ff @(posedge clk_i) begin
      if (valid_i && 32'(reach_i) == FIRST) begin
        entries[beat] <= value_i[(lane-FIRST)*WIDTH+:WIDTH];
      end
      reached_s1 <= 32'(reach_i) + 1 > FIRST;
    end
    assign values_o[lane*WIDTH+:WIDTH] = reached_s1 ? entries[beat_s1] : '0;
  end
endmodule
