// A table of constants, entry 0 lowest in CONTENTS. Latency 1.
module lamafd_rom #(
    parameter int WIDTH = 4,
    parameter int ADDRESS_W = 2,
    parameter logic [(WIDTH<<ADDRESS_W)-1:0] CONTENTS = 0
) (
    input logic clk_i,
    input logic advance_i,
    input logic [ADDRESS_W-1:0] address_i,
    output logic [WIDTH-1:0] data_o
);
  logic [WIDTH-1:0] entries[1<<ADDRESS_W];

  for (genvar entry = 0; entry < 1 << ADDRESS_W; entry++) begin : g_entry
    assign entries[entry] = CONTENTS[entry*WIDTH+:WIDTH];
  end

  always_ff @(posedge clk_i) if (advance_i) data_o <= entries[address_i];
endmodule
