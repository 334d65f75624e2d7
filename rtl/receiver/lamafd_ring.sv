// The addresses of a ring buffer of frames of any lengths. A frame is written in order.
// Once it is whole, the reader takes its words in any order, and releases it with its last word.
module lamafd_ring #(
    parameter int ADDRESS_W = 4,
    parameter int READ_BY   = 1   // the last step after offset_i in which a memory reads that word
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic in_last_i,
    output logic [ADDRESS_W-1:0] write_address_o,
    output logic available_o,  // a whole frame
    input logic [ADDRESS_W-1:0] offset_i,  // of a word in that frame
    input logic release_i,  // only while available_o, and offset_i is the frame's last
    output logic [ADDRESS_W-1:0] read_address_o  // follows offset_i by one cycle
);
  logic [ADDRESS_W-1:0] first_q, limit_q, freed_address;
  logic write, frees, unused_room;

  assign write = in_valid_i && in_ready_o;

  lamafd_occupancy #(
      .MOST(1 << ADDRESS_W)
  ) u_frames (
      .clk_i,
      .rst_i,
      .comes_i(write && in_last_i),
      .goes_i (release_i),
      .room_o (unused_room),
      .any_o  (available_o)
  );
  lamafd_valid #(
      .DEPTH(READ_BY)
  ) u_frees (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (release_i),
      .valid_o  (frees)
  );
  lamafd_delay #(
      .WIDTH(ADDRESS_W),
      .DEPTH(READ_BY - 1)
  ) u_freed (
      .clk_i,
      .advance_i(1'b1),
      .data_i(read_address_o),
      .data_o(freed_address)
  );

  // limit_q is the last address that the writer may use.
  always_ff @(posedge clk_i) begin
    read_address_o <= first_q + offset_i;

    if (rst_i) begin
      {write_address_o, first_q} <= '0;
      {limit_q, in_ready_o} <= '1;
    end else begin
      if (write) write_address_o <= write_address_o + 1'b1;
      if (release_i) first_q <= first_q + offset_i + 1'b1;
      if (frees) limit_q <= freed_address;

      if (frees) in_ready_o <= 1'b1;
      else if (write) in_ready_o <= write_address_o != limit_q;
    end
  end
endmodule
