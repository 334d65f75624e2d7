// FD: takes each user's sum(rho z) and sum(rho) off the last node's link. It is only wires.
module lamafd_receive_vote
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input link_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output votes_group_t out_o
);
  logic [LINK_LANES*LINK_LANE_W-1:0] lanes;
  logic unused;

  assign lanes = in_i.lanes;
  assign unused = ^{clk_i, rst_i, in_i, lanes};
  assign out_valid_o = in_valid_i;
  assign in_ready_o = out_ready_i;

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    localparam int LSB = user_lane * LANES_PER_USER * LINK_LANE_W;
    votes_t user;

    assign user.weighted = {lanes[LSB+LINK_LANE_W+:WEIGHTED_SUM_W], lanes[LSB+:WEIGHTED_SUM_W]};
    assign user.rho = lanes[LSB+2*LINK_LANE_W+:RHO_SUM_W];
    assign user.flags = flags_at(user_lane, in_i.flags);
    assign out_o[user_lane*VOTES_W+:VOTES_W] = user;
  end
endmodule
