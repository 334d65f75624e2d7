// PD: converts a cluster's G and m from the compact link's floating point to fixed point.
// Latency 1.
module lamafd_widen_terms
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
  logic [LANES_W-1:0] lanes, vector_lanes, gram_lanes;
  logic advance, unused_high_bits;

  assign advance = out_ready_i;
  assign in_ready_o = advance;
  assign lanes = in_i.lanes;
  assign unused_high_bits = ^lanes;

  logic [LINK_USERS*USER_LANES_W-1:0] parts, parts_s1;
  logic [LANES_W-1:0] entries, entries_s1;

  always_ff @(posedge clk_i) if (advance) {parts_s1, entries_s1} <= {parts, entries};
  assign {vector_lanes, gram_lanes} = {LANES_W'(parts_s1), entries_s1};


  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    localparam int LSB = user_lane * USER_LANES_W;

    assign parts[LSB+2*LINK_LANE_W+:LINK_LANE_W] = '0;

    for (genvar part = 0; part < 2; part++) begin : g_part
      lamafd_unfloat #(
          .IN_W (LINK_MRC_W),
          .OUT_W(MRC_W)
      ) u_mrc (
          .mantissa_i(lanes[LSB+part*LINK_LANE_W+:LINK_MRC_W]),
          .exponent_i(lanes[LSB+2*LINK_LANE_W+:LINK_EXPONENT_W]),
          .lane_o(parts[LSB+part*LINK_LANE_W+:LINK_LANE_W])
      );
    end
  end

  for (genvar lane = 0; lane < LINK_LANES; lane++) begin : g_lane
    if (lane < NORMALISE_LANES) begin : g_entry
      lamafd_unfloat #(
          .IN_W (LINK_GRAM_W),
          .OUT_W(GRAM_W)
      ) u_gram (
          .mantissa_i(lanes[lane*LINK_LANE_W+:LINK_GRAM_W]),
          .exponent_i(lanes[lane*LINK_LANE_W+LINK_GRAM_W+:LINK_EXPONENT_W]),
          .lane_o(entries[lane*LINK_LANE_W+:LINK_LANE_W])
      );
    end else begin : g_antennas
      assign entries[lane*LINK_LANE_W+:LINK_LANE_W] = lanes[lane*LINK_LANE_W+:LINK_LANE_W];
    end
  end

  lamafd_sideband #(
      .DEPTH(1)
  ) u_sideband (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i(in_valid_i),
      .in_i,
      .vector_lanes_i(vector_lanes),
      .gram_lanes_i(gram_lanes),
      .valid_o(out_valid_o),
      .out_o
  );
endmodule
