// Keeps CHANNEL_BANKS channels' H for lamafd_mrc. The reader's ports are those of lamafd_replay, and
// a read gives the rows of a beat of y. Latency 2 for the beat's last row, and SKEW more for each
// row before it.
//
// Each row of a beat has a memory of its own, so that no address or enable serves more than one.
module lamafd_channels
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int SKEW = 0
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [USERS*2*H_W-1:0] in_i,
    output logic available_o,
    output logic first_o,
    output logic last_o,
    input logic read_i,
    input logic release_i,
    output logic [ANTENNAS_PER_BEAT*USERS*2*H_W-1:0] rows_o
);
  localparam int ROWS = ANTENNAS_PER_BEAT;
  localparam int ENTRIES_W = USERS * 2 * H_W;

  logic [index_width(ROWS)-1:0] turn;
  logic [ROWS-1:0] room, available, first, last, read, frees;
  logic unused_last_turn, unused_status;

  // The last row's memory is written last and read first, and the first row's is freed last.
  assign in_ready_o = room[0] || turn != '0;
  assign {available_o, first_o, last_o} = {available[ROWS-1], first[ROWS-1], last[ROWS-1]};
  assign unused_status = ^{room, available, first, last};

  lamafd_counter #(
      .COUNT(ROWS)
  ) u_turn (
      .clk_i,
      .rst_i,
      .step_i (in_valid_i && in_ready_o),
      .count_o(turn),
      .last_o (unused_last_turn)
  );

  for (genvar row = 0; row < ROWS; row++) begin : g_row
    logic [ENTRIES_W-1:0] entries_s1;
    // A block RAM's read leaves no time to set up a DSP block's register, so this one stays outside.
    (* keep = "true" *) logic [ENTRIES_W-1:0] entries_s2;
    logic offered;

    assign offered = in_valid_i && 32'(turn) == row;

    if (SKEW == 0 || row == ROWS - 1) begin : g_at_once
      assign {read[row], frees[row]} = {read_i, release_i};
    end else begin : g_later
      logic read_q, frees_q;

      always_ff @(posedge clk_i) {read_q, frees_q} <= {read[row+1] && !rst_i, frees[row+1]};
      assign {read[row], frees[row]} = {read_q, frees_q};
    end

    lamafd_replay #(
        .WIDTH(ENTRIES_W),
        .WORDS(ANTENNAS / ROWS),
        .BANKS(CHANNEL_BANKS),
        .HOLDS(0)
    ) u_rows (
        .clk_i,
        .rst_i,
        .in_valid_i(offered),
        .in_ready_o(room[row]),
        .in_i,
        .available_o(available[row]),
        .first_o(first[row]),
        .last_o(last[row]),
        .read_i(read[row]),
        .release_i(frees[row]),
        .data_o(entries_s1)
    );

    always_ff @(posedge clk_i) entries_s2 <= entries_s1;
    assign rows_o[row*ENTRIES_W+:ENTRIES_W] = entries_s2;
  end
endmodule
