// The reverse of lamafd_float for one value of OUT_W bits, extended to a lane. Combinational.
module lamafd_unfloat
  import lamafd_pkg::*;
#(
    parameter int SIGNED = 1,
    parameter int IN_W   = 4,
    parameter int OUT_W  = 8
) (
    input  logic [           IN_W-1:0] mantissa_i,
    input  logic [LINK_EXPONENT_W-1:0] exponent_i,
    output logic [    LINK_LANE_W-1:0] lane_o
);
  logic signed [IN_W+OUT_W:0] aligned;
  logic signed [LINK_LANE_W-1:0] unshifted;

  assign aligned = {SIGNED != 0 && mantissa_i[IN_W-1], mantissa_i, OUT_W'(0)};
  assign unshifted = LINK_LANE_W'(aligned >>> IN_W);
  assign lane_o = unshifted >>> exponent_i;
endmodule
