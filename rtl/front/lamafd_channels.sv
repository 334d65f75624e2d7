// Keeps CHANNEL_BANKS channels' H for lamafd_mrc, ANTENNAS_PER_BEAT rows a word. The reader's ports
// are those of lamafd_replay. For lamafd_winograd, a word also has each user's correction p, summed
// up to and including its rows.
module lamafd_channels
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = 4,
    parameter int SUM_W = 20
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
    output logic [ANTENNAS_PER_BEAT*USERS*2*H_W-1:0] rows_o,
    output logic [USERS*SUM_W-1:0] p_o
);
  localparam int ENTRIES_W = USERS * 2 * H_W;
  localparam int ROWS_W = ANTENNAS_PER_BEAT * ENTRIES_W;
  localparam int WORD_W = ROWS_W + (WINOGRAD ? USERS * SUM_W : 0);

  logic [ENTRIES_W-1:0] row;
  logic [ROWS_W-1:0] new_rows;
  logic [WORD_W-1:0] new_word, word;
  logic row_valid, new_word_valid, new_word_ready;

  assign rows_o = word[0+:ROWS_W];

  if (WINOGRAD) begin : g_corrected
    logic [index_width(ANTENNAS)-1:0] antenna;
    logic [USERS*SUM_W-1:0] p, p_q;
    logic unused_last;

    always_ff @(posedge clk_i) if (in_ready_o) p_q <= p;
    assign new_word = {p_q, new_rows};
    assign p_o = word[ROWS_W+:USERS*SUM_W];

    lamafd_counter #(
        .COUNT(ANTENNAS)
    ) u_antenna (
        .clk_i,
        .rst_i,
        .step_i (in_valid_i && in_ready_o),
        .count_o(antenna),
        .last_o (unused_last)
    );
    for (genvar user = 0; user < USERS; user++) begin : g_user
      lamafd_correction #(
          .WIDTH(H_W),
          .SUM_W(SUM_W)
      ) u_p (
          .clk_i,
          .advance_i(in_ready_o),
          .valid_i(in_valid_i),
          .first_i(antenna == '0),
          .values_i(in_i[user*2*H_W+:2*H_W]),
          .sum_o(p[user*SUM_W+:SUM_W])
      );
    end
    lamafd_delay #(
        .WIDTH(ENTRIES_W),
        .DEPTH(dot_latency(1))
    ) u_await_p (
        .clk_i,
        .advance_i(in_ready_o),
        .data_i(in_i),
        .data_o(row)
    );
    lamafd_valid #(
        .DEPTH(dot_latency(1))
    ) u_valid (
        .clk_i,
        .rst_i,
        .advance_i(in_ready_o),
        .valid_i  (in_valid_i),
        .valid_o  (row_valid)
    );
  end else begin : g_plain
    assign {row_valid, row} = {in_valid_i, in_i};
    assign new_word = new_rows;
    assign p_o = '0;
  end

  lamafd_upsize #(
      .WIDTH(ENTRIES_W),
      .COUNT(ANTENNAS_PER_BEAT)
  ) u_upsize (
      .clk_i,
      .rst_i,
      .in_valid_i(row_valid),
      .in_ready_o,
      .in_last_i(1'b0),
      .in_i(row),
      .out_valid_o(new_word_valid),
      .out_ready_i(new_word_ready),
      .out_o(new_rows)
  );
  lamafd_replay #(
      .WIDTH(WORD_W),
      .WORDS(ANTENNAS / ANTENNAS_PER_BEAT),
      .BANKS(CHANNEL_BANKS)
  ) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i(new_word_valid),
      .in_ready_o(new_word_ready),
      .in_i(new_word),
      .available_o,
      .first_o,
      .last_o,
      .read_i,
      .release_i,
      .data_o(word)
  );
endmodule
