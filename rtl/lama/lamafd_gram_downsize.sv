// Cuts the beats of G into beats of ENTRY_LANES entries, which lie in the lowest lanes. It holds a
// whole matrix, so that the other readers of G need not wait.
module lamafd_gram_downsize
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input gram_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output gram_beat_t out_o
);
  localparam int PIECES = NORMALISE_LANES / ENTRY_LANES;
  localparam int PIECE_W = ENTRY_LANES * 2 * GRAM_W;

  gram_beat_t beat;
  logic [PIECES*PIECE_W-1:0] entries;
  logic [PIECES*GRAM_BEAT_W-1:0] pieces;
  logic valid, ready;

  assign entries = beat.gram;

  for (genvar index = 0; index < PIECES; index++) begin : g_piece
    gram_beat_t piece;
    logic [PIECES*PIECE_W-1:0] own;

    assign own = (PIECES * PIECE_W)'(entries[index*PIECE_W+:PIECE_W]);
    assign pieces[index*GRAM_BEAT_W+:GRAM_BEAT_W] = piece;

    always_comb begin
      piece = beat;
      piece.gram = own;
    end
  end

  lamafd_fifo #(
      .WIDTH(GRAM_BEAT_W),
      .DEPTH(USERS * ceil_div(USERS, NORMALISE_LANES))
  ) u_matrix (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .out_valid_o(valid),
      .out_ready_i(ready),
      .out_o(beat)
  );
  lamafd_downsize #(
      .WIDTH(GRAM_BEAT_W),
      .COUNT(PIECES),
      .ITEMS(ceil_div(USERS, ENTRY_LANES))
  ) u_downsize (
      .clk_i,
      .rst_i,
      .in_valid_i(valid),
      .in_ready_o(ready),
      .in_i(pieces),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
