// PD: puts a cluster's G on its link, and then each vector's m. The compact link takes half of G.
module lamafd_send_terms
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic gram_valid_i,
    output logic gram_ready_o,
    input gram_beat_t gram_i,
    input logic mrc_valid_i,
    output logic mrc_ready_o,
    input logic [LINK_USERS*MRC_BEAT_W-1:0] mrc_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output link_t out_o
);
  localparam int LANES_W = LINK_LANES * LINK_LANE_W;
  localparam int USER_LANES_W = LANES_PER_USER * LINK_LANE_W;

  logic [LINK_USERS*USER_LANES_W-1:0] vector_lanes;
  logic [LINK_USERS*FLAGS_W-1:0] user_flags;
  logic [LANES_W-1:0] gram_lanes;
  logic in_gram, users_valid;
  logic [(LINK_LANES-1)*GRAM_W-1:0] entries;
  logic [LINK_USERS*MRC_BEAT_W-1:0] waiting;

  // Buffers m, so that MRC need not stall while G is on the link.
  lamafd_fifo #(
      .WIDTH(LINK_USERS * MRC_BEAT_W),
      .DEPTH(WAITING_VECTORS * LINK_BEATS)
  ) u_waiting (
      .clk_i,
      .rst_i,
      .in_valid_i(mrc_valid_i),
      .in_ready_o(mrc_ready_o),
      .in_i(mrc_i),
      .out_valid_o(users_valid),
      .out_ready_i(out_ready_i && !in_gram),
      .out_o(waiting)
  );

  assign gram_ready_o = out_ready_i && in_gram;
  assign out_valid_o  = in_gram ? gram_valid_i : users_valid;

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    mrc_beat_t user;
    logic signed [MRC_W-1:0] re, im;

    assign user = waiting[user_lane*MRC_BEAT_W+:MRC_BEAT_W];
    assign {im, re} = user.mrc;
    assign vector_lanes[user_lane*USER_LANES_W+:USER_LANES_W] = USER_LANES_W'({
      LINK_LANE_W'(im), LINK_LANE_W'(re)
    });
    assign user_flags[user_lane*FLAGS_W+:FLAGS_W] = user.flags;
  end

  if (COMPACT) begin : g_half
    logic [NORMALISE_LANES*GRAM_W-1:0] half;

    assign entries = ((LINK_LANES - 1) * GRAM_W)'(half);

    lamafd_half_gram u_half_gram (
        .clk_i,
        .rst_i,
        .step_i(gram_valid_i && gram_ready_o),
        .gram_i(gram_i.gram),
        .half_o(half)
    );
  end else begin : g_whole
    assign entries = ((LINK_LANES - 1) * GRAM_W)'(gram_i.gram);
  end

  for (genvar lane = 0; lane < LINK_LANES - 1; lane++) begin : g_lane
    logic signed [GRAM_W-1:0] entry;

    assign entry = entries[lane*GRAM_W+:GRAM_W];
    assign gram_lanes[lane*LINK_LANE_W+:LINK_LANE_W] = LINK_LANE_W'(entry);
  end

  // The last lane has the row's diagonal entry or the number of antennas, from which d follows.
  assign gram_lanes[LANES_W-1-:LINK_LANE_W] =
      TRACKED && !COMPACT ? LINK_LANE_W'(gram_i.diagonal) : LINK_LANE_W'(gram_i.antennas);

  lamafd_sender u_sender (
      .clk_i,
      .rst_i,
      .step_i(out_valid_o && out_ready_i),
      .gram_i,
      .gram_lanes_i(gram_lanes),
      .vector_lanes_i(vector_lanes),
      .user_flags_i(user_flags),
      .in_gram_o(in_gram),
      .out_o
  );
endmodule
