// m = H^H y: keeps each channel's H for all its vectors, and gives m one user a beat.
// A vector can start on the rows that have arrived, so y runs just behind H.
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
    input logic [USERS*2*H_W-1:0] h_i,
    input logic y_valid_i,
    output logic y_ready_o,
    input samples_t y_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output mrc_t out_o
);
  localparam int ROW_W = USERS * 2 * H_W;
  localparam int SUM_W = H_W + Y_W + $clog2(2 * ANTENNAS);
  localparam int SUMS_AT = 1 + dot_latency(2 * ANTENNAS_PER_BEAT);

  logic [ANTENNAS_PER_BEAT*ROW_W-1:0] new_rows, rows;
  logic new_rows_valid, new_rows_ready, available, first_beat, last_beat, advance, issue;

  assign y_ready_o = available && advance;
  assign issue = y_valid_i && y_ready_o;

  lamafd_gather #(
      .WIDTH(ROW_W),
      .COUNT(ANTENNAS_PER_BEAT)
  ) u_gather (
      .clk_i,
      .rst_i,
      .in_valid_i(h_valid_i),
      .in_ready_o(h_ready_o),
      .in_last_i(1'b0),
      .in_i(h_i),
      .out_valid_o(new_rows_valid),
      .out_ready_i(new_rows_ready),
      .out_o(new_rows)
  );
  lamafd_replay #(
      .WIDTH(ANTENNAS_PER_BEAT * ROW_W),
      .WORDS(ANTENNAS / ANTENNAS_PER_BEAT),
      .BANKS(CHANNEL_BANKS)
  ) u_channels (
      .clk_i,
      .rst_i,
      .in_valid_i(new_rows_valid),
      .in_ready_o(new_rows_ready),
      .in_i(new_rows),
      .available_o(available),
      .first_o(first_beat),
      .last_o(last_beat),
      .read_i(issue),
      .release_i(y_i.last),
      .data_o(rows)
  );

  logic [ANTENNAS_PER_BEAT*2*Y_W-1:0] y_q;
  logic [USERS*2*SUM_W-1:0] sums;
  logic [TAG_W+1:0] flags;
  logic valid_q, first_q, sums_valid;

  always_ff @(posedge clk_i) if (advance) {valid_q, first_q, y_q} <= {issue, first_beat, y_i.y};

  for (genvar user = 0; user < USERS; user++) begin : g_user
    logic [ANTENNAS_PER_BEAT*2*H_W-1:0] column;

    for (genvar antenna = 0; antenna < ANTENNAS_PER_BEAT; antenna++) begin : g_antenna
      assign column[antenna*2*H_W+:2*H_W] = rows[antenna*ROW_W+user*2*H_W+:2*H_W];
    end

    lamafd_complex_dot #(
        .TERMS(ANTENNAS_PER_BEAT),
        .LEFT_W(H_W),
        .RIGHT_W(Y_W),
        .SUM_W(SUM_W),
        .CONJUGATE(1)
    ) u_dot (
        .clk_i,
        .advance_i(advance),
        .valid_i(valid_q),
        .first_i(first_q),
        .left_i(column),
        .right_i(y_q),
        .sum_o(sums[user*2*SUM_W+:2*SUM_W])
    );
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
      .WIDTH(TAG_W + 2),
      .DEPTH(SUMS_AT)
  ) u_flags (
      .clk_i,
      .advance_i(advance),
      .data_i({y_i.bad_frame, y_i.last, y_i.tag}),
      .data_o(flags)
  );

  // The finished sums move to a shift register, which drains while the next vector accumulates.

  logic [USERS*2*SUM_W-1:0] waiting_sums_q;
  logic [USERS:0] waiting_q;  // a bit for each sum, and a 0 on top
  logic [TAG_W+1:0] waiting_flags_q, flags_q;
  logic [2*MRC_W-1:0] mrc;
  logic drain, can_load, load, mrc_valid, saturated;

  assign can_load = !waiting_q[0] || (!waiting_q[1] && drain);
  assign load = sums_valid && can_load;
  assign advance = !sums_valid || can_load;

  always_ff @(posedge clk_i) begin
    if (load) {waiting_flags_q, waiting_sums_q} <= {flags, sums};
    else if (drain) waiting_sums_q <= waiting_sums_q >> (2 * SUM_W);
    if (drain) flags_q <= waiting_flags_q;

    if (rst_i) waiting_q <= '0;
    else if (load) waiting_q <= {1'b0, {USERS{1'b1}}};
    else if (drain) waiting_q <= waiting_q >> 1;
  end

  lamafd_narrow #(
      .LANES(2),
      .IN_W (SUM_W),
      .IN_F (H_F + Y_F),
      .OUT_W(MRC_W),
      .OUT_F(MRC_F)
  ) u_mrc (
      .clk_i,
      .advance_i(drain),
      .exact_i(waiting_sums_q[2*SUM_W-1:0]),
      .value_o(mrc),
      .saturated_o(saturated)
  );
  lamafd_valid u_mrc_valid (
      .clk_i,
      .rst_i,
      .advance_i(drain),
      .valid_i  (waiting_q[0]),
      .valid_o  (mrc_valid)
  );
  lamafd_skid #(
      .WIDTH(FLAGS_W + 2 * MRC_W)
  ) u_out (
      .clk_i,
      .rst_i,
      .in_valid_i(mrc_valid),
      .in_ready_o(drain),
      .in_i({saturated, LABEL_W'(0), flags_q, mrc}),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
