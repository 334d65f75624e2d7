// A FIFO of BANKS frames of WORDS words, whose reader repeats a frame until it releases it.
// A word can be read as soon as it is written. data_o follows read_i by one cycle, and holds.
module lamafd_replay #(
    parameter int WIDTH = 8,
    parameter int WORDS = 3,
    parameter int BANKS = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [WIDTH-1:0] in_i,
    output logic available_o,  // the next word has been written
    output logic first_o,  // the next word starts its frame
    output logic last_o,  // the next word ends its frame
    input logic read_i,  // only while available_o
    input logic release_i,  // with the read of a frame's last word: go on to the next frame
    output logic [WIDTH-1:0] data_o
);
  import lamafd_types_pkg::*;

  localparam int DEPTH = BANKS * WORDS;
  localparam int ADDRESS_W = index_width(DEPTH);
  localparam int LEVEL_W = $clog2(DEPTH + 1);

  logic [WIDTH-1:0] memory[DEPTH];
  logic [ADDRESS_W-1:0] write_address, read_address_q;
  logic [index_width(WORDS)-1:0] word;
  logic [LEVEL_W-1:0] stored_q, unread_q, unread_step;
  logic write, rewind, free, unused_wrap;

  assign write = in_valid_i && in_ready_o;
  assign rewind = read_i && last_o && !release_i;
  assign free = read_i && last_o && release_i;
  assign first_o = word == '0;
  assign available_o = unread_q != '0;
  assign unread_step = rewind ? LEVEL_W'(WORDS - 1) : {LEVEL_W{read_i}};

  lamafd_counter #(
      .COUNT(DEPTH)
  ) u_write_address (
      .clk_i,
      .rst_i,
      .step_i (write),
      .count_o(write_address),
      .last_o (unused_wrap)
  );
  lamafd_counter #(
      .COUNT(WORDS)
  ) u_word (
      .clk_i,
      .rst_i,
      .step_i (read_i),
      .count_o(word),
      .last_o
  );

  always_ff @(posedge clk_i) begin
    if (write) memory[write_address] <= in_i;
    if (read_i) data_o <= memory[read_address_q];
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      read_address_q <= '0;
      stored_q <= '0;
      unread_q <= '0;
      in_ready_o <= 1'b1;
    end else begin
      if (rewind) read_address_q <= read_address_q - ADDRESS_W'(WORDS - 1);
      else if (free && read_address_q == ADDRESS_W'(DEPTH - 1)) read_address_q <= '0;
      else if (read_i) read_address_q <= read_address_q + 1'b1;
      stored_q <= stored_q + LEVEL_W'(write) - (free ? LEVEL_W'(WORDS) : '0);
      unread_q <= unread_q + LEVEL_W'(write) + unread_step;
      if (free) in_ready_o <= 1'b1;
      else if (write && stored_q == LEVEL_W'(DEPTH - 1)) in_ready_o <= 1'b0;
    end
  end
endmodule
