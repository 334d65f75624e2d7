// A lamafd_replay for each user of a beat. It takes a channel one user's row after another, and
// gives the rows of a beat's users side by side. The rows of one beat must have equally many words.
// User lanes past the last user are 0.
module lamafd_lane_replay
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int WORDS = 3,  // of a channel, for one user lane
    parameter int BANKS = 2,
    parameter int HOLDS = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic in_row_ends_i,
    input logic [WIDTH-1:0] in_i,
    output logic available_o,
    output logic last_o,
    input logic read_i,
    input logic release_i,
    output logic [USERS_PER_BEAT*WIDTH-1:0] data_o
);
  logic [index_width(USERS)-1:0] unused_user;
  logic [index_width(USERS_PER_BEAT)-1:0] filling;
  logic [USERS_PER_BEAT-1:0] chosen, ready, available, last, unused_first;
  logic take, last_user, unused_last_user_lane;

  assign in_ready_o = (chosen & ~ready) == '0;
  assign take = in_valid_i && in_ready_o;
  assign available_o = &available;
  assign last_o = &last;

  lamafd_counter #(
      .COUNT(USERS)
  ) u_user (
      .clk_i,
      .rst_i,
      .step_i (take && in_row_ends_i),
      .count_o(unused_user),
      .last_o (last_user)
  );
  lamafd_counter #(
      .COUNT(USERS_PER_BEAT)
  ) u_filling (
      .clk_i,
      .rst_i  (rst_i || (take && in_row_ends_i && last_user)),
      .step_i (take && in_row_ends_i),
      .count_o(filling),
      .last_o (unused_last_user_lane)
  );

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    logic empty;

    assign empty = is_empty(user_lane, USERS_PER_BEAT, last_user);
    assign chosen[user_lane] = USERS_PER_BEAT == 1 || empty || 32'(filling) == user_lane;

    lamafd_replay #(
        .WIDTH(WIDTH),
        .WORDS(WORDS),
        .BANKS(BANKS),
        .HOLDS(HOLDS)
    ) u_rows (
        .clk_i,
        .rst_i,
        .in_valid_i(take && chosen[user_lane]),
        .in_ready_o(ready[user_lane]),
        .in_i(empty ? WIDTH'(0) : in_i),
        .available_o(available[user_lane]),
        .first_o(unused_first[user_lane]),
        .last_o(last[user_lane]),
        .read_i,
        .release_i,
        .data_o(data_o[user_lane*WIDTH+:WIDTH])
    );
  end
endmodule
