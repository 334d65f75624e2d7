// PD: rounds a cluster's G and m to the compact link's floating point.
//
//   step     what is ready
//   1        the beat, since the sender before it is combinational
//   OUT_AT   its mantissas and exponents
module lamafd_round_terms
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_compact_pkg::*;
(
    input  logic  clk_i,
    input  logic  rst_i,
    input  logic  in_valid_i,
    output logic  in_ready_o,
    input  link_t in_i,
    output logic  out_valid_o,
    input  logic  out_ready_i,
    output link_t out_o
);
  localparam int OUT_AT = 1 + FLOAT_LATENCY;

  logic [LANES_W-1:0] lanes, vector_lanes, gram_lanes;
  link_t result;
  logic result_valid, unused_high_bits;

  always_ff @(posedge clk_i) lanes <= in_i.lanes;
  assign unused_high_bits = ^lanes;

  logic [LINK_USERS*USER_LANES_W-1:0] used_lanes;

  assign vector_lanes = LANES_W'(used_lanes);

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    localparam int LSB = user_lane * USER_LANES_W;
    logic [LINK_MRC_W-1:0] re, im;
    logic [LINK_EXPONENT_W-1:0] exponent;

    assign used_lanes[user_lane*USER_LANES_W+:USER_LANES_W] = {
      LINK_LANE_W'(exponent), LINK_LANE_W'(im), LINK_LANE_W'(re)
    };

    lamafd_float #(
        .LANES(2),
        .IN_W (MRC_W),
        .OUT_W(LINK_MRC_W)
    ) u_mrc (
        .clk_i,
        .advance_i(1'b1),
        .value_i({lanes[LSB+LINK_LANE_W+:MRC_W], lanes[LSB+:MRC_W]}),
        .mantissa_o({im, re}),
        .exponent_o(exponent)
    );
  end

  for (genvar lane = 0; lane < LINK_LANES; lane++) begin : g_lane
    if (lane < NORMALISE_LANES) begin : g_entry
      logic [LINK_GRAM_W-1:0] mantissa;
      logic [LINK_EXPONENT_W-1:0] exponent;

      assign gram_lanes[lane*LINK_LANE_W+:LINK_LANE_W] = LINK_LANE_W'({exponent, mantissa});

      lamafd_float #(
          .IN_W (GRAM_W),
          .OUT_W(LINK_GRAM_W)
      ) u_gram (
          .clk_i,
          .advance_i(1'b1),
          .value_i(lanes[lane*LINK_LANE_W+:GRAM_W]),
          .mantissa_o(mantissa),
          .exponent_o(exponent)
      );
    end else begin : g_antennas
      lamafd_delay #(
          .WIDTH(LINK_LANE_W),
          .DEPTH(FLOAT_LATENCY)
      ) u_await_entries (
          .clk_i,
          .advance_i(1'b1),
          .data_i(lanes[lane*LINK_LANE_W+:LINK_LANE_W]),
          .data_o(gram_lanes[lane*LINK_LANE_W+:LINK_LANE_W])
      );
    end
  end

  lamafd_sideband #(
      .DEPTH(OUT_AT)
  ) u_sideband (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i(in_valid_i && in_ready_o),
      .in_i,
      .vector_lanes_i(vector_lanes),
      .gram_lanes_i(gram_lanes),
      .valid_o(result_valid),
      .out_o(result)
  );
  lamafd_credit #(
      .WIDTH(LINK_W),
      .LATENCY(OUT_AT),
      .REGISTERED(0)
  ) u_results (
      .clk_i,
      .rst_i,
      .room_o(in_ready_o),
      .reserve_i(in_valid_i && in_ready_o),
      .in_valid_i(result_valid),
      .in_i(result),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
