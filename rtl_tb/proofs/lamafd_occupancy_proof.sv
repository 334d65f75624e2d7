// holds_o is 1 for ever, whatever the inputs do: the outputs tell the count of what is inside.
module lamafd_occupancy_proof #(
    parameter int MOST = 2
) (
    input  logic clk_i,
    input  logic rst_i,
    input  logic offered_i,
    input  logic wanted_i,
    output logic holds_o
);
  logic [7:0] count;
  logic started, room, any, comes, goes;

  assign comes = offered_i && room;
  assign goes  = wanted_i && any;

  lamafd_occupancy #(
      .MOST(MOST)
  ) u_buffer (
      .*,
      .comes_i(comes),
      .goes_i (goes),
      .room_o (room),
      .any_o  (any)
  );
  lamafd_queue u_queue (
      .*,
      .push_i(comes),
      .in_i('0),
      .pops_i(8'(goes)),
      .started_o(started),
      .count_o(count),
      .beats_o()
  );

  assign holds_o = !started ||
      (count <= MOST && room == (count < MOST) && any == (count > 0) && u_buffer.count_q == count);
endmodule
