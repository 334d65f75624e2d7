// The pilots wait here while the filter gathers its window. Only a CDM group's first layer needs
// their words, so those have a memory of their own, which is read when the pipeline gets that far.
module lamafd_received_fifo
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int BEATS = 1  // for a resource element's antennas
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input received_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output received_beat_t out_o,  // its words are 0
    output logic last_pilot_o,  // of its place
    input logic read_words_i,  // once for each beat of a first layer, after that has left
    output logic [ANTENNAS_PER_BEAT*2*GRID_WORD_W-1:0] words_o  // two cycles later
);
  localparam int WORDS_W = ANTENNAS_PER_BEAT * 2 * GRID_WORD_W;
  localparam int OTHERS_W = RECEIVED_BEAT_W - WORDS_W;
  // Two symbols have 12 pilots of a layer in a PRB, and 24 of all groups.
  localparam int BEATS_DEPTH = 1 << $clog2(RECEIVED_PRBS * 12 * MOST_LAYERS * BEATS);
  localparam int WORDS_DEPTH = 1 << $clog2(RECEIVED_PRBS * (MOST_LAYERS > 1 ? 24 : 12) * BEATS);

  logic [OTHERS_W-1:0] others;
  logic [ WORDS_W-1:0] words_s1;
  logic others_room, words_room, last_pilot, unused_available, unused_first, unused_last;

  assign in_ready_o = others_room && words_room;
  assign out_o = {others, WORDS_W'(0)};
  // It lies on subcarrier 7, 9 or 11 in type 2, and on 10 or 11 in type 1.
  assign last_pilot = in_i.dmrs.type_2 ? in_i.subcarrier >= 7 && in_i.subcarrier[0] :
      in_i.subcarrier >= 10;

  always_ff @(posedge clk_i) words_o <= words_s1;

  lamafd_fifo #(
      .WIDTH(1 + OTHERS_W),
      .DEPTH(BEATS_DEPTH)
  ) u_others (
      .clk_i,
      .rst_i,
      .in_valid_i(in_valid_i && words_room),
      .in_ready_o(others_room),
      .in_i({last_pilot, in_i[WORDS_W+:OTHERS_W]}),
      .out_valid_o,
      .out_ready_i,
      .out_o({last_pilot_o, others})
  );
  lamafd_replay #(
      .WIDTH(WORDS_W),
      .WORDS(1),
      .BANKS(WORDS_DEPTH),
      .HOLDS(0)
  ) u_words (
      .clk_i,
      .rst_i,
      .in_valid_i(in_valid_i && others_room && in_i.port.first_in_group),
      .in_ready_o(words_room),
      .in_i(in_i.words),
      .available_o(unused_available),
      .first_o(unused_first),
      .last_o(unused_last),
      .read_i(read_words_i),
      .release_i(1'b1),
      .data_o(words_s1)
  );
endmodule
