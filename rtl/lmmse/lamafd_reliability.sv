// A user's bias correction and error variance, from its entry of diag(K), where K = (G + N0 I)^-1.
// L-MMSE has mu = 1 - N0 diag(K), unbias = 1/mu and tau = (1 - mu)/mu.
// ZF has unbias = 1 and tau = N0 diag(K). Latency RELIABILITY_LATENCY.
//
//   step           what is ready
//   1              diag(K), rounded
//   SHORTFALL_AT   N0 diag(K)
//   GAIN_AT        1/mu
//   UNBIAS_AT      the same, or 0 if the user is unheard: silent, faint or without a factor
//   TAU_AT         tau
//   OUT_AT         rho
module lamafd_reliability
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic [SPREAD_W+$clog2(USERS)-1:0] sum_i,
    input note_t note_i,
    input logic saturated_i,
    input logic broken_i,
    output reliability_t out_o
);
  localparam int SHORTFALL_AT = 1 + SCALE_LATENCY;
  localparam int GAIN_AT = SHORTFALL_AT + (REGULARISED ? ADD_LATENCY + RECIPROCAL_LATENCY : 0);
  localparam int UNBIAS_AT = GAIN_AT + 1;
  localparam int TAU_AT = UNBIAS_AT + SCALE_LATENCY;
  localparam int OUT_AT = RELIABILITY_LATENCY;

  note_t note_s1;
  logic [SPREAD_W-1:0] spread_s1;
  logic [SHORTFALL_W-1:0] shortfall, shortfall_at_unbias;
  logic [1:0] unused_saturated;
  logic saturated_s1, broken_s1, ill_conditioned, heard, saturated, unused_shift;

  always_ff @(posedge clk_i) begin
    {note_s1, saturated_s1, broken_s1} <= {note_i, saturated_i, broken_i};
  end

  assign ill_conditioned = spread_s1 > ILL_CONDITIONED_SPREAD - 1'b1 && !note_s1.silent;
  assign unused_shift = ^note_s1.shift;

  lamafd_narrow #(
      .SIGNED(0),
      .IN_W  (SPREAD_W + $clog2(USERS)),
      .IN_F  (SPREAD_F),
      .OUT_W (SPREAD_W),
      .OUT_F (SPREAD_F)
  ) u_spread (
      .clk_i,
      .advance_i(1'b1),
      .exact_i(sum_i),
      .value_o(spread_s1),
      .saturated_o(unused_saturated[0])
  );
  lamafd_scale #(
      .LANES(1),
      .SIGNED(0),
      .IN_W(SPREAD_W),
      .FACTOR_W(LOADING_W),
      .PRODUCT_F(SPREAD_F + LOADING_F),
      .OUT_W(SHORTFALL_W),
      .OUT_F(SHORTFALL_F)
  ) u_shortfall (
      .clk_i,
      .advance_i(1'b1),
      .value_i(spread_s1),
      .factor_i(note_s1.loading),
      .value_o(shortfall),
      .saturated_o(unused_saturated[1])
  );
  lamafd_delay #(
      .DEPTH(GAIN_AT - 1)
  ) u_heard (
      .clk_i,
      .advance_i(1'b1),
      .data_i(spread_s1 != '1 && !broken_s1 && !note_s1.silent),
      .data_o(heard)
  );

  // A user whose 1/mu is the largest that fits is so faint that z would stay biased.

  logic [UNBIAS_W-1:0] gain, unbias_q;

  always_ff @(posedge clk_i) unbias_q <= heard && !(REGULARISED && gain == '1) ? gain : '0;

  if (REGULARISED) begin : g_biased
    logic [SHORTFALL_W-1:0] mu;
    logic [RECIPROCAL_W-1:0] unused_mantissa;
    logic [$clog2(SHORTFALL_W)-1:0] unused_zeros;
    logic unused_mu_saturated, unused_gain_saturated;

    lamafd_add #(
        .SUBTRACT(1),
        .SIGNED(0),
        .LEFT_W(2),
        .LEFT_F(0),
        .RIGHT_W(SHORTFALL_W + 1),
        .RIGHT_F(SHORTFALL_F),
        .OUT_W(SHORTFALL_W),
        .OUT_F(SHORTFALL_F)
    ) u_mu (
        .clk_i,
        .advance_i(1'b1),
        .left_i(2'd1),
        .right_i({1'b0, shortfall}),
        .value_o(mu),
        .saturated_o(unused_mu_saturated)
    );
    lamafd_reciprocal #(
        .IN_W (SHORTFALL_W),
        .IN_F (SHORTFALL_F),
        .OUT_W(UNBIAS_W),
        .OUT_F(UNBIAS_F)
    ) u_gain (
        .clk_i,
        .advance_i(1'b1),
        .x_i(mu),
        .mantissa_o(unused_mantissa),
        .zeros_o(unused_zeros),
        .value_o(gain),
        .saturated_o(unused_gain_saturated)
    );
  end else begin : g_unbiased
    assign gain = UNBIAS_ONE;
  end

  // tau and rho.

  logic [TAU_W-1:0] tau;
  logic [UNBIAS_W-1:0] unbias_at_tau;
  logic tau_saturated, tau_saturated_out;

  lamafd_delay #(
      .WIDTH(SHORTFALL_W),
      .DEPTH(UNBIAS_AT - SHORTFALL_AT)
  ) u_await_unbias (
      .clk_i,
      .advance_i(1'b1),
      .data_i(shortfall),
      .data_o(shortfall_at_unbias)
  );
  lamafd_scale #(
      .LANES(1),
      .SIGNED(0),
      .IN_W(SHORTFALL_W),
      .FACTOR_W(UNBIAS_W),
      .PRODUCT_F(SHORTFALL_F + UNBIAS_F),
      .OUT_W(TAU_W),
      .OUT_F(TAU_F)
  ) u_tau (
      .clk_i,
      .advance_i(1'b1),
      .value_i(shortfall_at_unbias),
      .factor_i(unbias_q),
      .value_o(tau),
      .saturated_o(tau_saturated)
  );
  lamafd_delay #(
      .WIDTH(UNBIAS_W),
      .DEPTH(SCALE_LATENCY),
      .FAST (1)
  ) u_await_tau (
      .clk_i,
      .advance_i(1'b1),
      .data_i(unbias_q),
      .data_o(unbias_at_tau)
  );
  lamafd_rho u_rho (
      .clk_i,
      .tau_i  (tau),
      .heard_i(unbias_at_tau != '0),
      .tau_o  (out_o.tau),
      .rho_o  (out_o.rho)
  );

  // What is passed on.

  lamafd_delay #(
      .WIDTH(1 + UNBIAS_W),
      .DEPTH(OUT_AT - TAU_AT)
  ) u_unbias_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i({tau_saturated, unbias_at_tau}),
      .data_o({tau_saturated_out, out_o.unbias})
  );
  lamafd_delay #(
      .WIDTH(2 + LABEL_W),
      .DEPTH(OUT_AT - 1)
  ) u_passed_on (
      .clk_i,
      .advance_i(1'b1),
      .data_i({saturated_s1 || broken_s1 || ill_conditioned, note_s1.bad_frame, note_s1.label}),
      .data_o({saturated, out_o.bad_frame, out_o.label})
  );

  assign out_o.saturated = saturated || tau_saturated_out;
endmodule
