// A tone's step and weight, from a CORDIC that takes one tone in every cycle.
//
//   step             what is ready
//   1                the tone on its own scale
//   2                the same in the right half plane
//   2 + TONE_STEPS   its size and its angle
//   + 1              the angle, or 0 for a tone of 0
//   CORDIC_LATENCY   offset_o
module lamafd_tone_cordic
  import lamafd_pkg::*;
  import lamafd_offsets_pkg::*;
(
    input logic clk_i,
    input logic [2*MRC_W-1:0] mrc_i,
    output offset_t offset_o
);
  localparam int PART_W = TONE_W + 2;  // a corner's length, times the CORDIC's gain
  localparam int TURN_W = TONE_TURN_BITS;

  // The carry from below makes one adder of both cases.
  function automatic logic [PART_W-1:0] add(input logic [PART_W-1:0] left,
                                            input logic [PART_W-1:0] right, input logic subtract);
    add = PART_W'(({left, 1'b1} + {right ^ {PART_W{subtract}}, subtract}) >> 1);
  endfunction

  logic signed [TONE_W-1:0] re_s1, im_s1;
  logic [2:0] unused_saturated;

  lamafd_narrow #(
      .LANES(2),
      .IN_W (MRC_W),
      .IN_F (MRC_F + TONE_OCTAVES),
      .OUT_W(TONE_W),
      .OUT_F(TONE_F)
  ) u_tone (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(mrc_i),
      .value_o({im_s1, re_s1}),
      .saturated_o(unused_saturated[0])
  );

  for (genvar n = 0; n <= TONE_STEPS; n++) begin : g_step
    logic signed [PART_W-1:0] x_q, y_q;
    logic [TURN_W-1:0] turns_q;

    if (n == 0) begin : g_half_turn
      always_ff @(posedge clk_i) begin
        x_q <= add('0, PART_W'(re_s1), re_s1[TONE_W-1]);
        y_q <= add('0, PART_W'(im_s1), re_s1[TONE_W-1]);
        turns_q <= {re_s1[TONE_W-1], (TURN_W - 1)'(0)};
      end
    end else begin : g_arctangent
      localparam logic [TURN_W-1:0] ANGLE = TONE_ANGLE_TABLE[(n-1)*TURN_W+:TURN_W];
      logic signed [PART_W-1:0] x, y, x_shifted, y_shifted;

      assign x = g_step[n-1].x_q;
      assign y = g_step[n-1].y_q;
      assign x_shifted = x >>> (n - 1);
      assign y_shifted = y >>> (n - 1);

      always_ff @(posedge clk_i) begin
        x_q <= add(x, y_shifted, y[PART_W-1]);
        y_q <= add(y, x_shifted, !y[PART_W-1]);
        turns_q <= g_step[n-1].turns_q + (y[PART_W-1] ? -ANGLE : ANGLE);
      end
    end
  end

  logic [PART_W-1:0] size;
  logic [TURN_W-1:0] turns_q;
  logic unused_rest;

  assign size = g_step[TONE_STEPS].x_q;
  assign unused_rest = ^g_step[TONE_STEPS].y_q;
  always_ff @(posedge clk_i) turns_q <= size == '0 ? '0 : g_step[TONE_STEPS].turns_q;

  lamafd_narrow #(
      .IN_W (TURN_W),
      .IN_F (TURN_W + STEP_OCTAVES),
      .OUT_W(PHASE_STEP_W),
      .OUT_F(PHASE_STEP_F)
  ) u_step (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(turns_q),
      .value_o(offset_o.step),
      .saturated_o(unused_saturated[1])
  );

  if (PD) begin : g_no_weight
    assign offset_o.weight = '0;
    assign unused_saturated[2] = 1'b0;
  end else begin : g_weight
    logic [PART_W-1:0] size_q;

    always_ff @(posedge clk_i) size_q <= size;

    lamafd_narrow #(
        .SIGNED(0),
        .IN_W  (PART_W),
        .IN_F  (TONE_F - TONE_WEIGHT_OCTAVES),
        .OUT_W (RHO_W),
        .OUT_F (RHO_F)
    ) u_weight (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(size_q),
        .value_o(offset_o.weight),
        .saturated_o(unused_saturated[2])
    );
  end
endmodule
