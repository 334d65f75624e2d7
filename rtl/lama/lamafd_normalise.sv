// What LAMA needs of a channel: the rows of A = I - G/d and of W, LAMA_LANES entries a word, and
// for each user gain = 1/d, noise = N0/d and interference = the sum of its row of W.
module lamafd_normalise
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    // Algorithm 1's constants in FD. lama-tracked measures both, and PD looks them up.
    parameter int NOMINAL_GAIN = 1,
    parameter int NOMINAL_W = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input gram_t in_i,
    input logic [ANTENNAS_W-1:0] antennas_i,  // with in_i: how many G was summed over
    output logic scales_valid_o,
    input logic scales_ready_i,
    output scales_t scales_o,
    output logic matrix_valid_o,
    input logic matrix_ready_i,
    output logic [LAMA_LANES*ENTRY_W-1:0] matrix_o
);
  localparam int LANES = NORMALISE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int USER_W = index_width(USERS);
  localparam int PRODUCT_W = GRAM_W + GAIN_W + 1;
  localparam int EXACT_A_F = max(GRAM_F + GAIN_F, 0);
  localparam int EXACT_A_W = max(PRODUCT_W - GRAM_F - GAIN_F, 2) + 1 + EXACT_A_F;
  localparam int ROW_SUM_W = W_W + $clog2(LANES * BEATS);

  // Cycles after the input.
  localparam int GAIN_AT = TRACKED ? RECIPROCAL_LATENCY : POOLED ? 1 : 0;
  localparam int NOISE_AT = GAIN_AT + MULTIPLY_LATENCY + 1;
  localparam int A_AT = NOISE_AT + 1;
  localparam int W_AT = A_AT + (TRACKED ? MULTIPLY_LATENCY + 1 : 0);
  localparam int BEAT_SUM_AT = W_AT + $clog2(LANES);
  // Both outputs leave from one register, so that neither can wait for ever behind the other.
  localparam int OUT_AT = BEAT_SUM_AT + 2;

  logic [index_width(BEATS)-1:0] beat;
  logic [USER_W-1:0] row;
  logic advance, take, last_beat, gather_ready, unused_last_row;

  assign advance = gather_ready && scales_ready_i;
  assign in_ready_o = advance;
  assign take = in_valid_i && advance;

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (take),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (take && last_beat),
      .count_o(row),
      .last_o (unused_last_row)
  );

  logic [GAIN_W-1:0] gain;
  logic [LANES*2*GRAM_W-1:0] gram;
  logic [N0_W-1:0] n0;
  logic [W_W-1:0] nominal_w;  // at W_AT
  logic gain_saturated;

  if (TRACKED) begin : g_measured_gain
    logic [RECIPROCAL_W-1:0] unused_mantissa;
    logic [$clog2(GRAM_W)-1:0] unused_zeros;
    logic unused_nominal;

    assign nominal_w = '0;
    assign unused_nominal = ^{antennas_i, nominal_w};

    lamafd_reciprocal #(
        .IN_W (GRAM_W),
        .IN_F (GRAM_F),
        .OUT_W(GAIN_W),
        .OUT_F(GAIN_F)
    ) u_gain (
        .clk_i,
        .advance_i(advance),
        .x_i(in_i.diagonal),
        .mantissa_o(unused_mantissa),
        .zeros_o(unused_zeros),
        .value_o(gain),
        .saturated_o(gain_saturated)
    );
  end else if (POOLED) begin : g_pooled_gain  // it follows the clusters that are active
    logic [W_W-1:0] w;
    logic unused_diagonal;

    assign unused_diagonal = ^in_i.diagonal;
    assign gain_saturated  = 1'b0;

    lamafd_rom #(
        .WIDTH(W_W + GAIN_W),
        .ADDRESS_W(ANTENNAS_W),
        .CONTENTS(NOMINAL_TABLE)
    ) u_nominal (
        .clk_i,
        .advance_i(advance),
        .address_i(antennas_i),
        .data_o({w, gain})
    );
    lamafd_delay #(
        .WIDTH(W_W),
        .DEPTH(W_AT - GAIN_AT)
    ) u_await_a (
        .clk_i,
        .advance_i(advance),
        .data_i(w),
        .data_o(nominal_w)
    );
  end else begin : g_nominal_gain
    logic unused_measures;
    assign unused_measures = ^{antennas_i, in_i.diagonal};
    assign nominal_w = W_W'(NOMINAL_W);
    assign gain = GAIN_W'(NOMINAL_GAIN);
    assign gain_saturated = 1'b0;
  end

  lamafd_delay #(
      .WIDTH(N0_W + LANES * 2 * GRAM_W),
      .DEPTH(GAIN_AT)
  ) u_await_gain (
      .clk_i,
      .advance_i(advance),
      .data_i({in_i.n0, in_i.gram}),
      .data_o({n0, gram})
  );

  logic [LANES*ENTRY_W-1:0] entries;
  logic [LANES*W_W-1:0] weights;
  logic [LANES-1:0] lane_saturated;

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [USER_W-1:0] column;
    logic [2*EXACT_A_W-1:0] exact_a;
    logic [2*A_W-1:0] a, a_at_w;
    logic [W_W-1:0] w;
    logic on_diagonal, a_saturated, a_saturated_at_w, w_saturated;

    assign column = USER_W'(32'(beat) * LANES + lane);
    lamafd_delay #(
        .DEPTH(A_AT - 2)
    ) u_on_diagonal (
        .clk_i,
        .advance_i(advance),
        .data_i(column == row),
        .data_o(on_diagonal)
    );

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic signed [PRODUCT_W-1:0] product;
      logic [EXACT_A_W-1:0] identity, scaled, exact_q;

      lamafd_multiply #(
          .LEFT_W (GRAM_W),
          .RIGHT_W(GAIN_W + 1)
      ) u_multiply (
          .clk_i,
          .advance_i(advance),
          .left_i(gram[(2*lane+part)*GRAM_W+:GRAM_W]),
          .right_i({1'b0, gain}),
          .product_o(product)
      );

      assign identity = EXACT_A_W'(on_diagonal && part == 0) << EXACT_A_F;
      assign scaled   = EXACT_A_W'(product) << (EXACT_A_F - GRAM_F - GAIN_F);
      // With a measured gain the diagonal is 0 by definition, not what is left of 1 - d (1/d).
      always_ff @(posedge clk_i) begin
        if (advance) exact_q <= TRACKED && on_diagonal ? '0 : identity - scaled;
      end
      assign exact_a[part*EXACT_A_W+:EXACT_A_W] = exact_q;
    end

    lamafd_narrow #(
        .LANES(2),
        .IN_W (EXACT_A_W),
        .IN_F (EXACT_A_F),
        .OUT_W(A_W),
        .OUT_F(A_F)
    ) u_a (
        .clk_i,
        .advance_i(advance),
        .exact_i(exact_a),
        .value_o(a),
        .saturated_o(a_saturated)
    );
    lamafd_delay #(
        .WIDTH(1 + 2 * A_W),
        .DEPTH(W_AT - A_AT)
    ) u_await_w (
        .clk_i,
        .advance_i(advance),
        .data_i({a_saturated, a}),
        .data_o({a_saturated_at_w, a_at_w})
    );

    if (TRACKED) begin : g_measured_w
      logic [2*A_W-1:0] re_squared, im_squared;

      lamafd_multiply #(
          .LEFT_W (A_W),
          .RIGHT_W(A_W)
      ) u_re (
          .clk_i,
          .advance_i(advance),
          .left_i(a[0+:A_W]),
          .right_i(a[0+:A_W]),
          .product_o(re_squared)
      );
      lamafd_multiply #(
          .LEFT_W (A_W),
          .RIGHT_W(A_W)
      ) u_im (
          .clk_i,
          .advance_i(advance),
          .left_i(a[A_W+:A_W]),
          .right_i(a[A_W+:A_W]),
          .product_o(im_squared)
      );
      lamafd_narrow #(
          .SIGNED(0),
          .IN_W  (2 * A_W),
          .IN_F  (2 * A_F),
          .OUT_W (W_W),
          .OUT_F (W_F)
      ) u_w (
          .clk_i,
          .advance_i(advance),
          .exact_i(re_squared + im_squared),
          .value_o(w),
          .saturated_o(w_saturated)
      );
    end else begin : g_nominal_w
      logic padding;

      lamafd_delay #(
          .DEPTH(W_AT)
      ) u_padding (
          .clk_i,
          .advance_i(advance),
          .data_i({1'b0, column} >= (USER_W + 1)'(USERS)),
          .data_o(padding)
      );
      assign w = padding ? '0 : nominal_w;
      assign w_saturated = 1'b0;
    end

    assign entries[lane*ENTRY_W+:ENTRY_W] = {w, a_at_w};
    assign weights[lane*W_W+:W_W] = w;
    assign lane_saturated[lane] = a_saturated_at_w || w_saturated;
  end

  // Noise never rounds to 0, so that tau = 0 marks a silent user and nothing else.

  logic [GAIN_W-1:0] gain_at_noise, gain_out;
  logic [NOISE_W-1:0] noise, noise_out;
  logic gram_saturated, gain_saturated_at_noise, noise_saturated;

  lamafd_scale #(
      .LANES(1),
      .SIGNED(0),
      .IN_W(N0_W),
      .FACTOR_W(GAIN_W),
      .PRODUCT_F(N0_F + GAIN_F),
      .OUT_W(NOISE_W),
      .OUT_F(NOISE_F)
  ) u_noise (
      .clk_i,
      .advance_i(advance),
      .value_i(n0 | N0_W'(n0 == '0)),
      .factor_i(gain),
      .value_o(noise),
      .saturated_o(noise_saturated)
  );
  lamafd_delay #(
      .WIDTH(1 + GAIN_W),
      .DEPTH(NOISE_AT - GAIN_AT)
  ) u_await_noise (
      .clk_i,
      .advance_i(advance),
      .data_i({gain_saturated, gain}),
      .data_o({gain_saturated_at_noise, gain_at_noise})
  );
  lamafd_delay #(
      .WIDTH(NOISE_W + GAIN_W),
      .DEPTH(OUT_AT - NOISE_AT)
  ) u_scales (
      .clk_i,
      .advance_i(advance),
      .data_i({noise | NOISE_W'(noise == '0 && gain_at_noise != '0), gain_at_noise}),
      .data_o({noise_out, gain_out})
  );

  // Sum each row of W, and collect the row's saturations with it.

  logic [W_W+$clog2(LANES)-1:0] beat_sum;
  logic [ROW_SUM_W-1:0] row_sum_q;
  logic [INTERFERENCE_W-1:0] interference;
  logic sum_valid, sum_first, scale_saturated, entry_saturated;
  logic beat_saturated, row_saturated_q, row_saturated_2q, interference_saturated;

  assign beat_saturated = gram_saturated || scale_saturated || entry_saturated;

  lamafd_sum #(
      .TERMS (LANES),
      .WIDTH (W_W),
      .SIGNED(0)
  ) u_beat_sum (
      .clk_i,
      .advance_i(advance),
      .terms_i(weights),
      .sum_o(beat_sum)
  );
  lamafd_delay #(
      .WIDTH(3),
      .DEPTH(BEAT_SUM_AT)
  ) u_sum_control (
      .clk_i,
      .advance_i(advance),
      .data_i({in_valid_i, beat == '0, in_i.saturated}),
      .data_o({sum_valid, sum_first, gram_saturated})
  );
  lamafd_delay #(
      .DEPTH(BEAT_SUM_AT - NOISE_AT)
  ) u_scale_saturated (
      .clk_i,
      .advance_i(advance),
      .data_i(gain_saturated_at_noise || noise_saturated),
      .data_o(scale_saturated)
  );
  lamafd_delay #(
      .DEPTH(BEAT_SUM_AT - W_AT)
  ) u_entry_saturated (
      .clk_i,
      .advance_i(advance),
      .data_i(|lane_saturated),
      .data_o(entry_saturated)
  );

  always_ff @(posedge clk_i) begin
    if (advance && sum_valid) begin
      row_sum_q <= (sum_first ? '0 : row_sum_q) + ROW_SUM_W'(beat_sum);
      row_saturated_q <= (!sum_first && row_saturated_q) || beat_saturated;
    end
    if (advance) row_saturated_2q <= row_saturated_q;
  end

  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (ROW_SUM_W),
      .IN_F  (W_F),
      .OUT_W (INTERFERENCE_W),
      .OUT_F (INTERFERENCE_F)
  ) u_interference (
      .clk_i,
      .advance_i(advance),
      .exact_i(row_sum_q),
      .value_o(interference),
      .saturated_o(interference_saturated)
  );

  logic [LANES*ENTRY_W-1:0] entries_out;
  logic [LABEL_W-1:0] label;
  logic out_valid, row_ends, bad_frame;

  lamafd_valid #(
      .DEPTH(OUT_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (in_valid_i),
      .valid_o  (out_valid)
  );
  lamafd_delay #(
      .WIDTH(2 + LABEL_W),
      .DEPTH(OUT_AT)
  ) u_out_control (
      .clk_i,
      .advance_i(advance),
      .data_i({last_beat, in_i.label, in_i.bad_frame}),
      .data_o({row_ends, label, bad_frame})
  );
  lamafd_delay #(
      .WIDTH(LANES * ENTRY_W),
      .DEPTH(OUT_AT - W_AT)
  ) u_entries (
      .clk_i,
      .advance_i(advance),
      .data_i(entries),
      .data_o(entries_out)
  );
  lamafd_gather #(
      .WIDTH(LANES * ENTRY_W),
      .COUNT(LAMA_LANES / LANES)
  ) u_gather (
      .clk_i,
      .rst_i,
      .in_valid_i(out_valid && scales_ready_i),
      .in_ready_o(gather_ready),
      .in_last_i(row_ends),
      .in_i(entries_out),
      .out_valid_o(matrix_valid_o),
      .out_ready_i(matrix_ready_i),
      .out_o(matrix_o)
  );

  assign scales_valid_o = out_valid && row_ends && gather_ready;
  assign scales_o = {
    row_saturated_2q || interference_saturated, label, bad_frame, interference, noise_out, gain_out
  };
endmodule
