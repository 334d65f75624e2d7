// FD: puts a cluster's votes (rho z, rho) on its link, or for the compact link its z and rho.
// Latency 0.
module lamafd_send_vote
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [USERS_PER_BEAT*(COMPACT ? EQUALIZED_W : VOTE_W)-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  localparam int PART_W = COMPACT ? Z_W : WEIGHTED_W;
  localparam int RESULT_W = COMPACT ? EQUALIZED_W : VOTE_W;
  localparam int USER_LANES_W = LANES_PER_USER * LINK_LANE_W;

  logic [LINK_USERS*USER_LANES_W-1:0] vector_lanes;
  logic [LINK_USERS*FLAGS_W-1:0] user_flags;
  gram_beat_t no_gram;
  logic unused_in_gram;

  assign out_valid_o = in_valid_i;
  assign in_ready_o = out_ready_i;
  assign no_gram = '0;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    logic signed [PART_W-1:0] re, im;
    logic [RHO_W-1:0] rho;

    if (COMPACT) begin : g_estimate
      equalized_t user;

      assign user = in_i[user_lane*RESULT_W+:RESULT_W];
      assign {user_flags[user_lane*FLAGS_W+:FLAGS_W], rho, im, re} = {user.flags, user.rho, user.z};
    end else begin : g_vote
      vote_t user;

      assign user = in_i[user_lane*RESULT_W+:RESULT_W];
      assign {user_flags[user_lane*FLAGS_W+:FLAGS_W], rho, im, re} = {
        user.flags, user.rho, user.weighted
      };
    end

    assign vector_lanes[user_lane*USER_LANES_W+:USER_LANES_W] = {
      LINK_LANE_W'(rho), LINK_LANE_W'(im), LINK_LANE_W'(re)
    };
  end

  lamafd_sender u_sender (
      .clk_i,
      .rst_i,
      .step_i(out_valid_o && out_ready_i),
      .gram_i(no_gram),
      .gram_lanes_i((LINK_LANES * LINK_LANE_W)'(0)),
      .vector_lanes_i(vector_lanes),
      .user_flags_i(user_flags),
      .in_gram_o(unused_in_gram),
      .out_o
  );
endmodule
