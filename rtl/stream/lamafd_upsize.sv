// Packs COUNT items into a word, the first one lowest. in_last_i ends a word early, filled with 0.
module lamafd_upsize #(
    parameter int WIDTH = 8,
    parameter int COUNT = 3
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic in_last_i,
    input logic [WIDTH-1:0] in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [COUNT*WIDTH-1:0] out_o
);
  localparam logic [COUNT-1:0] FIRST_PIECE = 1;

  if (COUNT < 1) begin : g_bad_count
    initial $fatal(1, "COUNT must be at least 1.");
  end

  logic [COUNT-1:0] piece_q, next_piece;  // one-hot
  logic take, word_ends, full;

  assign in_ready_o = out_ready_i;  // even when empty, to keep the ready path short
  assign take = in_valid_i && in_ready_o;
  assign {full, next_piece} = {piece_q, 1'b0};
  assign word_ends = in_last_i || full;

  always_ff @(posedge clk_i) begin
    for (int piece = 0; piece < COUNT; piece++) begin
      if (take && piece_q[piece]) out_o[piece*WIDTH+:WIDTH] <= in_i;
      else if (take && piece_q[0]) out_o[piece*WIDTH+:WIDTH] <= '0;
    end

    if (rst_i) begin
      piece_q <= FIRST_PIECE;
      out_valid_o <= 1'b0;
    end else begin
      if (take) piece_q <= word_ends ? FIRST_PIECE : next_piece;
      if (in_ready_o) out_valid_o <= take && word_ends;
    end
  end
endmodule
