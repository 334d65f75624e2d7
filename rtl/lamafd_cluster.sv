// One cluster, from its own antennas to its vote:
//
//   h -+-> gram -> normalise -+---------------------+- ... -+
//      |                      v                     v       v
//   y -+-> mrc ------------> start -> denoise -> cancel -> ... -> weigh
module lamafd_cluster
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int NOMINAL_GAIN = 1,
    parameter int NOMINAL_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic h_valid_i,
    output logic h_ready_o,
    input logic h_last_i,
    input logic [N0_W-1:0] n0_i,
    input logic [USERS*2*H_W-1:0] h_i,
    input logic y_valid_i,
    output logic y_ready_o,
    input logic y_last_i,
    input logic [TAG_W-1:0] tag_i,
    input logic [ANTENNAS_PER_BEAT*2*Y_W-1:0] y_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output vote_t out_o
);
  samples_t samples;
  logic [USERS*2*H_W-1:0] h;
  logic [N0_W-1:0] n0;
  logic row_valid, bad_channel, unused_last_row, samples_valid, samples_ready;
  logic gram_takes_row, mrc_takes_row;

  lamafd_framer #(
      .WIDTH(USERS * 2 * H_W),
      .HEAD_W(N0_W),
      .BEATS(ANTENNAS),
      .ONE_BLOCK(1)
  ) u_h_framer (
      .clk_i,
      .rst_i,
      .in_valid_i(h_valid_i),
      .in_ready_o(h_ready_o),
      .in_last_i(h_last_i),
      .in_head_i(n0_i),
      .in_i(h_i),
      .out_valid_o(row_valid),
      .out_ready_i(gram_takes_row && mrc_takes_row),
      .out_o({bad_channel, unused_last_row, n0, h})
  );
  lamafd_framer #(
      .WIDTH (ANTENNAS_PER_BEAT * 2 * Y_W),
      .HEAD_W(TAG_W),
      .BEATS (ANTENNAS / ANTENNAS_PER_BEAT)
  ) u_y_framer (
      .clk_i,
      .rst_i,
      .in_valid_i(y_valid_i),
      .in_ready_o(y_ready_o),
      .in_last_i(y_last_i),
      .in_head_i(tag_i),
      .in_i(y_i),
      .out_valid_o(samples_valid),
      .out_ready_i(samples_ready),
      .out_o(samples)
  );

  gram_t gram;
  mrc_t mrc;
  scales_t scales;
  logic [LAMA_LANES*ENTRY_W-1:0] matrix;
  logic gram_valid, gram_ready, mrc_valid, mrc_ready, scales_valid, scales_ready, matrix_valid;
  logic [ITERATIONS-1:0] takes_matrix;

  lamafd_gram #(
      .ANTENNAS(ANTENNAS)
  ) u_gram (
      .clk_i,
      .rst_i,
      .in_valid_i(row_valid && mrc_takes_row),
      .in_ready_o(gram_takes_row),
      .in_i({bad_channel, n0, h}),
      .out_valid_o(gram_valid),
      .out_ready_i(gram_ready),
      .out_o(gram)
  );
  lamafd_mrc #(
      .ANTENNAS(ANTENNAS)
  ) u_mrc (
      .clk_i,
      .rst_i,
      .h_valid_i(row_valid && gram_takes_row),
      .h_ready_o(mrc_takes_row),
      .h_i(h),
      .y_valid_i(samples_valid),
      .y_ready_o(samples_ready),
      .y_i(samples),
      .out_valid_o(mrc_valid),
      .out_ready_i(mrc_ready),
      .out_o(mrc)
  );
  lamafd_normalise #(
      .NOMINAL_GAIN(NOMINAL_GAIN),
      .NOMINAL_W(NOMINAL_W)
  ) u_normalise (
      .clk_i,
      .rst_i,
      .in_valid_i(gram_valid),
      .in_ready_o(gram_ready),
      .in_i(gram),
      .scales_valid_o(scales_valid),
      .scales_ready_i(scales_ready),
      .scales_o(scales),
      .matrix_valid_o(matrix_valid),
      .matrix_ready_i(&takes_matrix),
      .matrix_o(matrix)
  );

  for (genvar t = 0; t < ITERATIONS; t++) begin : g_iteration
    estimate_t estimate;
    logic valid, ready;

    if (t == 0) begin : g_first
      assign takes_matrix[t] = 1'b1;

      lamafd_start u_start (
          .clk_i,
          .rst_i,
          .scales_valid_i(scales_valid),
          .scales_ready_o(scales_ready),
          .scales_i(scales),
          .in_valid_i(mrc_valid),
          .in_ready_o(mrc_ready),
          .in_i(mrc),
          .out_valid_o(valid),
          .out_ready_i(ready),
          .out_o(estimate)
      );
    end else begin : g_later
      belief_t belief;
      logic belief_valid, belief_ready;

      lamafd_denoise u_denoise (
          .clk_i,
          .rst_i,
          .in_valid_i(g_iteration[t-1].valid),
          .in_ready_o(g_iteration[t-1].ready),
          .in_i(g_iteration[t-1].estimate),
          .out_valid_o(belief_valid),
          .out_ready_i(belief_ready),
          .out_o(belief)
      );
      lamafd_cancel #(
          .NOMINAL_W(NOMINAL_W)
      ) u_cancel (
          .clk_i,
          .rst_i,
          .matrix_valid_i(matrix_valid && &takes_matrix),
          .matrix_ready_o(takes_matrix[t]),
          .matrix_i(matrix),
          .in_valid_i(belief_valid),
          .in_ready_o(belief_ready),
          .in_i(belief),
          .out_valid_o(valid),
          .out_ready_i(ready),
          .out_o(estimate)
      );
    end
  end

  if (ITERATIONS == 1) begin : g_mrc_only
    logic unused_matrix;
    assign unused_matrix = ^{matrix_valid, matrix};
  end

  lamafd_weigh u_weigh (
      .clk_i,
      .rst_i,
      .in_valid_i(g_iteration[ITERATIONS-1].valid),
      .in_ready_o(g_iteration[ITERATIONS-1].ready),
      .in_i(g_iteration[ITERATIONS-1].estimate),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
