// Converts LANES values to block floating point: mantissas with a shared exponent, which is the
// left shift that normalised them. Latency FLOAT_LATENCY: a step for the exponent, and then that of
// lamafd_shift.
module lamafd_float
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_compact_pkg::*;
#(
    parameter int LANES  = 1,
    parameter int SIGNED = 1,
    parameter int IN_W   = 8,
    parameter int OUT_W  = 4
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*IN_W-1:0] value_i,
    output logic [LANES*OUT_W-1:0] mantissa_o,
    output logic [LINK_EXPONENT_W-1:0] exponent_o
);
  localparam int SIZE_W = IN_W - SIGNED;
  localparam int MOST = SIZE_W < MOST_OCTAVES ? SIZE_W : MOST_OCTAVES;

  function automatic logic [LINK_EXPONENT_W-1:0] unused_bits(input logic [LANES*IN_W-1:0] values);
    logic [IN_W-1:0] used;
    used = '0;
    for (int lane = 0; lane < LANES; lane++) begin
      used = used | values[lane*IN_W+:IN_W] ^ {IN_W{SIGNED != 0 && values[lane*IN_W+IN_W-1]}};
    end
    unused_bits = LINK_EXPONENT_W'(MOST);
    for (int i = MOST - 1; i >= 0; i--) if (used[SIZE_W-1-i]) unused_bits = LINK_EXPONENT_W'(i);
  endfunction

  logic [LANES*IN_W-1:0] value_s1;
  logic [LINK_EXPONENT_W-1:0] exponent_s1;
  logic unused_saturated;  // a mantissa that rounds up to 1 clips, which is no fault

  always_ff @(posedge clk_i)
    if (advance_i)
      {value_s1, exponent_s1} <= {value_i, unused_bits(value_i)};

  lamafd_shift #(
      .LANES(LANES),
      .SIGNED(SIGNED),
      .IN_W(IN_W),
      .IN_F(SIZE_W),
      .MOST(0),  // only redundant leading bits are shifted out
      .AMOUNT_W(LINK_EXPONENT_W),
      .OUT_W(OUT_W),
      .OUT_F(OUT_W - SIGNED)
  ) u_mantissa (
      .clk_i,
      .advance_i,
      .value_i(value_s1),
      .amount_i(exponent_s1),
      .value_o(mantissa_o),
      .saturated_o(unused_saturated)
  );
  lamafd_delay #(
      .WIDTH(LINK_EXPONENT_W),
      .DEPTH(SHIFT_LATENCY)
  ) u_exponent (
      .clk_i,
      .advance_i,
      .data_i(exponent_s1),
      .data_o(exponent_o)
  );
endmodule
