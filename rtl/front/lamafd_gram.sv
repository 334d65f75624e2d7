// The Gram matrix G = H^H H: takes a channel's rows of H, and gives the rows of G, NORMALISE_LANES
// entries a beat. The array keeps finished sums in banks, so it takes the next channel while one is
// read out.
module lamafd_gram
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input row_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output gram_beat_t out_o
);
  localparam int BEATS = ceil_div(USERS, NORMALISE_LANES);
  localparam int USER_W = index_width(USERS);
  localparam int SUM_W = 2 * H_W + 1 + index_width(ANTENNAS);  // G fits. M may wrap
  localparam int READ_LATENCY = 5;
  localparam int BANKS = ANTENNAS >= ONE_BANK_ANTENNAS ? 1 : 2;

  if (ANTENNAS < 1) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be at least 1.");
  end

  // Bank control, and the read-out's counters.

  logic [USER_W-1:0] row, first_column;
  logic [index_width(BEATS)-1:0] beat;
  logic [1:0] reserved_q, finished_q;
  logic [HEADER_W:0] header_q[2];  // with bad_frame
  logic write_bank_q, read_bank_q, reserves, finishes;
  logic advance, read, last_beat, last_row, read_ends;

  assign read = advance && finished_q != 2'd0;
  assign read_ends = read && last_beat && last_row;
  assign first_column = USER_W'(32'(beat) * NORMALISE_LANES);

  lamafd_counter #(
      .COUNT(BEATS)
  ) u_beat (
      .clk_i,
      .rst_i,
      .step_i (read),
      .count_o(beat),
      .last_o (last_beat)
  );
  lamafd_counter #(
      .COUNT(USERS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (read && last_beat),
      .count_o(row),
      .last_o (last_row)
  );

  always_ff @(posedge clk_i) begin
    if (reserves) header_q[write_bank_q] <= {in_i.bad_frame, in_i.header};
    if (rst_i) begin
      {reserved_q, finished_q, write_bank_q, read_bank_q} <= '0;
    end else begin
      reserved_q   <= reserved_q + 2'(reserves) - 2'(read_ends);
      finished_q   <= finished_q + 2'(finishes) - 2'(read_ends);
      write_bank_q <= write_bank_q ^ reserves;
      read_bank_q  <= read_bank_q ^ read_ends;
    end
  end

  gram_beat_t out;
  logic [NORMALISE_LANES*SUM_W-1:0] own, mirror, column_corrections;
  logic [SUM_W-1:0] row_correction, diagonal;

  lamafd_gram_array #(
      .ANTENNAS(ANTENNAS),
      .BANKS(BANKS),
      .SUM_W(SUM_W),
      .USER_W(USER_W)
  ) u_array (
      .clk_i,
      .rst_i,
      .h_valid_i(in_valid_i),
      .h_ready_o(in_ready_o),
      .h_i(in_i.h),
      .bank_free_i(reserved_q != 2'(BANKS)),
      .write_bank_i(write_bank_q),
      .reserves_o(reserves),
      .finishes_o(finishes),
      .advance_i(advance),
      .read_bank_i(read_bank_q),
      .row_i(row),
      .column_i(first_column),
      .own_o(own),
      .mirror_o(mirror),
      .column_corrections_o(column_corrections),
      .row_correction_o(row_correction),
      .diagonal_o(diagonal)
  );
  lamafd_gram_readout #(
      .SUM_W (SUM_W),
      .USER_W(USER_W)
  ) u_readout (
      .clk_i,
      .advance_i(advance),
      .row_i(row),
      .first_column_i(first_column),
      .own_i(own),
      .mirror_i(mirror),
      .column_corrections_i(column_corrections),
      .row_correction_i(row_correction),
      .diagonal_i(diagonal),
      .gram_o(out.gram),
      .diagonal_o(out.diagonal),
      .saturated_o(out.saturated)
  );

  // Each row of G carries its user's modulation, clamped to the highest that the design supports.

  header_t header;
  label_t label;
  logic [MODULATION_W-1:0] asked;
  logic valid, bad_frame;

  assign {bad_frame, header} = header_q[read_bank_q];
  assign asked = MODULATION_W'(header.modulations >> {row, 1'b0});
  assign label.modulation = {1'b0, asked} > 3'(MODULATION) ? MODULATION_W'(MODULATION) : asked;
  assign label.number = header.number;
  assign out.antennas = PD && !TRACKED ? ANTENNAS_W'(ANTENNAS) : '0;

  lamafd_delay #(
      .WIDTH(LABEL_W + 1 + N0_W),
      .DEPTH(READ_LATENCY)
  ) u_header (
      .clk_i,
      .advance_i(advance),
      .data_i({label, bad_frame, header.n0}),
      .data_o({out.label, out.bad_frame, out.n0})
  );
  lamafd_valid #(
      .DEPTH(READ_LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(advance),
      .valid_i  (read),
      .valid_o  (valid)
  );
  lamafd_skid #(
      .WIDTH(GRAM_BEAT_W)
  ) u_out (
      .clk_i,
      .rst_i,
      .in_valid_i(valid),
      .in_ready_o(advance),
      .in_i(out),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
