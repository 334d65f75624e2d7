// Turns blocks of ROWS by COLUMNS entries, which come by columns, into rows. Each row has a lane of
// its own, one cycle behind the lane before it. So a column's entries come one by one, and each
// column needs only a multiplexer and a narrow memory, which is also the FIFO of a lamafd_credit.
module lamafd_corner_turn
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int ROWS = 2,
    parameter int COLUMNS = 2,
    parameter int LATENCY = 3  // from reserve_i to the block's first entry
) (
    input logic clk_i,
    input logic rst_i,
    output logic room_o,  // for a block. This is a register
    input logic reserve_i,  // only while room_o
    // A column's first entry is in lane 0 in the next cycle. Columns start in their order, and each
    // at most once in ROWS cycles.
    input logic [COLUMNS-1:0] starts_i,
    input logic [ROWS*WIDTH-1:0] lanes_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [COLUMNS*WIDTH-1:0] out_o
);
  // A block's place is taken until its last row leaves, while further blocks start.
  localparam int BLOCKS = ceil_div(LATENCY + COLUMNS + ROWS, max(ROWS, COLUMNS));
  localparam int ADDRESS_W = $clog2(BLOCKS * ROWS);
  localparam int DEPTH = 1 << ADDRESS_W;

  logic [ADDRESS_W-1:0] read_address_q;
  logic [index_width(ROWS)-1:0] unused_row;
  logic stored, out_free, read, last_row, unused_any, unused_room;

  assign out_free = !out_valid_o || out_ready_i;
  assign read = stored && out_free;

  for (genvar column = 0; column < COLUMNS; column++) begin : g_column
    // A block RAM would be too wide for a row, and too slow for the logic that follows out_o.
    (* ram_style = "distributed" *) logic [WIDTH-1:0] entries[DEPTH];
    logic [WIDTH-1:0] entry, entry_q, out_q;
    logic [index_width(ROWS)-1:0] lane;
    logic [ADDRESS_W-1:0] write_address_q;
    logic picks_q, writes_q, last_lane;

    lamafd_counter #(
        .COUNT(ROWS)
    ) u_lane (
        .clk_i,
        .rst_i,
        .step_i (picks_q),
        .count_o(lane),
        .last_o (last_lane)
    );
    lamafd_pick #(
        .WIDTH(WIDTH),
        .COUNT(ROWS)
    ) u_pick (
        .items_i(lanes_i),
        .index_i(lane),
        .item_o (entry)
    );

    always_ff @(posedge clk_i) begin
      entry_q <= entry;
      if (writes_q) entries[write_address_q] <= entry_q;
      if (read) out_q <= entries[read_address_q];

      if (rst_i) begin
        {picks_q, writes_q, write_address_q} <= '0;
      end else begin
        {picks_q, writes_q} <= {starts_i[column] || (picks_q && !last_lane), picks_q};
        if (writes_q) write_address_q <= write_address_q + 1'b1;
      end
    end
    assign out_o[column*WIDTH+:WIDTH] = out_q;
  end

  always_ff @(posedge clk_i) begin
    if (rst_i) begin
      {read_address_q, out_valid_o} <= '0;
    end else begin
      if (read) read_address_q <= read_address_q + 1'b1;
      if (out_free) out_valid_o <= stored;
    end
  end

  lamafd_counter #(
      .COUNT(ROWS)
  ) u_row (
      .clk_i,
      .rst_i,
      .step_i (read),
      .count_o(unused_row),
      .last_o (last_row)
  );
  lamafd_occupancy #(
      .MOST(DEPTH / ROWS)
  ) u_reserved (
      .clk_i,
      .rst_i,
      .comes_i(reserve_i),
      .goes_i (read && last_row),
      .room_o,
      .any_o  (unused_any)
  );
  lamafd_occupancy #(
      .MOST(DEPTH)
  ) u_stored (
      .clk_i,
      .rst_i,
      .comes_i(g_column[COLUMNS-1].writes_q),
      .goes_i (read),
      .room_o (unused_room),
      .any_o  (stored)
  );
endmodule
