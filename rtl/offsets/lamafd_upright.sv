// Turns each user's z back by its rotation, which then leaves the flags.
module lamafd_upright
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input equalized_group_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output equalized_group_t out_o
);
  localparam int TURNED_W = 1 + 2 * Z_W;
  localparam int KEPT_FLAGS_W = FLAGS_W - ROTATION_BITS;  // the rotation has the highest bits
  localparam int KEPT_W = KEPT_FLAGS_W + RHO_W;

  logic [USERS_PER_BEAT*TURNED_W-1:0] turned, turned_out;
  logic [USERS_PER_BEAT*KEPT_W-1:0] kept, kept_out;
  logic room, kept_ready, take, unused_kept_valid;

  assign in_ready_o = room && kept_ready;
  assign take = in_valid_i && in_ready_o;

  lamafd_pipeline #(
      .WIDTH  (USERS_PER_BEAT * TURNED_W),
      .LATENCY(ROTATE_LATENCY)
  ) u_pipeline (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(room),
      .result_i(turned),
      .out_valid_o,
      .out_ready_i,
      .out_o(turned_out)
  );
  // The other fields wait in a FIFO of their own, which costs less than to delay them.
  lamafd_fifo #(
      .WIDTH(USERS_PER_BEAT * KEPT_W),
      .DEPTH(2 << $clog2(ROTATE_LATENCY + CREDIT_LATENCY))
  ) u_kept (
      .clk_i,
      .rst_i,
      .in_valid_i(take),
      .in_ready_o(kept_ready),
      .in_i(kept),
      .out_valid_o(unused_kept_valid),
      .out_ready_i(out_valid_o && out_ready_i),
      .out_o(kept_out)
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    equalized_t in, out;
    logic [KEPT_FLAGS_W-1:0] flags_in, flags;
    logic [ROTATION_BITS-1:0] rotation;
    logic saturated;

    assign in = in_i[user_lane*EQUALIZED_W+:EQUALIZED_W];
    assign {rotation, flags_in} = in.flags;
    assign kept[user_lane*KEPT_W+:KEPT_W] = {flags_in, in.rho};

    lamafd_rotate #(
        .WIDTH(Z_W),
        .BACK (1)
    ) u_z (
        .clk_i,
        .value_i(in.z),
        .rotation_i(rotation),
        .value_o(turned[user_lane*TURNED_W+:2*Z_W]),
        .saturated_o(turned[user_lane*TURNED_W+2*Z_W])
    );

    assign {flags, out.rho} = kept_out[user_lane*KEPT_W+:KEPT_W];
    assign {saturated, out.z} = turned_out[user_lane*TURNED_W+:TURNED_W];
    assign out.flags = or_saturated(FLAGS_W'(flags), saturated);
    assign out_o[user_lane*EQUALIZED_W+:EQUALIZED_W] = out;
  end
endmodule
