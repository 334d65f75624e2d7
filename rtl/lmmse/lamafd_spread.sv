// The diagonal of the inverse K = (G + N0 I)^-1: the sum of |L^-1|^2 / pivot down each column.
// lamafd_reliability turns it into each user's bias correction and error variance.
//
//   step        what is ready
//   1           a word of L^-1, with fewer bits
//   SQUARE_AT   the entries' squared magnitudes
//   + 1         the same, rounded
//   TERMS_AT    the same, over the row's pivot
module lamafd_spread
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input factor_word_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output reliability_t out_o
);
  localparam int LANES = SPREAD_LANES;
  localparam int SQUARE_W = 2 * ROUGH_W;
  localparam int SQUARE_AT = 1 + MULTIPLY_LATENCY + 1;
  localparam int TERMS_AT = SQUARE_AT + 1 + DIVIDE_LATENCY;

  divisor_t pivot;
  logic [LANES*2*ROUGH_W-1:0] rough;
  logic [LANES*SQUARE_W-1:0] squares;
  logic [LANES*ENERGY_W-1:0] energies;
  logic [LANES*SPREAD_W-1:0] terms;
  logic [2:0] unused_saturated;  // the user is then flagged anyway, by its large diag(K)

  lamafd_narrow #(
      .LANES(2 * LANES),
      .IN_W (FACTOR_W),
      .IN_F (FACTOR_F),
      .OUT_W(ROUGH_W),
      .OUT_F(ROUGH_F)
  ) u_rough (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(in_i.entries),
      .value_o(rough),
      .saturated_o(unused_saturated[0])
  );

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [2*SQUARE_W-1:0] parts;
    logic [  SQUARE_W-1:0] square_q;

    for (genvar part = 0; part < 2; part++) begin : g_part
      lamafd_multiply #(
          .LEFT_W (ROUGH_W),
          .RIGHT_W(ROUGH_W)
      ) u_square (
          .clk_i,
          .advance_i(1'b1),
          .left_i(rough[(2*lane+part)*ROUGH_W+:ROUGH_W]),
          .right_i(rough[(2*lane+part)*ROUGH_W+:ROUGH_W]),
          .product_o(parts[part*SQUARE_W+:SQUARE_W])
      );
    end

    always_ff @(posedge clk_i) square_q <= parts[0+:SQUARE_W] + parts[SQUARE_W+:SQUARE_W];
    assign squares[lane*SQUARE_W+:SQUARE_W] = square_q;
  end

  lamafd_narrow #(
      .LANES (LANES),
      .SIGNED(0),
      .IN_W  (SQUARE_W),
      .IN_F  (2 * ROUGH_F),
      .OUT_W (ENERGY_W),
      .OUT_F (ENERGY_F)
  ) u_energy (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(squares),
      .value_o(energies),
      .saturated_o(unused_saturated[1])
  );
  lamafd_delay #(
      .WIDTH(DIVISOR_W),
      .DEPTH(SQUARE_AT + 1),
      .FAST (1)
  ) u_await_energy (
      .clk_i,
      .advance_i(1'b1),
      .data_i(in_i.pivot),
      .data_o(pivot)
  );
  lamafd_divide #(
      .LANES(LANES),
      .SIGNED(0),
      .IN_W(ENERGY_W),
      .MANTISSA_W(PIVOT_RECIPROCAL_W),
      .PRODUCT_F(ENERGY_F + DIVISOR_F),
      .MOST(MOST_ZEROS),
      .AMOUNT_W(ZEROS_W),
      .OUT_W(SPREAD_W),
      .OUT_F(SPREAD_F)
  ) u_terms (
      .clk_i,
      .advance_i(1'b1),
      .value_i(energies),
      .mantissa_i(pivot.mantissa),
      .amount_i(pivot.zeros),
      .value_o(terms),
      .saturated_o(unused_saturated[2])
  );

  // The sums, and one user at a time from there on.

  note_t row_note, note;
  logic [SPREAD_W+$clog2(USERS)-1:0] sum;
  reliability_t result;
  logic row_saturated, row_broken, sum_valid, sum_ready, saturated, broken;

  lamafd_delay #(
      .WIDTH(NOTE_W + 2),
      .DEPTH(TERMS_AT)
  ) u_await_terms (
      .clk_i,
      .advance_i(1'b1),
      .data_i({in_i.note, in_i.saturated, in_i.broken}),
      .data_o({row_note, row_saturated, row_broken})
  );
  lamafd_columns #(
      .LANES  (LANES),
      .SIGNED (0),
      .TERM_W (SPREAD_W),
      .SIDE_W (NOTE_W + 1),
      .LATENCY(TERMS_AT)
  ) u_columns (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .terms_i(terms),
      .side_i({row_note, row_broken}),
      .saturated_i(row_saturated),
      .out_valid_o(sum_valid),
      .out_ready_i(sum_ready),
      .sum_o(sum),
      .side_o({note, broken}),
      .saturated_o(saturated)
  );
  lamafd_reliability u_reliability (
      .clk_i,
      .sum_i(sum),
      .note_i(note),
      .saturated_i(saturated),
      .broken_i(broken),
      .out_o(result)
  );
  lamafd_pipeline #(
      .WIDTH(RELIABILITY_W),
      .LATENCY(COLUMNS_LATENCY + RELIABILITY_LATENCY),
      .REGISTERED(0)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(sum_valid),
      .in_ready_o(sum_ready),
      .result_i  (result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
