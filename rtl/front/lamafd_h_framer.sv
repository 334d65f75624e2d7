// Makes every channel on the port h exactly ANTENNAS rows long, and copies the header to each row.
module lamafd_h_framer
  import lamafd_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input  logic clk_i,
    input  logic rst_i,
    input  logic in_valid_i,
    output logic in_ready_o,
    input  logic in_last_i,
    input  row_t in_i,
    output logic out_valid_o,
    input  logic out_ready_i,
    output row_t out_o
);
  logic unused_bad_frame, unused_last;

  assign unused_bad_frame = in_i.bad_frame;  // the framer decides it

  lamafd_framer #(
      .WIDTH(USERS * 2 * H_W),
      .HEAD_W(HEADER_W),
      .BEATS(ANTENNAS),
      .ONE_BLOCK(1)
  ) u_framer (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_last_i,
      .in_head_i(in_i.header),
      .in_i(in_i.h),
      .out_valid_o,
      .out_ready_i,
      .out_bad_frame_o(out_o.bad_frame),
      .out_last_o(unused_last),
      .out_head_o(out_o.header),
      .out_o(out_o.h)
  );
endmodule
