// FD: passes fusion's beats on, and reads each user's mean step from the z of an opening or a
// closing vector. It is the reverse of lamafd_send_offsets.
module lamafd_receive_offsets
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_offsets_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input fused_t in_i,
    output logic offsets_valid_o,
    input logic offsets_ready_i,
    output offset_group_t offsets_o,
    output logic out_valid_o,
    input logic out_ready_i,
    output fused_t out_o
);
  offset_group_t offsets;
  logic [USERS_PER_BEAT*2*Z_W-1:0] z;
  logic room;

  assign z = in_i.z;
  assign out_valid_o = in_valid_i && room;
  assign in_ready_o = out_ready_i && room;
  assign out_o = in_i;

  lamafd_pipeline #(
      .WIDTH  (USERS_PER_BEAT * OFFSET_W),
      .LATENCY(ADD_LATENCY)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(in_valid_i && out_ready_i && is_tone(in_i.tag)),
      .in_ready_o(room),
      .result_i(offsets),
      .out_valid_o(offsets_valid_o),
      .out_ready_i(offsets_ready_i),
      .out_o(offsets_o)
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    offset_t offset;
    logic unused_saturated;

    lamafd_add #(
        .LEFT_W (Z_W),
        .LEFT_F (Z_F + STEP_OCTAVES),
        .RIGHT_W(Z_W),
        .RIGHT_F(Z_F + PHASE_STEP_F - FINE_STEP_BITS),
        .OUT_W  (PHASE_STEP_W),
        .OUT_F  (PHASE_STEP_F)
    ) u_step (
        .clk_i,
        .advance_i(1'b1),
        .left_i(z[2*user_lane*Z_W+:Z_W]),
        .right_i(z[(2*user_lane+1)*Z_W+:Z_W]),
        .value_o(offset.step),
        .saturated_o(unused_saturated)
    );

    assign offset.weight = '0;
    assign offsets[user_lane*OFFSET_W+:OFFSET_W] = offset;
  end
endmodule
