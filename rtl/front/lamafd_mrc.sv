// Maximum-ratio combining, m = H^H y: keeps each channel's H for all its vectors, and gives m,
// LINK_USERS users a beat. A vector can start on the rows that have arrived, so y can follow H
// closely.
//
//   step      what is ready
//   1         a beat of y, and its rows of H from the memory
//   SUMS_AT   every user's sum so far
// A vector's sums then leave through a shift register, one rounding and a skid buffer.
module lamafd_mrc
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic h_valid_i,
    output logic h_ready_o,
    input row_t h_i,
    input logic y_valid_i,
    output logic y_ready_o,
    input samples_t y_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [LINK_USERS*MRC_BEAT_W-1:0] out_o
);
  localparam int ENTRIES_W = USERS * 2 * H_W;
  localparam int SUM_W = H_W + Y_W + $clog2(2 * ANTENNAS);
  localparam int SUMS_AT = 1 + (WINOGRAD ? WINOGRAD_LATENCY : dot_latency(2 * ANTENNAS_PER_BEAT));

  if (ANTENNAS % ANTENNAS_PER_BEAT != 0) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT.");
  end

  logic [ANTENNAS_PER_BEAT*ENTRIES_W-1:0] rows;
  logic [USERS*SUM_W-1:0] p;
  logic available, first_beat, last_beat, advance, issue;
  logic unused_header;  // it travels with G

  assign unused_header = ^{h_i.header, h_i.bad_frame};
  assign y_ready_o = available && advance;
  assign issue = y_valid_i && y_ready_o;

  lamafd_channels #(
      .ANTENNAS(ANTENNAS),
      .SUM_W(SUM_W)
  ) u_channels (
      .clk_i,
      .rst_i,
      .in_valid_i(h_valid_i),
      .in_ready_o(h_ready_o),
      .in_i(h_i.h),
      .available_o(available),
      .first_o(first_beat),
      .last_o(last_beat),
      .read_i(issue),
      .release_i(y_i.last),
      .rows_o(rows),
      .p_o(p)
  );

  logic [ANTENNAS_PER_BEAT*2*Y_W-1:0] y_s1;
  logic [USERS*2*SUM_W-1:0] sums;
  logic [SUM_W-1:0] q;
  flags_t in_flags, flags;
  logic valid_s1, first_s1, sums_valid;

  assign in_flags.tag = y_i.tag;
  assign in_flags.last = y_i.last;
  assign in_flags.bad_frame = y_i.bad_frame;
  assign in_flags.label = '0;
  assign in_flags.saturated = 1'b0;

  always_ff @(posedge clk_i) if (advance) {valid_s1, first_s1, y_s1} <= {issue, first_beat, y_i.y};

  if (WINOGRAD) begin : g_corrected
    logic [SUM_W-1:0] early_q;

    lamafd_correction #(
        .TERMS(ANTENNAS_PER_BEAT),
        .WIDTH(Y_W),
        .SUM_W(SUM_W)
    ) u_q (
        .clk_i,
        .advance_i(advance),
        .valid_i(valid_s1),
        .first_i(first_s1),
        .values_i(y_s1),
        .sum_o(early_q)
    );
    lamafd_delay #(
        .WIDTH(SUM_W),
        .DEPTH(WINOGRAD_LATENCY - 1 - dot_latency(ANTENNAS_PER_BEAT))
    ) u_await_sums (
        .clk_i,
        .advance_i(advance),
        .data_i(early_q),
        .data_o(q)
    );
  end else begin : g_plain
    logic unused_corrections;

    assign q = '0;
    assign unused_corrections = ^{p, q};
  end

  for (genvar user = 0; user < USERS; user++) begin : g_user
    logic [ANTENNAS_PER_BEAT*2*H_W-1:0] column;

    for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
      assign column[antenna*2*H_W+:2*H_W] = rows[antenna*ENTRIES_W+user*2*H_W+:2*H_W];
    end

    if (WINOGRAD) begin : g_two_products
      lamafd_winograd #(
          .SUM_W(SUM_W)
      ) u_dot (
          .clk_i,
          .advance_i(advance),
          .valid_i(valid_s1),
          .first_i(first_s1),
          .h_i(column),
          .y_i(y_s1),
          .p_i(p[user*SUM_W+:SUM_W]),
          .q_i(q),
          .sum_o(sums[user*2*SUM_W+:2*SUM_W])
      );
    end else begin : g_four_products
      lamafd_complex_dot #(
          .TERMS(ANTENNAS_PER_BEAT),
          .LEFT_W(H_W),
          .RIGHT_W(Y_W),
          .SUM_W(SUM_W),
          .CONJUGATE(1)
      ) u_dot (
          .clk_i,
          .advance_i(advance),
          .valid_i(valid_s1),
          .first_i(first_s1),
          .left_i(column),
          .right_i(y_s1),
          .sum_o(sums[user*2*SUM_W+:2*SUM_W])
      );
    end
  end

  lamafd_valid #(
      .DEPTH(SUMS_AT)
  ) u_sums_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (issue && last_beat),
      .valid_o  (sums_valid)
  );
  lamafd_delay #(
      .WIDTH(FLAGS_W),
      .DEPTH(SUMS_AT)
  ) u_flags (
      .clk_i,
      .advance_i(advance),
      .data_i(in_flags),
      .data_o(flags)
  );

  // The finished sums move to a shift register, which drains while the next vector accumulates.

  logic [USERS*2*SUM_W-1:0] waiting_sums_q;
  logic [LINK_BEATS:0] waiting_q;  // a bit for each beat, and a 0 on top
  flags_t waiting_flags_q, flags_q;
  logic [LINK_USERS*MRC_BEAT_W-1:0] out;
  logic drain, can_load, load, mrc_valid;

  assign can_load = !waiting_q[0] || (!waiting_q[1] && drain);
  assign load = sums_valid && can_load;
  assign advance = !sums_valid || can_load;

  always_ff @(posedge clk_i) begin
    if (load) {waiting_flags_q, waiting_sums_q} <= {flags, sums};
    else if (drain) waiting_sums_q <= waiting_sums_q >> (LINK_USERS * 2 * SUM_W);
    if (drain) flags_q <= waiting_flags_q;

    if (rst_i) waiting_q <= '0;
    else if (load) waiting_q <= {1'b0, {LINK_BEATS{1'b1}}};
    else if (drain) waiting_q <= waiting_q >> 1;
  end


  for (genvar user_lane = 0; user_lane < LINK_USERS; user_lane++) begin : g_user_lane
    mrc_beat_t user;
    logic saturated;

    assign user.flags = or_saturated(flags_q, saturated);
    assign out[user_lane*MRC_BEAT_W+:MRC_BEAT_W] = user;

    lamafd_narrow #(
        .LANES(2),
        .IN_W (SUM_W),
        .IN_F (H_F + Y_F),
        .OUT_W(MRC_W),
        .OUT_F(MRC_F)
    ) u_mrc (
        .clk_i,
        .advance_i(drain),
        .exact_i((2 * SUM_W)'(waiting_sums_q >> (user_lane * 2 * SUM_W))),
        .value_o(user.mrc),
        .saturated_o(saturated)
    );
  end
  lamafd_valid u_mrc_valid (
      .clk_i,
      .rst_i,
      .advance_i(drain),
      .valid_i  (waiting_q[0]),
      .valid_o  (mrc_valid)
  );
  lamafd_skid #(
      .WIDTH(LINK_USERS * MRC_BEAT_W)
  ) u_out (
      .clk_i,
      .rst_i,
      .in_valid_i(mrc_valid),
      .in_ready_o(drain),
      .in_i(out),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
