// LANES signed values times 2^amount_i, narrowed. Latency (AMOUNT_W + 1) / 2 + 1.
//
// It gives what lamafd_shift does, in fewer LUTs where the values are much wider than the results.
// Each step takes two bits of the amount, the highest first, and keeps only the bits that can still
// reach the result. Above them stand the sign, and a bit that differs from it after an overflow.
module lamafd_octave_shift
  import lamafd_types_pkg::*;
#(
    parameter int LANES = 1,
    parameter int IN_W = 16,
    parameter int IN_F = 12,
    parameter int AMOUNT_W = 4,
    parameter int OUT_W = 8,
    parameter int OUT_F = 4
) (
    input logic clk_i,
    input logic [LANES*IN_W-1:0] value_i,
    input logic [AMOUNT_W-1:0] amount_i,
    output logic [LANES*OUT_W-1:0] value_o
);
  localparam int STEPS = ceil_div(AMOUNT_W, 2);
  // With so many bits of the amount to go, a value keeps OUT_F + 2^bits fraction bits.
  localparam int FIRST_F = OUT_F + (1 << AMOUNT_W);
  localparam int FIRST_W = max(IN_W - IN_F, OUT_W - OUT_F + 1) + FIRST_F;
  localparam int EXTENDED_W = IN_W + FIRST_W + max(FIRST_F - IN_F, 0);

  logic unused_saturated;

  for (genvar step = 0; step < STEPS; step++) begin : g_step
    localparam int LATER = 2 * (STEPS - 1 - step);  // the amount's bits for the later steps
    localparam int DIGIT_W = step == 0 ? AMOUNT_W - LATER : 2;
    localparam int DROPPED = (1 << (LATER + DIGIT_W)) - (1 << LATER);
    localparam int KEPT_W = OUT_W + (1 << LATER) - 1;
    localparam int FROM_W = step == 0 ? FIRST_W : KEPT_W + DROPPED + 2;

    logic [LANES*(KEPT_W+2)-1:0] values;
    logic [DIGIT_W-1:0] digit;

    lamafd_delay #(
        .WIDTH(DIGIT_W),
        .DEPTH(step)
    ) u_digit (
        .clk_i,
        .advance_i(1'b1),
        .data_i(amount_i[LATER+:DIGIT_W]),
        .data_o(digit)
    );

    for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
      logic [FROM_W-1:0] from;
      logic [(1<<DIGIT_W)*(KEPT_W+1)-1:0] choices;
      logic [KEPT_W:0] chosen;
      logic [KEPT_W+1:0] value_q;

      if (step == 0) begin : g_first
        logic signed [IN_W-1:0] value;

        assign value = value_i[lane*IN_W+:IN_W];
        assign from = FROM_W'((EXTENDED_W'(value) <<< max(
            FIRST_F - IN_F, 0
        )) >>> max(
            IN_F - FIRST_F, 0
        ));
      end else begin : g_later
        assign from = g_step[step-1].values[lane*FROM_W+:FROM_W];
      end

      for (genvar choice = 0; choice < 1 << DIGIT_W; choice++) begin : g_choice
        localparam int LOWEST = DROPPED - (choice << LATER);
        logic [FROM_W-LOWEST-KEPT_W-1:0] high;

        assign high = from[FROM_W-1:LOWEST+KEPT_W];
        assign choices[choice*(KEPT_W+1)+:KEPT_W+1] = {
          from[FROM_W-1] ? &high : |high, from[LOWEST+:KEPT_W]
        };
      end

      lamafd_pick #(
          .WIDTH(KEPT_W + 1),
          .COUNT(1 << DIGIT_W)
      ) u_pick (
          .items_i(choices),
          .index_i(digit),
          .item_o (chosen)
      );

      always_ff @(posedge clk_i) value_q <= {from[FROM_W-1], chosen};
      assign values[lane*(KEPT_W+2)+:KEPT_W+2] = value_q;
    end
  end

  lamafd_narrow #(
      .LANES(LANES),
      .IN_W (OUT_W + 2),
      .IN_F (OUT_F + 1),
      .OUT_W(OUT_W),
      .OUT_F(OUT_F)
  ) u_narrow (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(g_step[STEPS-1].values),
      .value_o,
      .saturated_o(unused_saturated)
  );
endmodule
