// A FIFO in which up to HELD_VECTORS vectors m wait while their channel is factorised.
module lamafd_hold
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input mrc_beat_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output mrc_beat_group_t out_o
);
  lamafd_fifo #(
      .WIDTH(USERS_PER_BEAT * MRC_BEAT_W),
      .DEPTH(HELD_VECTORS * USER_BEATS)
  ) u_vectors (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
