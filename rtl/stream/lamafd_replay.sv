// A FIFO of BANKS frames of WORDS words, whose reader repeats a frame until it releases it.
// A word can be read as soon as it is written. data_o follows read_i by one cycle.
module lamafd_replay #(
    parameter int WIDTH = 8,
    parameter int WORDS = 3,
    parameter int BANKS = 2,
    parameter int HOLDS = 1   // data_o stays until the next read. That takes an enable for each bit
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

  localparam int DEPTH = max(BANKS * WORDS, 1);  // at least 1, so that the check below elaborates
  localparam int ADDRESS_W = index_width(DEPTH);

  if (WORDS < 1 || BANKS < 1) begin : g_bad_size
    initial $fatal(1, "WORDS and BANKS must each be at least 1.");
  end

  function automatic logic [ADDRESS_W-1:0] after(input logic [ADDRESS_W-1:0] address);
    after = address == ADDRESS_W'(DEPTH - 1) ? '0 : address + 1'b1;
  endfunction

  logic [WIDTH-1:0] memory[DEPTH];
  logic [ADDRESS_W-1:0] write_address_q, read_address_q, frame_address_q;
  logic [index_width(WORDS)-1:0] word;
  logic write, rewinds, frees;

  assign write   = in_valid_i && in_ready_o;
  assign rewinds = last_o && !release_i;
  assign frees   = last_o && release_i;
  assign first_o = word == '0;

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
    if (write) memory[write_address_q] <= in_i;
    if (read_i || HOLDS == 0) data_o <= memory[read_address_q];
  end

  // read_i and write come late in the cycle, so they only enable registers, and feed no adder.
  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {write_address_q, read_address_q, frame_address_q} <= '0;
      {in_ready_o, available_o} <= 2'b10;
    end else begin
      if (write) write_address_q <= after(write_address_q);
      if (read_i) read_address_q <= rewinds ? frame_address_q : after(read_address_q);
      if (read_i && frees) frame_address_q <= after(read_address_q);

      if (write) available_o <= 1'b1;
      else if (read_i) available_o <= rewinds || after(read_address_q) != write_address_q;
      if (read_i && frees) in_ready_o <= 1'b1;
      else if (write) in_ready_o <= after(write_address_q) != frame_address_q;
    end
  end
endmodule
