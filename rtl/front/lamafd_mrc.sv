// Maximum-ratio combining, m = H^H y: keeps each channel's H for all its vectors, and gives m,
// LINK_USERS users a beat. A vector can start on the rows that have arrived, so y can follow H
// closely. Its last beat waits for the channel's corrections, and for lamafd_mrc_drain.
//
//   step          what is ready
//   OPERANDS_AT   a beat of y, and its rows of H. With WINOGRAD, only those of its last antenna
//   SUMS_AT       every user's sum so far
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
    input logic corrections_valid_i,
    output logic corrections_ready_o,
    input corrections_t corrections_i,
    input logic y_valid_i,
    output logic y_ready_o,
    input samples_t y_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [LINK_USERS*MRC_BEAT_W-1:0] out_o
);
  localparam int TERMS = ANTENNAS_PER_BEAT;
  localparam int ENTRIES_W = USERS * 2 * H_W;
  localparam int SUM_W = H_W + Y_W + $clog2(2 * ANTENNAS);
  localparam int OPERANDS_AT = 2;
  localparam int SUMS_AT = OPERANDS_AT + (WINOGRAD ? CASCADE_LATENCY : dot_latency(2 * TERMS));
  localparam int CONTROL_AT = WINOGRAD ? SUMS_AT - 2 : OPERANDS_AT;

  if (ANTENNAS % ANTENNAS_PER_BEAT != 0) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT.");
  end

  logic [TERMS*ENTRIES_W-1:0] rows;
  logic [TERMS*2*Y_W-1:0] y;
  logic [USERS*2*SUM_W-1:0] sums;
  logic [SUM_W-1:0] q;
  logic available, first_beat, last_beat, drained, may_end, issue, ends, valid, first;
  logic unused_header;  // it travels with G

  assign unused_header = ^{h_i.header, h_i.bad_frame};
  assign may_end = drained && (corrections_valid_i || !WINOGRAD);
  assign y_ready_o = available && (!last_beat || may_end);
  assign issue = y_valid_i && y_ready_o;
  assign ends = issue && last_beat;
  assign corrections_ready_o = (ends && y_i.last) || !WINOGRAD;

  lamafd_channels #(
      .ANTENNAS(ANTENNAS),
      .SKEW(WINOGRAD ? 1 : 0)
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
      .rows_o(rows)
  );
  lamafd_delay #(
      .WIDTH(2),
      .DEPTH(CONTROL_AT)
  ) u_control (
      .clk_i,
      .advance_i(1'b1),
      .data_i({issue, first_beat}),
      .data_o({valid, first})
  );

  for (genvar term = 0; term < TERMS; term++) begin : g_sample
    lamafd_delay #(
        .WIDTH(2 * Y_W),
        .DEPTH(WINOGRAD ? TERMS - 1 - term : OPERANDS_AT),
        .FAST (WINOGRAD ? 0 : 1)
    ) u_await_row (
        .clk_i,
        .advance_i(1'b1),
        .data_i(y_i.y[term*2*Y_W+:2*Y_W]),
        .data_o(y[term*2*Y_W+:2*Y_W])
    );
  end

  if (WINOGRAD) begin : g_two_products
    lamafd_winograd #(
        .SUM_W(SUM_W)
    ) u_sums (
        .clk_i,
        .valid_i(valid),
        .first_i(first),
        .rows_i (rows),
        .y_i    (y),
        .sums_o (sums),
        .q_o    (q)
    );
  end else begin : g_four_products
    assign q = '0;

    for (genvar user = 0; user < USERS; user++) begin : g_user
      logic [TERMS*2*H_W-1:0] column;

      for (genvar term = 0; term < TERMS; term++) begin : g_term
        assign column[term*2*H_W+:2*H_W] = rows[term*ENTRIES_W+user*2*H_W+:2*H_W];
      end

      lamafd_complex_dot #(
          .TERMS(TERMS),
          .LEFT_W(H_W),
          .RIGHT_W(Y_W),
          .SUM_W(SUM_W),
          .CONJUGATE(1)
      ) u_dot (
          .clk_i,
          .advance_i(1'b1),
          .valid_i(valid),
          .first_i(first),
          .left_i(column),
          .right_i(y),
          .sum_o(sums[user*2*SUM_W+:2*SUM_W])
      );
    end
  end

  lamafd_mrc_drain #(
      .SUM_W  (SUM_W),
      .SUMS_AT(SUMS_AT)
  ) u_drain (
      .clk_i,
      .rst_i,
      .drained_o(drained),
      .ends_i(ends),
      .tag_i(y_i.tag),
      .last_i(y_i.last),
      .bad_frame_i(y_i.bad_frame),
      .p_i(corrections_i.p),
      .sums_i(sums),
      .q_i(q),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
