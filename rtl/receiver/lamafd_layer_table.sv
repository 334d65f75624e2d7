// An entry for each layer of two allocations: the next one's are written while this one's are read.
// data_o follows layer_i by one cycle, for each of PORTS readers.
module lamafd_layer_table
  import lamafd_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int PORTS = 1
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input logic [WIDTH-1:0] in_i,
    input logic last_i,  // of the allocation's layers
    output logic available_o,  // all of an allocation's entries have been written
    input logic release_i,  // with its last read
    input logic [PORTS*LAYER_NUMBER_W-1:0] layer_i,
    output logic [PORTS*WIDTH-1:0] data_o
);
  (* ram_style = "distributed" *) logic [WIDTH-1:0] entries[2<<LAYER_NUMBER_W];
  logic [LAYER_NUMBER_W-1:0] layer_q;
  logic write, write_bank_q, read_bank_q;

  assign write = in_valid_i && in_ready_o;

  always_ff @(posedge clk_i) begin
    if (write) entries[{write_bank_q, layer_q}] <= in_i;
    for (int port = 0; port < PORTS; port++) begin
      data_o[port*WIDTH+:WIDTH] <= entries[{
        read_bank_q, layer_i[port*LAYER_NUMBER_W+:LAYER_NUMBER_W]
      }];
    end

    if (rst_i) begin
      {layer_q, write_bank_q, read_bank_q} <= '0;
    end else begin
      if (write) layer_q <= last_i ? '0 : layer_q + 1'b1;
      if (write && last_i) write_bank_q <= !write_bank_q;
      if (release_i) read_bank_q <= !read_bank_q;
    end
  end

  lamafd_occupancy u_banks (
      .clk_i,
      .rst_i,
      .comes_i(write && last_i),
      .goes_i (release_i),
      .room_o (in_ready_o),
      .any_o  (available_o)
  );
endmodule
