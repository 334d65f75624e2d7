// Turns blocks of ROWS by COLUMNS entries, which come by columns, into rows. Each row has a lane of
// its own, one cycle behind the lane before it. So a column's entries come one by one, and each
// column needs only a multiplexer and a narrow memory, which is also the FIFO of a lamafd_credit.
// Two neighbouring lanes hold an even and an odd column. Sorting them halves those multiplexers.
module lamafd_corner_turn
  import lamafd_types_pkg::*;
#(
    parameter int WIDTH = 8,
    parameter int ROWS = 2,
    parameter int COLUMNS = 2,
    parameter int TURNS = 2,  // for each block: an even number, and at least ROWS and COLUMNS
    parameter int LATENCY = 3  // from reserve_i to the block's first entry
) (
    input logic clk_i,
    input logic rst_i,
    output logic room_o,  // for a block. This is a register
    input logic reserve_i,  // only while room_o
    input logic valid_i,  // lane 0 takes its turn. Those past the last column carry nothing
    input logic [$clog2(TURNS)-1:0] turn_i,  // without valid_i, the one that it takes next
    input logic [ROWS*WIDTH-1:0] lanes_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output logic [COLUMNS*WIDTH-1:0] out_o
);
  // A block's place is taken until its last row leaves, while further blocks start.
  localparam int BLOCKS = ceil_div(LATENCY + COLUMNS + ROWS, TURNS);
  localparam int ADDRESS_W = $clog2(BLOCKS * ROWS);
  localparam int DEPTH = 1 << ADDRESS_W;
  localparam int PAIRS = ceil_div(ROWS, 2);
  localparam int PAIR_W = index_width(PAIRS);

  if (TURNS % 2 != 0 || TURNS < max(ROWS, COLUMNS)) begin : g_bad_turns
    initial $fatal(1, "TURNS must be even, and at least ROWS and COLUMNS.");
  end

  logic [PAIRS*WIDTH-1:0] evens, odds;
  logic [ADDRESS_W-1:0] read_address_q;
  logic [index_width(ROWS)-1:0] unused_row;
  logic stored, out_free, read, last_row, unused_any, unused_room;

  assign out_free = !out_valid_o || out_ready_i;
  assign read = stored && out_free;

  for (genvar pair = 0; pair < PAIRS; pair++) begin : g_pair
    logic [WIDTH-1:0] first, second, even_q, odd_q;
    logic swaps;

    lamafd_delay #(
        .DEPTH(2 * pair)
    ) u_swaps (
        .clk_i,
        .advance_i(1'b1),
        .data_i(turn_i[0]),
        .data_o(swaps)
    );

    assign {second, first} = (2 * WIDTH)'(lanes_i >> (2 * pair * WIDTH));
    always_ff @(posedge clk_i) {odd_q, even_q} <= swaps ? {first, second} : {second, first};
    assign {odds[pair*WIDTH+:WIDTH], evens[pair*WIDTH+:WIDTH]} = {odd_q, even_q};
  end

  for (genvar column = 0; column < COLUMNS; column++) begin : g_column
    // A block RAM would be too wide for a row, and too slow for the logic that follows out_o.
    (* ram_style = "distributed" *) logic [WIDTH-1:0] entries[DEPTH];
    logic [PAIRS*WIDTH-1:0] sorted;
    logic [WIDTH-1:0] entry, entry_q, out_q;
    logic [index_width(ROWS)-1:0] lane;
    logic [ADDRESS_W-1:0] write_address_q;
    logic picks_q, writes_q, last_lane;

    assign sorted = column % 2 == 0 ? evens : odds;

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
        .COUNT(PAIRS)
    ) u_pick (
        .items_i(sorted),
        .index_i(PAIR_W'(lane >> 1)),
        .item_o (entry)
    );

    always_ff @(posedge clk_i) begin
      entry_q <= entry;
      if (writes_q) entries[write_address_q] <= entry_q;
      if (read) out_q <= entries[read_address_q];

      if (rst_i) begin
        {picks_q, writes_q, write_address_q} <= '0;
      end else begin
        picks_q  <= (valid_i && 32'(turn_i) == column) || (picks_q && !last_lane);
        writes_q <= picks_q;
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
