// One antenna's pilot, less a layer's phasor times its filtered channel. A CDM group's layers come
// one after another, so the exact difference so far waits in a memory outside.
//
// With the phasor c + jd and the channel a + jb, Gauss's method gives the negated product as
// -c (a + b) + b (c + d) + j (-c (a + b) + a (c - d)). All its adders lie in the DSP blocks.
//
//   step   what is ready
//   1      filtered_s1_i
//   2      a + b
//   4      -c (a + b)
//   5      the negated product
//   6      rest_s6_o
//   7      residual_s7_o
module lamafd_residual_lane
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic [2*FILTERED_W-1:0] filtered_s1_i,
    input logic [PHASOR_W:0] negated_s1_i,  // -c
    input logic [2*(PHASOR_W+1)-1:0] mixed_s2_i,  // {c - d, c + d}
    input logic first_s4_i,  // the layer is its group's first, and starts from the word
    input logic [2*GRID_WORD_W-1:0] word_s5_i,
    input logic [2*PILOT_REST_W-1:0] rest_s5_i,
    output logic [2*PILOT_REST_W-1:0] rest_s6_o,
    output logic [2*PILOT_RESIDUAL_W-1:0] residual_s7_o
);
  localparam int PRODUCT_F = FILTERED_F + PHASOR_F;
  localparam int OWN_W = FILTERED_W + PHASOR_W + 1;

  logic signed [FILTERED_W-1:0] a_s1, b_s1;
  logic signed [FILTERED_W:0] sum_s2;
  logic signed [PHASOR_W:0] negated_s2;
  (* use_dsp = "yes" *) logic signed [OWN_W:0] shared_s3;
  logic signed [OWN_W:0] shared_s4;
  logic first_s5, unused_saturated;

  assign {b_s1, a_s1} = filtered_s1_i;

  always_ff @(posedge clk_i) begin
    sum_s2 <= (FILTERED_W + 1)'(a_s1) + (FILTERED_W + 1)'(b_s1);
    negated_s2 <= negated_s1_i;
    shared_s3 <= sum_s2 * negated_s2;
    shared_s4 <= shared_s3;
  end

  lamafd_copy u_first (
      .clk_i,
      .data_i(first_s4_i),
      .data_o(first_s5)
  );

  for (genvar part = 0; part < 2; part++) begin : g_part
    logic signed [FILTERED_W-1:0] other_s2, other_s3;
    logic signed [PHASOR_W:0] mixed_s3;
    (* use_dsp = "yes" *) logic signed [OWN_W-1:0] own_s4;
    logic signed [OWN_W:0] product_s5;
    logic signed [GRID_WORD_W-1:0] word;
    logic [PILOT_REST_W-1:0] so_far, rest_s6;

    assign word = word_s5_i[part*GRID_WORD_W+:GRID_WORD_W];
    assign so_far = first_s5 ? PILOT_REST_W'(word) << (PILOT_REST_F - GRID_WORD_F) :
        rest_s5_i[part*PILOT_REST_W+:PILOT_REST_W];
    assign rest_s6_o[part*PILOT_REST_W+:PILOT_REST_W] = rest_s6;

    always_ff @(posedge clk_i) begin
      other_s2 <= part == 0 ? b_s1 : a_s1;
      other_s3 <= other_s2;
      mixed_s3 <= mixed_s2_i[part*(PHASOR_W+1)+:PHASOR_W+1];
      own_s4 <= other_s3 * mixed_s3;
      product_s5 <= shared_s4 + (OWN_W + 1)'(own_s4);
      rest_s6 <= (PILOT_REST_W'(product_s5) << (PILOT_REST_F - PRODUCT_F)) + so_far;
    end
  end

  lamafd_narrow #(
      .LANES(2),
      .IN_W (PILOT_REST_W),
      .IN_F (PILOT_REST_F),
      .OUT_W(PILOT_RESIDUAL_W),
      .OUT_F(PILOT_RESIDUAL_F)
  ) u_residual (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(rest_s6_o),
      .value_o(residual_s7_o),
      .saturated_o(unused_saturated)
  );
endmodule
