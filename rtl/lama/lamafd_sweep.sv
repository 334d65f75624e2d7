// A s and W var for each vector, one user's row at a time, LAMA_LANES columns a cycle. It collects
// a vector's s and var while it sweeps the matrices for the vector before.
//
//   step after a row's last read   what is ready
//   1                              the last columns of the row, and their s and var
//   SWEEP_LATENCY - 1              W var, exact
//   SWEEP_LATENCY                  the same, rounded; and A s, which has twice the terms
module lamafd_sweep
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lama_pkg::*;
#(
    parameter int NOMINAL_W = 1,  // Algorithm 1's entry of W, in FD
    parameter int BANKS = MATRIX_BANKS  // channels whose matrices it holds
) (
    input logic clk_i,
    input logic rst_i,
    input logic matrix_valid_i,
    output logic matrix_ready_o,
    input matrix_word_t matrix_i,
    // One user a beat.
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [2*S_W-1:0] s_i,
    input logic [VAR_W-1:0] variance_i,
    input logic last_i,  // the vector is its channel's last
    // One row at a time.
    input logic advance_i,
    output logic row_next_o,  // the outputs below hold a row after the next step
    output logic [2*AS_W-1:0] a_s_o,
    output logic [INTERFERENCE_W-1:0] interference_o,
    output logic saturated_o
);
  localparam int LANES = LAMA_LANES;
  localparam int ITEM_W = VAR_W + 2 * S_W;
  localparam int W_VAR_W = W_W + VAR_W + 2 + $clog2(LANES * SWEEP_BEATS);

  if (NOMINAL_W >> W_W != 0) begin : g_bad_constant
    initial $fatal(1, "NOMINAL_W must fit the format of w.");
  end

  // Collect.

  logic [LANES*ITEM_W-1:0] new_items, items;
  logic [index_width(USERS)-1:0] in_user;
  logic take, last_in_user, new_items_valid, new_items_ready;

  assign take = in_valid_i && in_ready_o;

  lamafd_counter #(
      .COUNT(USERS)
  ) u_in_user (
      .clk_i,
      .rst_i,
      .step_i (take),
      .count_o(in_user),
      .last_o (last_in_user)
  );
  lamafd_gather #(
      .WIDTH(ITEM_W),
      .COUNT(LANES)
  ) u_gather (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_last_i(last_in_user),
      .in_i({variance_i, s_i}),
      .out_valid_o(new_items_valid),
      .out_ready_i(new_items_ready),
      .out_o(new_items)
  );

  // Read.

  matrix_word_t word;
  logic [3:0] ends_channel_q;  // for the vectors in the gatherer and the banks
  logic [1:0] in_vector_q, vector_q;
  logic issue, items_available, word_available, row_starts, row_ends, sweep_ends;
  logic unused_sweep_starts;

  assign issue = advance_i && items_available && word_available;

  lamafd_replay #(
      .WIDTH(LANES * ITEM_W),
      .WORDS(SWEEP_BEATS),
      .BANKS(3)  // one is swept and one filled; the third keeps the gatherer going as they swap
  ) u_vectors (
      .clk_i,
      .rst_i,
      .in_valid_i(new_items_valid),
      .in_ready_o(new_items_ready),
      .in_i(new_items),
      .available_o(items_available),
      .first_o(row_starts),
      .last_o(row_ends),
      .read_i(issue),
      .release_i(sweep_ends),
      .data_o(items)
  );
  lamafd_replay #(
      .WIDTH(MATRIX_WORD_W),
      .WORDS(USERS * SWEEP_BEATS),
      .BANKS(BANKS)
  ) u_matrix (
      .clk_i,
      .rst_i,
      .in_valid_i(matrix_valid_i),
      .in_ready_o(matrix_ready_o),
      .in_i(matrix_i),
      .available_o(word_available),
      .first_o(unused_sweep_starts),
      .last_o(sweep_ends),
      .read_i(issue),
      .release_i(ends_channel_q[vector_q]),
      .data_o(word)
  );

  always_ff @(posedge clk_i) begin
    if (take && in_user == '0) ends_channel_q[in_vector_q] <= last_i;
    if (rst_i) begin
      {in_vector_q, vector_q} <= '0;
    end else begin
      in_vector_q <= in_vector_q + 2'(take && last_in_user);
      vector_q <= vector_q + 2'(issue && sweep_ends);
    end
  end

  // Multiply. w and var are unsigned, so each gains a sign bit.

  logic [LANES*2*S_W-1:0] s;
  logic [LANES*W_W-1:0] weights;
  logic [LANES*(W_W+1)-1:0] w;
  logic [LANES*(VAR_W+1)-1:0] variances;
  logic [W_VAR_W-1:0] w_var;
  logic valid_s1, first_s1;

  assign weights = TRACKED || POOLED ? word.w : {LANES{W_W'(NOMINAL_W)}};
  always_ff @(posedge clk_i) if (advance_i) {valid_s1, first_s1} <= {issue, row_starts};

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [VAR_W-1:0] variance;

    assign {variance, s[lane*2*S_W+:2*S_W]} = items[lane*ITEM_W+:ITEM_W];
    assign variances[lane*(VAR_W+1)+:VAR_W+1] = {1'b0, variance};
    assign w[lane*(W_W+1)+:W_W+1] = {1'b0, weights[lane*W_W+:W_W]};
  end

  lamafd_complex_dot #(
      .TERMS  (LANES),
      .LEFT_W (A_W),
      .RIGHT_W(S_W),
      .SUM_W  (AS_W)
  ) u_a_s (
      .clk_i,
      .advance_i,
      .valid_i(valid_s1),
      .first_i(first_s1),
      .left_i (word.a),
      .right_i(s),
      .sum_o  (a_s_o)
  );
  lamafd_dot #(
      .TERMS  (LANES),
      .LEFT_W (W_W + 1),
      .RIGHT_W(VAR_W + 1),
      .SUM_W  (W_VAR_W)
  ) u_w_var (
      .clk_i,
      .advance_i,
      .valid_i(valid_s1),
      .first_i(first_s1),
      .left_i (w),
      .right_i(variances),
      .sum_o  (w_var)
  );
  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (W_VAR_W),
      .IN_F  (W_F + VAR_F),
      .OUT_W (INTERFERENCE_W),
      .OUT_F (INTERFERENCE_F)
  ) u_interference (
      .clk_i,
      .advance_i,
      .exact_i(w_var),
      .value_o(interference_o),
      .saturated_o
  );
  lamafd_valid #(
      .DEPTH(SWEEP_LATENCY - 1)
  ) u_row_next (
      .clk_i,
      .rst_i,
      .advance_i,
      .valid_i(issue && row_ends),
      .valid_o(row_next_o)
  );
endmodule
