// Pairs each user of a vector with that user's record of the vector's channel. It holds the records
// of BANKS channels, which come one user a beat. The outputs are registers.
module lamafd_pair
  import lamafd_pkg::*;
#(
    parameter int CHANNEL_W = 8,
    parameter int ITEM_W = 8,
    parameter int BANKS = 2
) (
    input logic clk_i,
    input logic rst_i,
    input logic channel_valid_i,
    output logic channel_ready_o,
    input logic [CHANNEL_W-1:0] channel_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [USERS_PER_BEAT*ITEM_W-1:0] item_i,
    input logic last_i,  // the vector is its channel's last
    input logic advance_i,
    output logic taken_o,  // the outputs below hold a beat after this step
    output logic [USERS_PER_BEAT*CHANNEL_W-1:0] channel_o,
    output logic [USERS_PER_BEAT*ITEM_W-1:0] item_o
);
  logic available, unused_last;

  assign in_ready_o = available && advance_i;
  assign taken_o = in_valid_i && in_ready_o;

  always_ff @(posedge clk_i) if (advance_i) item_o <= item_i;

  lamafd_lane_replay #(
      .WIDTH(CHANNEL_W),
      .WORDS(USER_BEATS),
      .BANKS(BANKS)
  ) u_channels (
      .clk_i,
      .rst_i,
      .in_valid_i(channel_valid_i),
      .in_ready_o(channel_ready_o),
      .in_row_ends_i(1'b1),
      .in_i(channel_i),
      .available_o(available),
      .last_o(unused_last),
      .read_i(taken_o),
      .release_i(last_i),
      .data_o(channel_o)
  );
endmodule
