// Keeps each channel's next pivot column apart from its rows, since a row's ratio is needed before
// its first word. entry_o follows a row's first place_i by ROW_READ_LATENCY cycles, and holds for
// the whole row.
module lamafd_pivot_column
  import lamafd_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    // Column 0 of a new channel.
    input logic load_i,
    input logic [ROW_ADDRESS_W-1:0] load_address_i,
    input logic [ENTRY_W-1:0] load_entry_i,
    // An updated word, which may hold an entry of the next step's column.
    input logic write_i,
    input step_place_t written_i,
    input logic [FACTOR_LANES*ENTRY_W-1:0] word_i,
    input step_place_t place_i,
    output logic [ENTRY_W-1:0] entry_o,
    // The column's first entry, once the next step may be queued. The word's place was written_i.
    output logic pivot_valid_o,
    output logic [FACTOR_W-1:0] pivot_o
);
  // A step reads its rows in the order in which the previous step wrote them, so it can start
  // before that step ends. With long rows it would overtake those writes, so it then waits for the
  // end.
  localparam logic EARLY = FACTOR_BEATS <= PIVOT_LATENCY;

  logic [FACTOR_LANES-1:0] in_column;
  logic [ENTRY_W-1:0] picked, picked_q, loaded, updated;
  logic [ROW_ADDRESS_W-1:0] write_address_q, read_address;
  logic write_q, is_pivot, first_step, row_starts, unused_fields;

  for (genvar lane = 0; lane < FACTOR_LANES; lane++) begin : g_lane
    assign in_column[lane] = column_of(written_i.beat, lane) == 32'(written_i.step) + 1;
  end

  function automatic logic [ENTRY_W-1:0] pick(input logic [FACTOR_LANES*ENTRY_W-1:0] word,
                                              input logic [FACTOR_LANES-1:0] lanes);
    pick = '0;
    for (int i = 0; i < FACTOR_LANES; i++) if (lanes[i]) pick = pick | word[i*ENTRY_W+:ENTRY_W];
  endfunction

  assign picked = pick(word_i, in_column);
  assign is_pivot = write_i && written_i.row_ends && written_i.row == written_i.step + 1'b1;
  assign row_starts = place_i.beat == '0;
  assign read_address = row_address(place_i.context_id, place_i.row);
  assign unused_fields = ^{place_i, written_i};

  always_ff @(posedge clk_i) begin
    picked_q <= picked;
    write_q <= write_i && in_column != '0;
    write_address_q <= row_address(written_i.context_id, written_i.row);
    if (is_pivot) pivot_o <= picked[0+:FACTOR_W];
    pivot_valid_o <= !rst_i && (EARLY ? is_pivot : write_i && written_i.step_ends);
  end

  assign entry_o = first_step ? loaded : updated;

  lamafd_delay #(
      .DEPTH(ROW_READ_LATENCY)
  ) u_first_step (
      .clk_i,
      .advance_i(1'b1),
      .data_i(place_i.step == '0),
      .data_o(first_step)
  );
  lamafd_memory #(
      .WIDTH  (ENTRY_W),
      .DEPTH  (STORED_ROWS),
      .LATENCY(ROW_READ_LATENCY)
  ) u_loaded (
      .clk_i,
      .write_i(load_i),
      .write_address_i(load_address_i),
      .data_i(load_entry_i),
      .read_i(row_starts),
      .read_address_i(read_address),
      .data_o(loaded)
  );
  lamafd_memory #(
      .WIDTH  (ENTRY_W),
      .DEPTH  (STORED_ROWS),
      .LATENCY(ROW_READ_LATENCY)
  ) u_updated (
      .clk_i,
      .write_i(write_q),
      .write_address_i(write_address_q),
      .data_i(picked_q),
      .read_i(row_starts),
      .read_address_i(read_address),
      .data_o(updated)
  );
endmodule
