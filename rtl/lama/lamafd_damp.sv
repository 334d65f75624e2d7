// Damping: theta new + (1 - theta) old, rounded to the same format. Latency DAMP_LATENCY.
//
//   step   what is ready
//   1      new - old
//   2      theta (new - old)
//   3      old plus that, and half an LSB
module lamafd_damp
  import lamafd_pkg::*;
#(
    parameter int LANES  = 2,
    parameter int SIGNED = 1,
    parameter int WIDTH  = 8
) (
    input logic clk_i,
    input logic advance_i,
    input logic [LANES*WIDTH-1:0] new_i,
    input logic [LANES*WIDTH-1:0] old_i,
    output logic [LANES*WIDTH-1:0] value_o
);
  // The blend lies between its two values, so it cannot overflow, and these bits hold it.
  localparam int EXACT_W = WIDTH + DAMPING_F;

  if (DAMPED) begin : g_damped
    for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
      logic [WIDTH-1:0] fresh, old, old_s1, old_s2;
      logic signed [WIDTH:0] step_s1;
      (* use_dsp = "yes" *) logic [EXACT_W-1:0] damped_step_s2;
      logic [EXACT_W-1:0] exact_s3;
      logic unused_dropped_bits;

      assign fresh = new_i[lane*WIDTH+:WIDTH];
      assign old   = old_i[lane*WIDTH+:WIDTH];

      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          step_s1 <= {SIGNED != 0 && fresh[WIDTH-1], fresh} - {SIGNED != 0 && old[WIDTH-1], old};
          old_s1 <= old;

          damped_step_s2 <= EXACT_W'(step_s1) * $signed(EXACT_W'(DAMPING));
          old_s2 <= old_s1;

          exact_s3 <= {old_s2, 1'b1, (DAMPING_F - 1)'(0)} + damped_step_s2;
        end
      end

      assign value_o[lane*WIDTH+:WIDTH] = exact_s3[DAMPING_F+:WIDTH];
      assign unused_dropped_bits = ^exact_s3[DAMPING_F-1:0];
    end
  end else begin : g_undamped
    logic unused;
    assign unused  = ^{clk_i, advance_i, old_i};
    assign value_o = new_i;
  end
endmodule
