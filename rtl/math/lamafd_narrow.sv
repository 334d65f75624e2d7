// Rounds LANES values to the nearest, ties toward +infinity, and saturates them. Latency 1.
module lamafd_narrow #(
    parameter int LANES  = 1,
    parameter int SIGNED = 1,
    parameter int IN_W   = 8,
    parameter int IN_F   = 4,
    parameter int OUT_W  = 4,
    parameter int OUT_F  = 2,
    parameter int KEPT   = 0   // keeps the register out of a DSP block, whose inputs are slower
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*IN_W-1:0] exact_i,
    output logic [LANES*OUT_W-1:0] value_o,
    output logic saturated_o  // in any lane
);
  import lamafd_types_pkg::*;

  // Scale to halves of the output's LSB. The last bit then tells whether to round up.
  localparam int LEFT = max(OUT_F + 1 - IN_F, 0);
  localparam int RIGHT = max(IN_F - OUT_F - 1, 0);
  localparam int WIDE = max(IN_W + LEFT, OUT_W) + 2;
  localparam int MAGNITUDE_W = OUT_W - SIGNED;
  localparam int HIGH_W = WIDE - MAGNITUDE_W - 1;
  localparam logic [OUT_W-1:0] LARGEST = OUT_W'({MAGNITUDE_W{1'b1}});

  if (SIGNED != 0 && SIGNED != 1) begin : g_bad_sign
    initial $fatal(1, "SIGNED must be 0 or 1.");
  end

  logic [LANES-1:0] overflow;
  logic [LANES*OUT_W-1:0] value_d;

  // The range is checked beside the rounding's adder, not after it.
  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [IN_W-1:0] exact;
    logic signed [WIDE-1:0] extended;
    logic [HIGH_W-1:0] high, excess;
    logic [MAGNITUDE_W-1:0] low;
    logic [OUT_W-1:0] rounded;
    logic negative, half, carry, tops_out;

    assign exact = exact_i[lane*IN_W+:IN_W];
    assign negative = SIGNED != 0 && exact[IN_W-1];
    assign extended = {{(WIDE - IN_W) {negative}}, exact};
    assign {high, low, half} = (extended <<< LEFT) >>> RIGHT;
    assign excess = negative ? ~high : high;
    assign carry = half && &low;
    assign tops_out = carry && !negative;
    assign rounded = OUT_W'({negative, low}) + OUT_W'(half);

    // Rounding up takes a value out of the range at its top, and into it at its bottom.
    assign overflow[lane] = excess == HIGH_W'(1) ? !(negative && carry) : excess != '0 || tops_out;
    assign value_d[lane*OUT_W+:OUT_W] =
        excess != '0 || tops_out ? LARGEST ^ {OUT_W{negative}} : rounded;
  end

  // The lanes' flags are ORed mostly after the register, to keep them off the critical path.
  localparam int GROUPS = ceil_div(LANES, 2);

  logic [2*GROUPS-1:0] padded;
  logic [  GROUPS-1:0] saturated_q;

  assign padded = (2 * GROUPS)'(overflow);
  assign saturated_o = |saturated_q;

  always_ff @(posedge clk_i) begin
    if (advance_i) for (int i = 0; i < GROUPS; i++) saturated_q[i] <= |padded[2*i+:2];
  end

  if (KEPT != 0) begin : g_kept
    (* keep = "true" *) logic [LANES*OUT_W-1:0] value_q;

    always_ff @(posedge clk_i) if (advance_i) value_q <= value_d;
    assign value_o = value_q;
  end else begin : g_free
    always_ff @(posedge clk_i) if (advance_i) value_o <= value_d;
  end
endmodule
