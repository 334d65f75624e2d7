// exp(2 pi j turns_i), from the nearest entry in a table of the first quarter turn.
//
//   step             what is ready
//   1                the quadrant and the address
//   2, 3             the entry, which may come from a block RAM
//   PHASOR_LATENCY   phasor_o
module lamafd_phasor
  import lamafd_pkg::*;
#(
    parameter int PHASE_W = 16
) (
    input logic clk_i,
    input logic [PHASE_W-1:0] turns_i,  // unsigned, with fraction bits only
    output logic [2*PHASOR_W-1:0] phasor_o
);
  localparam int TURN_INDEX_W = PHASE_INDEX_W + 2;

  logic [  TURN_INDEX_W:0] halves;  // of a step of the table
  logic [TURN_INDEX_W-1:0] index_s1;
  logic [  2*PHASOR_W-1:0] entry_s2;
  logic [PHASOR_W-1:0] re_s3, im_s3, re, im;
  logic [1:0] quadrant_s2;
  logic swap_s3, negate_re_s3, negate_im_s3;

  assign halves = (TURN_INDEX_W + 1)'({turns_i, (TURN_INDEX_W + 1)'(0)} >> PHASE_W);
  assign re = (swap_s3 ? im_s3 : re_s3) ^ {PHASOR_W{negate_re_s3}};
  assign im = (swap_s3 ? re_s3 : im_s3) ^ {PHASOR_W{negate_im_s3}};

  always_ff @(posedge clk_i) begin
    index_s1 <= halves[TURN_INDEX_W:1] + TURN_INDEX_W'(halves[0]);
    quadrant_s2 <= index_s1[PHASE_INDEX_W+:2];
    {im_s3, re_s3} <= entry_s2;
    {swap_s3, negate_re_s3, negate_im_s3} <= {quadrant_s2[0], ^quadrant_s2, quadrant_s2[1]};
    phasor_o <= {im + PHASOR_W'(negate_im_s3), re + PHASOR_W'(negate_re_s3)};
  end

  lamafd_rom #(
      .WIDTH(2 * PHASOR_W),
      .ADDRESS_W(PHASE_INDEX_W),
      .CONTENTS(PHASOR_TABLE)
  ) u_table (
      .clk_i,
      .advance_i(1'b1),
      .address_i(index_s1[0+:PHASE_INDEX_W]),
      .data_o(entry_s2)
  );
endmodule
