// The magnitude and the angle of a complex scalar, by a CORDIC with a register after each step.
// The magnitude keeps the CORDIC's gain. Latency POLAR_STEPS + 1.
module lamafd_polar
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic [SCALAR_W-1:0] re_i,
    input logic [SCALAR_W-1:0] im_i,
    output logic [SCALAR_W-1:0] size_o,
    output logic [POLAR_ANGLE_BITS-1:0] turns_o  // with fraction bits only
);
  localparam int BITS = POLAR_ANGLE_BITS;

  for (genvar step = 0; step <= POLAR_STEPS; step++) begin : g_step
    // Each step halves what is left of y.
    localparam int Y_BITS = step < 2 ? SCALAR_W : SCALAR_W + 1 - step;

    logic [SCALAR_W-2:0] x_q;
    logic signed [Y_BITS-1:0] y_q;
    // A bit that some steps leave alone must not become a shift-register LUT, which is too slow.
    (* shreg_extract = "no" *) logic [BITS-1:0] turns_q;

    if (step == 0) begin : g_right_half
      always_ff @(posedge clk_i) begin
        x_q <= re_i[SCALAR_W-2:0] ^ {(SCALAR_W - 1) {re_i[SCALAR_W-1]}};
        y_q <= im_i ^ {SCALAR_W{re_i[SCALAR_W-1]}};
        turns_q <= BITS'(re_i[SCALAR_W-1]) << (BITS - 1);
      end
    end else begin : g_rotation
      localparam logic [BITS-1:0] ANGLE = POLAR_ANGLE_TABLE[(step-1)*BITS+:BITS];

      logic signed [SCALAR_W-1:0] y;
      logic [SCALAR_W-2:0] x, x_term;
      logic [Y_BITS-1:0] y_term;
      logic below;

      assign x = g_step[step-1].x_q;
      assign y = SCALAR_W'(g_step[step-1].y_q);
      assign below = y[SCALAR_W-1];
      assign x_term = (SCALAR_W - 1)'($unsigned(y >>> (step - 1))) ^ {(SCALAR_W - 1) {below}};
      assign y_term = Y_BITS'({1'b0, x} >> (step - 1)) ^ {Y_BITS{!below}};

      // The carry from below completes each negation.
      always_ff @(posedge clk_i) begin
        x_q <= (SCALAR_W - 1)'(({x, 1'b1} + {x_term, below}) >> 1);
        y_q <= Y_BITS'(({y[Y_BITS-1:0], 1'b1} + {y_term, !below}) >> 1);
      end
      (* keep *)
      always_ff @(posedge clk_i) turns_q <= g_step[step-1].turns_q + (below ? -ANGLE : ANGLE);
    end
  end

  logic unused_y;

  assign unused_y = ^g_step[POLAR_STEPS].y_q;
  assign size_o   = {1'b0, g_step[POLAR_STEPS].x_q};
  assign turns_o  = g_step[POLAR_STEPS].turns_q;
endmodule
