// One equalizer, from G and m to a vote:
//
//   gram -> normalise -+---------------------+- ... -+
//                      v                     v       v
//   mrc ------------> start -> denoise -> cancel -> ... -> weigh
module lamafd_lama
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int NOMINAL_GAIN = 1,
    parameter int NOMINAL_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic gram_valid_i,
    output logic gram_ready_o,
    input gram_t gram_i,
    input logic [ANTENNAS_W-1:0] antennas_i,
    input logic mrc_valid_i,
    output logic mrc_ready_o,
    input mrc_t mrc_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output vote_t out_o
);
  scales_t scales;
  logic [LAMA_LANES*ENTRY_W-1:0] matrix;
  logic scales_valid, scales_ready, matrix_valid;
  logic [ITERATIONS-1:0] takes_matrix;

  lamafd_normalise #(
      .NOMINAL_GAIN(NOMINAL_GAIN),
      .NOMINAL_W(NOMINAL_W)
  ) u_normalise (
      .clk_i,
      .rst_i,
      .in_valid_i(gram_valid_i),
      .in_ready_o(gram_ready_o),
      .in_i(gram_i),
      .antennas_i,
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
          .in_valid_i(mrc_valid_i),
          .in_ready_o(mrc_ready_o),
          .in_i(mrc_i),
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
