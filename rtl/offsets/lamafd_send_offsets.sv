// FD: in an opening or a closing vector, a user's step takes the place of z and its weight that of
// rho. So fusion gives the clusters' weighted mean. The step's lowest FINE_STEP_BITS, which the
// link would lose in a real part, go in the imaginary one.
module lamafd_send_offsets
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_offsets_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic offsets_valid_i,
    output logic offsets_ready_o,
    input offset_group_t offsets_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input equalized_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output equalized_group_t out_o
);
  localparam logic [PHASE_STEP_W-1:0] FINE = PHASE_STEP_W'((1 << FINE_STEP_BITS) - 1);
  localparam int ESTIMATE_BITS = RHO_W + 2 * Z_W;

  equalized_t first;
  logic [USERS_PER_BEAT*ESTIMATE_BITS-1:0] rounded, waited;
  logic tone, rounded_valid, waited_valid, unused_fields;

  assign first = in_i[0+:EQUALIZED_W];
  assign tone = is_tone(first.flags.tag);
  assign unused_fields = ^first;
  assign out_valid_o = in_valid_i && (waited_valid || !tone);
  assign in_ready_o = out_ready_i && (waited_valid || !(in_valid_i && tone));

  lamafd_valid u_rounded (
      .clk_i,
      .rst_i,
      .advance_i(offsets_ready_o),
      .valid_i  (offsets_valid_i),
      .valid_o  (rounded_valid)
  );
  lamafd_fifo #(
      .WIDTH(USERS_PER_BEAT * ESTIMATE_BITS),
      .DEPTH(WAITING_OFFSETS)
  ) u_waiting (
      .clk_i,
      .rst_i,
      .in_valid_i(rounded_valid),
      .in_ready_o(offsets_ready_o),
      .in_i(rounded),
      .out_valid_o(waited_valid),
      .out_ready_i(in_valid_i && tone && out_ready_i),
      .out_o(waited)
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    offset_t offset;
    equalized_t in, out;
    flags_t given, flags;
    logic [2*Z_W-1:0] z;
    logic [RHO_W-1:0] weight_q;
    logic [1:0] unused_saturated;
    logic [ESTIMATE_BITS-1:0] standing_in;
    logic saturated;

    assign offset = offsets_i[user_lane*OFFSET_W+:OFFSET_W];
    always_ff @(posedge clk_i) if (offsets_ready_o) weight_q <= offset.weight;

    for (genvar part = 0; part < 2; part++) begin : g_part
      logic [PHASE_STEP_W-1:0] bits;

      assign bits = offset.step & (part == 0 ? ~FINE : FINE);

      lamafd_narrow #(
          .IN_W (PHASE_STEP_W),
          .IN_F (part == 0 ? PHASE_STEP_F - STEP_OCTAVES : FINE_STEP_BITS),
          .OUT_W(Z_W),
          .OUT_F(Z_F)
      ) u_z (
          .clk_i,
          .advance_i(offsets_ready_o),
          .exact_i(bits),
          .value_o(z[part*Z_W+:Z_W]),
          .saturated_o(unused_saturated[part])
      );
    end

    assign rounded[user_lane*ESTIMATE_BITS+:ESTIMATE_BITS] = {weight_q, z};
    assign in = in_i[user_lane*EQUALIZED_W+:EQUALIZED_W];
    assign standing_in = waited[user_lane*ESTIMATE_BITS+:ESTIMATE_BITS];
    assign given = in.flags;
    assign saturated = given.saturated && !tone;

    always_comb begin
      flags = given;
      flags.saturated = saturated;
    end

    assign {out.rho, out.z} = tone ? standing_in : {in.rho, in.z};
    assign out.flags = flags;
    assign out_o[user_lane*EQUALIZED_W+:EQUALIZED_W] = out;
  end
endmodule
