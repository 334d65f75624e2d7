// Delays a link beat's valid and sideband fields by DEPTH steps, beside a pipeline that computes
// its new lanes, and joins the two at the output.
module lamafd_sideband
  import lamafd_pkg::*;
#(
    parameter int DEPTH = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic advance_i,
    input logic valid_i,
    input link_t in_i,
    input logic [LINK_LANES*LINK_LANE_W-1:0] vector_lanes_i,  // after DEPTH steps
    input logic [LINK_LANES*LINK_LANE_W-1:0] gram_lanes_i,
    output logic valid_o,
    output link_t out_o
);
  link_t delayed;
  logic [LINK_LANES*LINK_LANE_W-1:0] lanes;

  assign lanes = PD && delayed.of_gram ? gram_lanes_i : vector_lanes_i;

  always_comb begin
    out_o = delayed;
    out_o.lanes = lanes;
  end

  lamafd_delay #(
      .WIDTH(LINK_W),
      .DEPTH(DEPTH)
  ) u_beat (
      .clk_i,
      .advance_i,
      .data_i(in_i),
      .data_o(delayed)
  );
  lamafd_valid #(
      .DEPTH(DEPTH)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i,
      .valid_i,
      .valid_o
  );
endmodule
