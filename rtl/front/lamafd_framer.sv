// Cuts an input port into blocks of exactly BEATS beats, so that a bad frame cannot put the core
// out of step. A block that TLAST cuts short is padded with 0. With ONE_BLOCK, a frame is a single
// block, and beats past its end are dropped. Either way, bad_frame is set on the block's last beat.
module lamafd_framer #(
    parameter int WIDTH = 8,
    parameter int HEAD_W = 4,
    parameter int BEATS = 3,
    parameter int ONE_BLOCK = 0
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic in_last_i,
    input logic [HEAD_W-1:0] in_head_i,  // taken from a block's first beat, and repeated
    input logic [WIDTH-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic out_bad_frame_o,
    output logic out_last_o,  // the frame has ended
    output logic [HEAD_W-1:0] out_head_o,
    output logic [WIDTH-1:0] out_o
);
  import lamafd_types_pkg::*;

  if (BEATS < 1) begin : g_bad_beats
    initial $fatal(1, "BEATS must be at least 1.");
  end

  logic [index_width(BEATS)-1:0] beat;
  logic [HEAD_W-1:0] head, head_q;
  logic filling_q, dropping_q, block_ends, too_long, valid, ready;

  assign valid = filling_q || (in_valid_i && !dropping_q);
  assign in_ready_o = dropping_q || (ready && !filling_q);
  assign head = beat == '0 ? in_head_i : head_q;
  assign too_long = ONE_BLOCK != 0 && block_ends && !filling_q && !in_last_i;

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (valid && ready),
      .count_o(beat),
      .last_o (block_ends)
  );

  always_ff @(posedge clk_i) begin
    head_q <= head;
    if (rst_i) begin
      filling_q  <= 1'b0;
      dropping_q <= 1'b0;
    end else if (valid && ready) begin
      filling_q  <= !block_ends && (filling_q || in_last_i);
      dropping_q <= too_long;
    end else if (in_valid_i && in_last_i) begin
      dropping_q <= 1'b0;
    end
  end

  lamafd_skid #(
      .WIDTH(2 + HEAD_W + WIDTH)
  ) u_skid (
      .clk_i,
      .rst_i,
      .in_valid_i(valid),
      .in_ready_o(ready),
      .in_i({filling_q || too_long, filling_q || in_last_i, head, filling_q ? WIDTH'(0) : in_i}),
      .out_valid_o,
      .out_ready_i,
      .out_o({out_bad_frame_o, out_last_o, out_head_o, out_o})
  );
endmodule
