// holds_o is 1 for ever, whatever the inputs do: each read gives the next word of the oldest frame
// that has not been released.
module lamafd_replay_proof #(
    parameter int WORDS = 3,
    parameter int BANKS = 2,
    parameter int HOLDS = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic [1:0] in_i,
    input logic wanted_i,
    input logic release_i,
    output logic holds_o
);
  localparam int DEPTH = WORDS * BANKS;

  logic [DEPTH-1:0][1:0] beats;
  logic [7:0] count, word_q, first;
  logic [1:0] data, due_q;
  logic started, in_ready, available, is_first, is_last, read, has_read_q, promise, invariant;

  assign read = wanted_i && available;

  lamafd_replay #(
      .WIDTH(2),
      .WORDS(WORDS),
      .BANKS(BANKS),
      .HOLDS(HOLDS)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .available_o(available),
      .first_o(is_first),
      .last_o(is_last),
      .read_i(read),
      .data_o(data)
  );
  lamafd_queue #(
      .DEPTH(DEPTH)
  ) u_queue (
      .*,
      .push_i(in_valid_i && in_ready),
      .pops_i(read && word_q == WORDS - 1 && release_i ? 8'(WORDS) : '0),
      .started_o(started),
      .count_o(count),
      .beats_o(beats)
  );

  always_ff @(posedge clk_i) begin
    if (rst_i) {word_q, has_read_q} <= '0;
    else if (read)
      {word_q, has_read_q, due_q} <= {(word_q + 8'd1) % 8'(WORDS), 1'b1, beats[word_q]};
    else if (HOLDS == 0) has_read_q <= 1'b0;
  end

  assign first = 8'(u_buffer.read_address_q) - word_q;
  assign promise = count <= DEPTH && in_ready == (count < DEPTH) &&
      available == (word_q < count) && is_first == (word_q == 0) &&
      is_last == (word_q == WORDS - 1) && (!has_read_q || data == due_q);

  always_comb begin  // for the induction
    invariant = first < DEPTH && first % 8'(WORDS) == 0 && word_q < WORDS && word_q <= count &&
        u_buffer.word == word_q && u_buffer.frame_address_q == first &&
        u_buffer.write_address_q == (first + count) % 8'(DEPTH);
    for (int i = 0; i < DEPTH; i++) begin
      if (i < count) invariant &= u_buffer.memory[(first+8'(i))%8'(DEPTH)] == beats[i];
    end
  end

  assign holds_o = !started || (promise && invariant);
endmodule
