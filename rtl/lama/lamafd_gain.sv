// A user's gain, 1/d. lama-tracked measures d on the diagonal of G. Algorithm 1 takes it from the
// number of antennas, as it does its one entry of W. Latency GAIN_LATENCY.
module lamafd_gain
  import lamafd_pkg::*;
  import lamafd_lama_pkg::*;
#(
    // In FD, where the number of antennas is fixed.
    parameter int NOMINAL_GAIN = 1,
    parameter int NOMINAL_W = 1
) (
    input logic clk_i,
    input logic advance_i,
    input logic [GRAM_W-1:0] diagonal_i,
    input logic [ANTENNAS_W-1:0] antennas_i,
    output logic [GAIN_W-1:0] gain_o,
    output logic saturated_o,
    output logic [W_W-1:0] nominal_w_o  // ENTRY_LATENCY after gain_o
);
  if (NOMINAL_GAIN >> GAIN_W != 0 || NOMINAL_W >> W_W != 0) begin : g_bad_constants
    initial $fatal(1, "NOMINAL_GAIN and NOMINAL_W must fit the formats of gain and w.");
  end

  if (TRACKED) begin : g_measured
    logic [RECIPROCAL_W-1:0] unused_mantissa;
    logic [$clog2(GRAM_W)-1:0] unused_zeros;
    logic unused_antennas;

    assign unused_antennas = ^antennas_i;
    assign nominal_w_o = '0;

    lamafd_reciprocal #(
        .IN_W (GRAM_W),
        .IN_F (GRAM_F),
        .OUT_W(GAIN_W),
        .OUT_F(GAIN_F)
    ) u_reciprocal (
        .clk_i,
        .advance_i,
        .x_i(diagonal_i),
        .mantissa_o(unused_mantissa),
        .zeros_o(unused_zeros),
        .value_o(gain_o),
        .saturated_o
    );
  end else if (PD) begin : g_looked_up  // the antennas depend on the active clusters
    logic [W_W-1:0] w;
    logic unused_diagonal;

    assign unused_diagonal = ^diagonal_i;
    assign saturated_o = 1'b0;

    lamafd_rom #(
        .WIDTH(W_W + GAIN_W),
        .ADDRESS_W(ANTENNAS_W),
        .CONTENTS(NOMINAL_TABLE)
    ) u_nominal (
        .clk_i,
        .advance_i,
        .address_i(antennas_i),
        .data_o({w, gain_o})
    );
    lamafd_delay #(
        .WIDTH(W_W),
        .DEPTH(ENTRY_LATENCY)
    ) u_await_a (
        .clk_i,
        .advance_i,
        .data_i(w),
        .data_o(nominal_w_o)
    );
  end else begin : g_constant
    logic unused_inputs;

    assign unused_inputs = ^{clk_i, advance_i, antennas_i, diagonal_i};
    assign gain_o = GAIN_W'(NOMINAL_GAIN);
    assign saturated_o = 1'b0;
    assign nominal_w_o = W_W'(NOMINAL_W);
  end
endmodule
