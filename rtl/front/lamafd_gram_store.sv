// Keeps the finished sums M of BANKS channels, and reads those that a beat of G needs.
//
// Row i of M comes from the row of cells (SKEW + i) % ROWS, in the part (SKEW + i) / ROWS. One bank
// is a register for each sum. Two banks are a small memory for each cell, with two readers.
//
//   step   what is ready
//   1      the addresses, and each multiplexer's own copy of its index
//   2      the corrections
//   3      the sums
module lamafd_gram_store
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ROWS   = 1,
    parameter int SKEW   = 0,
    parameter int BANKS  = 2,
    parameter int SUM_W  = 20,
    parameter int PART_W = 1,
    parameter int USER_W = 1,
    parameter int BEAT_W = 1
) (
    input logic clk_i,
    input logic store_i,  // a cycle before sums_i
    input logic store_bank_i,
    input logic [PART_W-1:0] part_i,
    input logic [ROWS*(USERS+1)*SUM_W-1:0] sums_i,
    output logic [USERS*CORRECTION_W-1:0] corrections_o,  // those that were stored last
    // The read port. Lane l has the column beat_i * NORMALISE_LANES + l.
    input logic read_bank_i,
    input logic [USER_W-1:0] row_i,
    input logic [BEAT_W-1:0] beat_i,
    output logic [SUM_W-1:0] row_correction_o,
    output logic [NORMALISE_LANES*SUM_W-1:0] column_corrections_o,
    output logic [NORMALISE_LANES*SUM_W-1:0] own_o,  // M[row][column]
    output logic [NORMALISE_LANES*SUM_W-1:0] mirror_o,  // M[column][row]
    output logic [SUM_W-1:0] diagonal_o  // M[row][row]
);
  localparam int LANES = NORMALISE_LANES;
  localparam int BEATS = ceil_div(USERS, LANES);
  localparam int COLUMNS = USERS + 1;
  // A shelf is what the multiplexers choose from: a row of registers, or of memories.
  localparam int SHELVES = BANKS == 1 ? USERS : ROWS;
  localparam int SHELF_W = index_width(SHELVES);
  // After so many beats, a lane's columns are on the same shelves again.
  localparam int REPEAT = SHELVES / gcd(SHELVES, LANES);
  localparam int TURNS = REPEAT < BEATS ? REPEAT : BEATS;

  function automatic int shelf_of(input int i);
    shelf_of = BANKS == 1 ? i % USERS : (SKEW + i) % ROWS;
  endfunction

  logic [SUM_W-1:0] by_row[SHELVES*COLUMNS], by_column[SHELVES*COLUMNS];

  // The corrections have registers in any case, since lamafd_mrc takes them all at once.
  for (genvar i = 0; i < USERS; i++) begin : g_finished
    logic due;

    assign due = store_i && 32'(part_i) == (SKEW + i) / ROWS;

    for (genvar j = BANKS == 1 ? 0 : USERS; j < COLUMNS; j++) begin : g_column
      logic signed [SUM_W-1:0] sum_q;
      logic store;

      lamafd_copy u_store (
          .clk_i,
          .data_i(due),
          .data_o(store)
      );
      always_ff @(posedge clk_i) begin
        if (store) sum_q <= sums_i[((SKEW+i)%ROWS*COLUMNS+j)*SUM_W+:SUM_W];
      end

      if (j == USERS) begin : g_correction
        logic unused_high_bits;

        assign corrections_o[i*CORRECTION_W+:CORRECTION_W] = CORRECTION_W'(sum_q);
        assign unused_high_bits = ^sum_q;
      end
      if (BANKS == 1) begin : g_shelf
        assign by_row[i*COLUMNS+j] = sum_q;
        assign by_column[i*COLUMNS+j] = sum_q;
      end
    end
  end

  // Tables, in the place of divisions by ROWS.
  logic [SHELF_W-1:0] row_shelves[1<<USER_W];
  logic [PART_W-1:0] row_parts[1<<USER_W];
  logic [BEAT_W-1:0] turns[1<<BEAT_W];
  logic [31:0] row, beat, shelf, turn;

  for (genvar i = 0; i < 1 << USER_W; i++) begin : g_row_table
    assign row_shelves[i] = SHELF_W'(shelf_of(i));
    assign row_parts[i]   = PART_W'((SKEW + i) / ROWS);
  end
  for (genvar n = 0; n < 1 << BEAT_W; n++) begin : g_beat_table
    assign turns[n] = BEAT_W'(n % TURNS);
  end

  assign {row, beat}   = {32'(row_i), 32'(beat_i)};
  assign {shelf, turn} = {32'(row_shelves[row_i]), 32'(turns[beat_i])};

  if (BANKS == 1) begin : g_registers
    logic unused_addresses;

    assign unused_addresses = ^{store_bank_i, read_bank_i, row_parts[0]};
  end else begin : g_memories
    for (genvar r = 0; r < ROWS; r++) begin : g_shelf
      logic [PART_W-1:0] column_parts[1<<BEAT_W];  // of the beat's one column on this shelf
      logic [PART_W:0] store_address, row_address, column_address;
      logic [2*PART_W+1:0] early, inverted;
      logic store;

      for (genvar n = 0; n < 1 << BEAT_W; n++) begin : g_beat_table
        assign column_parts[n] = PART_W'(ceil_div(SKEW + n * LANES - r, ROWS));
      end

      // The read addresses are kept inverted. Yosys would otherwise take their registers for a part
      // of each memory, and merge those of all shelves.
      assign early = {read_bank_i, row_parts[row_i], read_bank_i, column_parts[beat_i]};
      assign {row_address, column_address} = ~inverted;

      lamafd_copy #(
          .WIDTH(1 + 3 * (PART_W + 1))
      ) u_addresses (
          .clk_i,
          .data_i({store_i, store_bank_i, part_i, ~early}),
          .data_o({store, store_address, inverted})
      );

      for (genvar j = 0; j < COLUMNS; j++) begin : g_column
        logic [SUM_W-1:0] finished[2<<PART_W];

        always_ff @(posedge clk_i) begin
          if (store) finished[store_address] <= sums_i[(r*COLUMNS+j)*SUM_W+:SUM_W];
        end
        assign by_row[r*COLUMNS+j] = finished[row_address];
        // With all rows at once, both readers want one word, and a second port is wasted.
        assign by_column[r*COLUMNS+j] = finished[ROWS==USERS?row_address : column_address];
      end
    end
  end

  // The multiplexers. Each index has a field for the row and one for the beat, so counts are padded
  // to powers of two.

  localparam int ROW_BITS = $clog2(USERS);
  localparam int BEAT_BITS = $clog2(BEATS);
  localparam int OWN = 1 << $clog2(SHELVES) + BEAT_BITS;
  localparam int MIRRORS = 1 << $clog2(TURNS) + ROW_BITS;

  logic [(1<<ROW_BITS)*SUM_W-1:0] diagonal;
  logic [SHELVES*SUM_W-1:0] row_corrections;

  for (genvar n = 0; n < 1 << ROW_BITS; n++) begin : g_diagonal
    assign diagonal[n*SUM_W+:SUM_W] = by_row[shelf_of(n%USERS)*COLUMNS+n%USERS];
  end
  for (genvar n = 0; n < SHELVES; n++) begin : g_row_correction
    assign row_corrections[n*SUM_W+:SUM_W] = by_row[n*COLUMNS+USERS];
  end

  lamafd_gram_pick #(
      .WIDTH(SUM_W),
      .COUNT(1 << ROW_BITS)
  ) u_diagonal (
      .clk_i,
      .index_i(row),
      .items_i(diagonal),
      .item_o (diagonal_o)
  );
  lamafd_gram_pick #(
      .WIDTH(SUM_W),
      .COUNT(SHELVES),
      .STEPS(1)
  ) u_row_correction (
      .clk_i,
      .index_i(shelf),
      .items_i(row_corrections),
      .item_o (row_correction_o)
  );

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    logic [OWN*SUM_W-1:0] own;
    logic [MIRRORS*SUM_W-1:0] mirror;
    logic [TURNS*SUM_W-1:0] corrections;

    for (genvar n = 0; n < OWN; n++) begin : g_own
      localparam int SHELF = n >> BEAT_BITS;
      localparam int J = n % (1 << BEAT_BITS) * LANES + lane;

      assign own[n*SUM_W+:SUM_W] =
          SHELF < SHELVES && J < USERS ? by_row[SHELF%SHELVES*COLUMNS+J%USERS] : '0;
    end
    for (genvar n = 0; n < MIRRORS; n++) begin : g_mirror
      localparam int TURN = n >> ROW_BITS;
      localparam int I = n % (1 << ROW_BITS);

      assign mirror[n*SUM_W+:SUM_W] = TURN < TURNS && I < USERS ? by_column[shelf_of(
          TURN*LANES+lane
      )*COLUMNS+I%USERS] : '0;
    end
    for (genvar n = 0; n < TURNS; n++) begin : g_correction
      assign corrections[n*SUM_W+:SUM_W] = by_column[shelf_of(n*LANES+lane)*COLUMNS+USERS];
    end

    lamafd_gram_pick #(
        .WIDTH(SUM_W),
        .COUNT(OWN)
    ) u_own (
        .clk_i,
        .index_i(shelf << BEAT_BITS | beat),
        .items_i(own),
        .item_o (own_o[lane*SUM_W+:SUM_W])
    );
    lamafd_gram_pick #(
        .WIDTH(SUM_W),
        .COUNT(MIRRORS)
    ) u_mirror (
        .clk_i,
        .index_i(turn << ROW_BITS | row),
        .items_i(mirror),
        .item_o (mirror_o[lane*SUM_W+:SUM_W])
    );
    lamafd_gram_pick #(
        .WIDTH(SUM_W),
        .COUNT(TURNS),
        .STEPS(1)
    ) u_correction (
        .clk_i,
        .index_i(turn),
        .items_i(corrections),
        .item_o (column_corrections_o[lane*SUM_W+:SUM_W])
    );
  end
endmodule
