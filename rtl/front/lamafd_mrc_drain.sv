// Holds a vector's finished sums while the next vector accumulates, and gives them LINK_USERS a
// beat: less Winograd's corrections, and rounded.
//
// The pipeline never stalls. A beat of m is issued once it has a credit, from the cycle after ends_i
// on, and picks its users SUMS_AT steps later. The next vector may end with the last of those beats.
//
//   step          what is ready
//   SUMS_AT       the vector's sums, q, and this beat's p
//   SUMS_AT + 1   this beat's sums, and p + q and p - q
//   SUMS_AT + 2   m
//   ROUNDED_AT    the same, rounded
module lamafd_mrc_drain
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int SUM_W   = 20,
    parameter int SUMS_AT = 5
) (
    input logic clk_i,
    input logic rst_i,
    output logic drained_o,
    input logic ends_i,  // a vector's last beat enters lamafd_mrc. Only while drained_o
    input logic [TAG_W-1:0] tag_i,
    input logic last_i,
    input logic bad_frame_i,
    input logic [USERS*CORRECTION_W-1:0] p_i,
    input logic [USERS*2*SUM_W-1:0] sums_i,  // SUMS_AT cycles after ends_i
    input logic [SUM_W-1:0] q_i,  // the same
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [LINK_USERS*MRC_BEAT_W-1:0] out_o
);
  localparam int ROUNDED_AT = SUMS_AT + (WINOGRAD ? 3 : 2);
  localparam int BEAT_W = index_width(LINK_BEATS);
  localparam int SHARED_W = TAG_W + 2;
  localparam int OWN_W = 2 * MRC_W + 1;

  logic [BEAT_W-1:0] beat, early_beat;
  logic [SHARED_W-1:0] shared_q, shared, out_shared;
  logic [USERS*CORRECTION_W-1:0] p_q;
  logic [USERS*2*SUM_W-1:0] sums;
  logic [SUM_W-1:0] q_q;
  logic [LINK_USERS*OWN_W-1:0] own, out_own;
  logic draining_q, room, issue, last_beat, early_load, load_q, valid;

  assign issue = draining_q && room;
  assign drained_o = !draining_q || (room && last_beat);

  always_ff @(posedge clk_i) begin
    draining_q <= !rst_i && (ends_i || !drained_o);
    if (drained_o) {shared_q, p_q} <= {tag_i, last_i, bad_frame_i, p_i};
    load_q <= early_load;
    if (load_q) q_q <= q_i;
  end

  lamafd_counter #(
      .COUNT(LINK_BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (issue),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_delay #(
      .WIDTH(1 + BEAT_W),
      .DEPTH(SUMS_AT - 1)
  ) u_await_sums (
      .clk_i,
      .advance_i(1'b1),
      .data_i({ends_i, beat}),
      .data_o({early_load, early_beat})
  );

  for (genvar user = 0; user < USERS; user++) begin : g_user
    logic [2*SUM_W-1:0] sum_q;
    logic load;

    lamafd_copy u_load (
        .clk_i,
        .data_i(early_load),
        .data_o(load)
    );
    always_ff @(posedge clk_i) if (load) sum_q <= sums_i[user*2*SUM_W+:2*SUM_W];
    assign sums[user*2*SUM_W+:2*SUM_W] = sum_q;
  end

  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    logic [LINK_BEATS*2*SUM_W-1:0] lane_sums;
    logic [LINK_BEATS*CORRECTION_W-1:0] lane_p;
    logic [2*SUM_W-1:0] sum, sum_q, exact;
    logic [BEAT_W-1:0] late_beat;
    mrc_beat_t user;
    flags_t flags;

    // A lane past the last user repeats that user.
    for (genvar n = 0; n < LINK_BEATS; n++) begin : g_beat
      localparam int DUE = n * LINK_USERS + user_lane;
      localparam int USER = DUE < USERS ? DUE : USERS - 1;

      assign lane_sums[n*2*SUM_W+:2*SUM_W] = sums[USER*2*SUM_W+:2*SUM_W];
      assign lane_p[n*CORRECTION_W+:CORRECTION_W] = p_q[USER*CORRECTION_W+:CORRECTION_W];
    end

    lamafd_copy #(
        .WIDTH(BEAT_W)
    ) u_late_beat (
        .clk_i,
        .data_i(early_beat),
        .data_o(late_beat)
    );
    lamafd_pick #(
        .WIDTH(2 * SUM_W),
        .COUNT(LINK_BEATS)
    ) u_sum (
        .items_i(lane_sums),
        .index_i(late_beat),
        .item_o (sum)
    );
    always_ff @(posedge clk_i) sum_q <= sum;

    if (WINOGRAD) begin : g_corrected
      logic signed [CORRECTION_W-1:0] early_p, p;
      logic [SUM_W-1:0] of_re_q, of_im_q;
      logic unused_p;  // p may be wider than the result, whose bits its top ones cannot reach

      assign unused_p = ^p;

      lamafd_pick #(
          .WIDTH(CORRECTION_W),
          .COUNT(LINK_BEATS)
      ) u_p (
          .items_i(lane_p),
          .index_i(beat),
          .item_o (early_p)
      );
      lamafd_delay #(
          .WIDTH(CORRECTION_W),
          .DEPTH(SUMS_AT),
          .FAST (1)
      ) u_await_q (
          .clk_i,
          .advance_i(1'b1),
          .data_i(early_p),
          .data_o(p)
      );
      always_ff @(posedge clk_i) begin
        of_re_q <= SUM_W'(p) + q_q;
        of_im_q <= SUM_W'(p) - q_q;
        exact   <= {sum_q[SUM_W+:SUM_W] - of_im_q, sum_q[0+:SUM_W] - of_re_q};
      end
    end else begin : g_plain
      logic unused_corrections;

      assign unused_corrections = ^{lane_p, q_q};
      assign exact = sum_q;
    end

    lamafd_narrow #(
        .LANES(2),
        .IN_W (SUM_W),
        .IN_F (H_F + Y_F),
        .OUT_W(MRC_W),
        .OUT_F(MRC_F)
    ) u_mrc (
        .clk_i,
        .advance_i(1'b1),
        .exact_i(exact),
        .value_o(own[user_lane*OWN_W+:2*MRC_W]),
        .saturated_o(own[user_lane*OWN_W+2*MRC_W])
    );

    assign {flags.tag, flags.last, flags.bad_frame} = out_shared;
    assign flags.label = '0;
    assign flags.rotation = '0;
    assign {flags.saturated, user.mrc} = out_own[user_lane*OWN_W+:OWN_W];
    assign user.flags = flags;
    assign out_o[user_lane*MRC_BEAT_W+:MRC_BEAT_W] = user;
  end

  lamafd_valid #(
      .DEPTH(ROUNDED_AT)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (issue),
      .valid_o  (valid)
  );
  lamafd_delay #(
      .WIDTH(SHARED_W),
      .DEPTH(ROUNDED_AT)
  ) u_shared (
      .clk_i,
      .advance_i(1'b1),
      .data_i(shared_q),
      .data_o(shared)
  );
  lamafd_credit #(
      .WIDTH  (SHARED_W + LINK_USERS * OWN_W),
      .LATENCY(ROUNDED_AT)
  ) u_out (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(issue),
      .in_valid_i(valid),
      .in_i({shared, own}),
      .out_valid_o,
      .out_ready_i,
      .out_o({out_shared, out_own})
  );
endmodule
