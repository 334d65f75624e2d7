// Makes every vector on the port y exactly ANTENNAS samples long, and copies the tag to each beat.
module lamafd_y_framer
  import lamafd_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input samples_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output samples_t out_o
);
  logic unused_bad_frame;

  assign unused_bad_frame = in_i.bad_frame;  // the framer decides it

  lamafd_framer #(
      .WIDTH (ANTENNAS_PER_BEAT * 2 * Y_W),
      .HEAD_W(TAG_W),
      .BEATS (ANTENNAS / ANTENNAS_PER_BEAT)
  ) u_framer (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_last_i(in_i.last),
      .in_head_i(in_i.tag),
      .in_i(in_i.y),
      .out_valid_o,
      .out_ready_i,
      .out_bad_frame_o(out_o.bad_frame),
      .out_last_o(out_o.last),
      .out_head_o(out_o.tag),
      .out_o(out_o.y)
  );
endmodule
