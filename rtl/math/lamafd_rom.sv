// A table of constants with PORTS readers, entry 0 lowest in CONTENTS. Latency 1.
module lamafd_rom #(
    parameter int WIDTH = 4,
    parameter int ADDRESS_W = 2,
    parameter int ENTRIES = 1 << ADDRESS_W,  // any further ones are 0
    parameter int PORTS = 1,
    parameter logic [WIDTH*ENTRIES-1:0] CONTENTS = 0
) (
    input logic clk_i,
    input logic advance_i,
    input logic [PORTS*ADDRESS_W-1:0] address_i,
    output logic [PORTS*WIDTH-1:0] data_o
);
  // Filled in pages, since synthesis tools limit the length of a loop.
  localparam int PAGE = ADDRESS_W > 8 ? 256 : 1 << ADDRESS_W;

  if (ENTRIES > 1 << ADDRESS_W) begin : g_bad_entries
    initial $fatal(1, "ADDRESS_W bits must reach all ENTRIES.");
  end

  logic [WIDTH-1:0] entries[1<<ADDRESS_W];

  for (genvar first = 0; first < 1 << ADDRESS_W; first = first + PAGE) begin : g_page
    localparam int SHIFT = first < ENTRIES ? first * WIDTH : 0;
    localparam logic [PAGE*WIDTH-1:0] STORED = (PAGE * WIDTH)'(CONTENTS >> SHIFT);
    localparam logic [PAGE*WIDTH-1:0] BITS = first < ENTRIES ? STORED : (PAGE * WIDTH)'(0);
    initial for (int i = 0; i < PAGE; i++) entries[first+i] = BITS[i*WIDTH+:WIDTH];
  end

  always_ff @(posedge clk_i) begin
    for (int port = 0; port < PORTS; port++) begin
      if (advance_i) data_o[port*WIDTH+:WIDTH] <= entries[address_i[port*ADDRESS_W+:ADDRESS_W]];
    end
  end
endmodule
