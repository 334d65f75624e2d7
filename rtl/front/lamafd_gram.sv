// The Gram matrix G = H^H H: takes a channel's rows of H, and gives the rows of G, NORMALISE_LANES
// entries a beat. Finished sums are kept in banks, so the array takes the next channel while one is
// read out. Winograd's corrections go to lamafd_mrc too, as soon as they are finished.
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
    output gram_beat_t out_o,
    output logic corrections_valid_o,
    input logic corrections_ready_i,
    output corrections_t corrections_o
);
  localparam int BEATS = ceil_div(USERS, NORMALISE_LANES);
  localparam int BEAT_W = index_width(BEATS);
  localparam int USER_W = index_width(USERS);
  localparam int SUM_W = 2 * H_W + 1 + index_width(ANTENNAS);  // G fits. M may wrap
  localparam int ROWS = GRAM_ROWS < USERS ? GRAM_ROWS : USERS;
  // The last antenna's terms start in this row of cells, and take so many cycles.
  localparam int SKEW = max(ANTENNAS - 1, 0) * USERS % ROWS;
  localparam int PARTS = ceil_div(SKEW + USERS, ROWS);
  localparam int PART_W = index_width(PARTS);
  localparam int BANKS = ANTENNAS >= ONE_BANK_ANTENNAS ? 1 : 2;
  localparam int READ_LATENCY = 5;

  if (ANTENNAS < 1) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be at least 1.");
  end

  if (NORMALISE_LANES > GRAM_ROWS) begin : g_bad_lanes
    initial $fatal(1, "NORMALISE_LANES must be at most GRAM_ROWS: a row of cells serves one lane.");
  end

  // Bank control, and the read-out's counters.

  logic [USER_W-1:0] row;
  logic [BEAT_W-1:0] beat;
  logic [PART_W-1:0] part;
  logic [HEADER_W:0] header_q[2];  // with bad_frame
  logic header_bank_q, store_bank_q, read_bank_q, reserves, store, last_part, finishes;
  logic bank_free, finished, room, corrections_room, read, last_beat, last_row, read_ends;
  logic unused_reserved, unused_room;

  assign finishes = store && last_part;
  assign read = room && finished;
  assign read_ends = read && last_beat && last_row;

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
  lamafd_occupancy #(
      .MOST(BANKS)
  ) u_reserved (
      .clk_i,
      .rst_i,
      .comes_i(reserves),
      .goes_i (read_ends),
      .room_o (bank_free),
      .any_o  (unused_reserved)
  );
  lamafd_occupancy #(
      .MOST(BANKS)
  ) u_finished (
      .clk_i,
      .rst_i,
      .comes_i(finishes),
      .goes_i (read_ends),
      .room_o (unused_room),
      .any_o  (finished)
  );

  always_ff @(posedge clk_i) begin
    if (reserves) header_q[header_bank_q] <= {in_i.bad_frame, in_i.header};
    if (rst_i) begin
      {header_bank_q, store_bank_q, read_bank_q} <= '0;
    end else begin
      header_bank_q <= header_bank_q ^ reserves;
      store_bank_q  <= store_bank_q ^ finishes;
      read_bank_q   <= read_bank_q ^ read_ends;
    end
  end

  gram_beat_t out;
  corrections_t corrections;
  logic [ROWS*(USERS+1)*SUM_W-1:0] sums;
  logic [NORMALISE_LANES*SUM_W-1:0] own, mirror, column_corrections;
  logic [SUM_W-1:0] row_correction, diagonal;
  logic corrections_valid;

  lamafd_gram_array #(
      .ANTENNAS(ANTENNAS),
      .ROWS(ROWS),
      .SUM_W(SUM_W),
      .PARTS(PARTS),
      .PART_W(PART_W)
  ) u_array (
      .clk_i,
      .rst_i,
      .h_valid_i(in_valid_i),
      .h_ready_o(in_ready_o),
      .h_i(in_i.h),
      .room_i(bank_free && corrections_room),
      .reserves_o(reserves),
      .store_o(store),
      .part_o(part),
      .last_part_o(last_part),
      .sums_o(sums)
  );
  lamafd_gram_store #(
      .ROWS  (ROWS),
      .SKEW  (SKEW),
      .BANKS (BANKS),
      .SUM_W (SUM_W),
      .PART_W(PART_W),
      .USER_W(USER_W),
      .BEAT_W(BEAT_W)
  ) u_store (
      .clk_i,
      .store_i(store),
      .store_bank_i(store_bank_q),
      .part_i(part),
      .sums_i(sums),
      .corrections_o(corrections.p),
      .read_bank_i(read_bank_q),
      .row_i(row),
      .beat_i(beat),
      .row_correction_o(row_correction),
      .column_corrections_o(column_corrections),
      .own_o(own),
      .mirror_o(mirror),
      .diagonal_o(diagonal)
  );
  lamafd_gram_readout #(
      .SUM_W (SUM_W),
      .USER_W(USER_W)
  ) u_readout (
      .clk_i,
      .row_i(row),
      .first_column_i(USER_W'(32'(beat) * NORMALISE_LANES)),
      .row_correction_i(row_correction),
      .column_corrections_i(column_corrections),
      .own_i(own),
      .mirror_i(mirror),
      .diagonal_i(diagonal),
      .gram_o(out.gram),
      .diagonal_o(out.diagonal),
      .saturated_o(out.saturated)
  );

  lamafd_valid #(
      .DEPTH(2)
  ) u_corrections_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (finishes),
      .valid_o  (corrections_valid)
  );
  // A channel's corrections wait here as long as its H waits in lamafd_mrc.
  lamafd_credit #(
      .WIDTH  (CORRECTIONS_W),
      .LATENCY(CHANNEL_BANKS)
  ) u_corrections (
      .clk_i,
      .rst_i,
      .room_o(corrections_room),
      .reserve_i(reserves),
      .in_valid_i(corrections_valid),
      .in_i(corrections),
      .out_valid_o(corrections_valid_o),
      .out_ready_i(corrections_ready_i),
      .out_o(corrections_o)
  );

  // Each row of G carries its user's modulation, clamped to the highest that the design supports.

  header_t header;
  label_t label;
  logic [MODULATION_W-1:0] asked;
  logic [USER_W-1:0] row_s1;
  logic valid, bad_frame;

  always_ff @(posedge clk_i) {row_s1, bad_frame, header} <= {row, header_q[read_bank_q]};

  assign asked = MODULATION_W'(header.modulations >> {row_s1, 1'b0});
  assign label.modulation = {1'b0, asked} > 3'(MODULATION) ? MODULATION_W'(MODULATION) : asked;
  assign label.number = header.number;
  assign out.antennas = PD && !TRACKED ? ANTENNAS_W'(ANTENNAS) : '0;

  lamafd_delay #(
      .WIDTH(LABEL_W + 1 + N0_W),
      .DEPTH(READ_LATENCY - 1)
  ) u_header (
      .clk_i,
      .advance_i(1'b1),
      .data_i({label, bad_frame, header.n0}),
      .data_o({out.label, out.bad_frame, out.n0})
  );
  lamafd_valid #(
      .DEPTH(READ_LATENCY)
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (read),
      .valid_o  (valid)
  );
  lamafd_credit #(
      .WIDTH  (GRAM_BEAT_W),
      .LATENCY(READ_LATENCY)
  ) u_out (
      .clk_i,
      .rst_i,
      .room_o(room),
      .reserve_i(read),
      .in_valid_i(valid),
      .in_i(out),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
