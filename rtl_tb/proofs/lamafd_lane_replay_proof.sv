// holds_o is 1 for ever, whatever the inputs do: each word that is taken goes to its user's lane,
// which has room, and the last user's words put zeros on the lanes after it. Each lane is a
// lamafd_replay, which has a proof of its own.
module lamafd_lane_replay_proof
  import lamafd_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    input logic in_row_ends_i,
    input logic [1:0] in_i,
    input logic read_i,
    input logic release_i,
    output logic holds_o
);
  logic [USERS_PER_BEAT-1:0] right;
  logic [7:0] user_q, own_user_lane;
  logic in_ready, take, invariant;
  logic started_q = 1'b0;

  assign take = in_valid_i && in_ready;
  assign own_user_lane = user_q % 8'(USERS_PER_BEAT);

  lamafd_lane_replay #(
      .WIDTH(2)
  ) u_buffer (
      .*,
      .in_ready_o(in_ready),
      .available_o(),
      .last_o(),
      .data_o()
  );

  always_ff @(posedge clk_i) begin
    started_q <= started_q || rst_i;
    user_q <= rst_i ? '0 : (user_q + 8'(take && in_row_ends_i)) % 8'(USERS);
  end

  for (genvar user_lane = 0; user_lane < USERS_PER_BEAT; user_lane++) begin : g_user_lane
    logic is_own, is_empty, written;

    assign is_own = own_user_lane == user_lane;
    assign is_empty = user_q == USERS - 1 && own_user_lane < user_lane;
    assign written = u_buffer.g_user_lane[user_lane].u_rows.write;
    assign right[user_lane] = written == (take && (is_own || is_empty)) &&
        (!written || u_buffer.g_user_lane[user_lane].u_rows.in_i == (is_own ? in_i : '0));
  end

  assign invariant = user_q < USERS && u_buffer.unused_user == user_q &&
      u_buffer.filling == own_user_lane && u_buffer.last_user == (user_q == USERS - 1) &&
      u_buffer.unused_last_user_lane == (own_user_lane == USERS_PER_BEAT - 1);
  assign holds_o = !started_q || (&right && invariant);
endmodule
