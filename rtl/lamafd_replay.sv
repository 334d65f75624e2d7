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
  logic [LEVEL_W-1:0] stored_q, unread_q, stored_step, unread_step;
  logic [ADDRESS_W-1:0] next_address;
  logic write, rewinds, frees, unused_wrap;

  assign write = in_valid_i && in_ready_o;
  assign rewinds = last_o && !release_i;
  assign frees = last_o && release_i;
  assign first_o = word == '0;
  assign next_address = rewinds ? read_address_q - ADDRESS_W'(WORDS - 1) :
      read_address_q == ADDRESS_W'(DEPTH - 1) ? '0 : read_address_q + 1'b1;

  // read_i and write come late in the cycle, so they choose among constants for a single adder.
  function automatic logic [LEVEL_W-1:0] step(input int by_read, input logic written);
    step = written ? LEVEL_W'(by_read + 1) : LEVEL_W'(by_read);
  endfunction

  assign stored_step = read_i && frees ? step(-WORDS, write) : step(0, write);
  assign unread_step = !read_i ? step(
      0, write
  ) : rewinds ? step(
      WORDS - 1, write
  ) : step(
      -1, write
  );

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
      {in_ready_o, available_o} <= 2'b10;
    end else begin
      if (read_i) read_address_q <= next_address;
      stored_q <= stored_q + stored_step;
      unread_q <= unread_q + unread_step;
      if (write) available_o <= 1'b1;
      else if (read_i) available_o <= rewinds || unread_q != LEVEL_W'(1);
      if (read_i && frees) in_ready_o <= 1'b1;
      else if (write && stored_q == LEVEL_W'(DEPTH - 1)) in_ready_o <= 1'b0;
    end
  end
endmodule
