// The pipeline of the Gaussian elimination: row -= ratio * pivot row. It updates one word a cycle
// and never stalls. Step 0 reads the rows as they were loaded, and each later step reads what the
// one before it wrote.
//
//   step       what is ready
//   0          the word's position (step_place_t)
//   COLUMN_AT  the row's entry in the pivot's column, and the pivot's reciprocal
//   RATIO_AT   their ratio, and the same columns of the pivot's row
//   ROW_AT     the products, and the word itself
//   OUT_AT     the updated word
//   + 1        its entry in the next pivot's column, which may be the next pivot
module lamafd_eliminate
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    // A new channel's words.
    input logic load_i,
    input logic [CONTEXT_W-1:0] load_context_i,
    input logic [USER_W-1:0] load_row_i,
    input logic [FACTOR_BEAT_W-1:0] load_beat_i,
    input logic [FACTOR_LANES*ENTRY_W-1:0] load_word_i,
    // The word to update, and at COLUMN_AT the reciprocal of its step's pivot.
    input logic valid_i,
    input step_place_t place_i,
    input divisor_t divisor_i,
    // The updated word.
    output logic valid_o,
    output step_place_t place_o,
    output logic [FACTOR_LANES*ENTRY_W-1:0] word_o,
    output logic saturated_o,
    // A cycle after a place_o, the pivot of that channel's next step.
    output logic pivot_valid_o,
    output logic [FACTOR_W-1:0] pivot_o
);
  localparam int WORD_W = FACTOR_LANES * ENTRY_W;
  localparam int COLUMN_AT = ROW_READ_LATENCY;
  localparam int RATIO_AT = COLUMN_AT + DIVIDE_LATENCY;
  localparam int ROW_AT = RATIO_AT + COMPLEX_LATENCY;
  localparam int OUT_AT = ROW_AT + ADD_LATENCY;

  // The word's position, delayed to the steps that address the memories.

  step_place_t at_finished, at_pivot_row, at_address, at_row;
  logic valid_at_pivot_row;

  lamafd_delay #(
      .WIDTH(STEP_PLACE_W),
      .DEPTH(RATIO_AT - WORD_READ_LATENCY),
      .FAST (1)
  ) u_at_finished (
      .clk_i,
      .advance_i(1'b1),
      .data_i(place_i),
      .data_o(at_finished)
  );
  lamafd_delay #(
      .WIDTH(STEP_PLACE_W),
      .DEPTH(WORD_READ_LATENCY - 1)
  ) u_at_pivot_row (
      .clk_i,
      .advance_i(1'b1),
      .data_i(at_finished),
      .data_o(at_pivot_row)
  );
  lamafd_delay #(
      .WIDTH(STEP_PLACE_W),
      .DEPTH(ROW_AT - 2 - WORD_READ_LATENCY - (RATIO_AT - 1))
  ) u_at_address (
      .clk_i,
      .advance_i(1'b1),
      .data_i(at_pivot_row),
      .data_o(at_address)
  );
  lamafd_delay #(
      .WIDTH(STEP_PLACE_W),
      .DEPTH(WORD_READ_LATENCY)
  ) u_at_row (
      .clk_i,
      .advance_i(1'b1),
      .data_i(at_address),
      .data_o(at_row)
  );
  lamafd_delay #(
      .WIDTH(STEP_PLACE_W),
      .DEPTH(OUT_AT - (ROW_AT - 2)),
      .FAST (1)
  ) u_at_out (
      .clk_i,
      .advance_i(1'b1),
      .data_i(at_row),
      .data_o(place_o)
  );
  lamafd_valid #(
      .DEPTH(RATIO_AT - 1)
  ) u_valid_at_pivot_row (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i,
      .valid_o  (valid_at_pivot_row)
  );
  lamafd_valid #(
      .DEPTH(OUT_AT - (RATIO_AT - 1))
  ) u_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (valid_at_pivot_row),
      .valid_o
  );

  // The ratio.

  logic [  ENTRY_W-1:0] column;
  logic [2*RATIO_W-1:0] ratio;
  logic coarse, ratio_saturated, ratio_saturated_out, row_saturated;

  lamafd_pivot_column u_column (
      .clk_i,
      .rst_i,
      .load_i(load_i && load_beat_i == '0),
      .load_address_i(row_address(load_context_i, load_row_i)),
      .load_entry_i(load_word_i[0+:ENTRY_W]),
      .write_i(valid_o),
      .written_i(place_o),
      .word_i(word_o),
      .place_i,
      .entry_o(column),
      .pivot_valid_o,
      .pivot_o
  );
  lamafd_ratio u_ratio (
      .clk_i,
      .entry_i(column),
      .divisor_i,
      .ratio_o(ratio),
      .coarse_o(coarse),
      .saturated_o(ratio_saturated)
  );
  lamafd_delay #(
      .DEPTH(OUT_AT - RATIO_AT)
  ) u_ratio_saturated (
      .clk_i,
      .advance_i(1'b1),
      .data_i(ratio_saturated),
      .data_o(ratio_saturated_out)
  );

  // The pivot's row. Left of the pivot it is finished, and in the memory. Right of it, it is the
  // conjugate of the pivot's column, which passes here one row at a time.

  localparam logic [FACTOR_W-1:0] LARGEST = {FACTOR_W{1'b1}} >> 1;

  logic [WORD_W-1:0] finished, mirrored, pivot_row;
  logic [WORD_ADDRESS_W-1:0] write_address;
  logic [FACTOR_W-1:0] re, im;
  logic [ENTRY_W-1:0] conjugate_q;

  assign write_address = word_address(place_o.context_id, place_o.row, place_o.beat);
  always_ff @(posedge clk_i) conjugate_q <= {im == ~LARGEST ? LARGEST : -im, re};

  lamafd_delay #(
      .WIDTH(ENTRY_W),
      .DEPTH(RATIO_AT - 2 - COLUMN_AT),
      .FAST (1)
  ) u_await_ratio (
      .clk_i,
      .advance_i(1'b1),
      .data_i(column),
      .data_o({im, re})
  );
  lamafd_prefix #(
      .LANES(FACTOR_LANES),
      .WIDTH(ENTRY_W)
  ) u_mirrored (
      .clk_i,
      .valid_i (valid_at_pivot_row),
      .beat_i  (at_pivot_row.beat),
      .reach_i (at_pivot_row.reach),
      .value_i (conjugate_q),
      .values_o(mirrored)
  );
  lamafd_memory #(
      .WIDTH  (WORD_W),
      .DEPTH  (STORED_WORDS),
      .LATENCY(WORD_READ_LATENCY)
  ) u_finished (
      .clk_i,
      .write_i(valid_o),
      .write_address_i(write_address),
      .data_i(word_o),
      .read_i(1'b1),
      .read_address_i(word_address(at_finished.context_id, at_finished.step, at_finished.beat)),
      .data_o(finished)
  );

  // The row itself. Its entry in the pivot's column starts again from 0, as part of L^-1.

  logic [WORD_W-1:0] loaded, updated, row;
  logic [WORD_ADDRESS_W-1:0] read_address, loaded_address, updated_address;
  logic first_step_q;

  assign read_address = word_address(at_address.context_id, at_address.row, at_address.beat);
  always_ff @(posedge clk_i) first_step_q <= at_row.step == '0;

  // In a LUT memory, an address has a load for each bit of the word.
  lamafd_copy #(
      .WIDTH(2 * WORD_ADDRESS_W)
  ) u_addresses (
      .clk_i,
      .data_i({2{read_address}}),
      .data_o({loaded_address, updated_address})
  );
  lamafd_memory #(
      .WIDTH  (WORD_W),
      .DEPTH  (STORED_WORDS),
      .LATENCY(WORD_READ_LATENCY)
  ) u_loaded (
      .clk_i,
      .write_i(load_i),
      .write_address_i(word_address(load_context_i, load_row_i, load_beat_i)),
      .data_i(load_word_i),
      .read_i(1'b1),
      .read_address_i(loaded_address),
      .data_o(loaded)
  );
  lamafd_memory #(
      .WIDTH  (WORD_W),
      .DEPTH  (STORED_WORDS),
      .LATENCY(WORD_READ_LATENCY)
  ) u_updated (
      .clk_i,
      .write_i(valid_o),
      .write_address_i(write_address),
      .data_i(word_o),
      .read_i(1'b1),
      .read_address_i(updated_address),
      .data_o(updated)
  );

  for (genvar lane = 0; lane < FACTOR_LANES; lane++) begin : g_lane
    localparam int LSB = lane * ENTRY_W;
    logic [ENTRY_W-1:0] entry_q;
    logic left_of_pivot_q, on_pivot_q, cleared_q;

    always_ff @(posedge clk_i) begin
      left_of_pivot_q <= column_of(at_pivot_row.beat, lane) < 32'(at_pivot_row.step);
      on_pivot_q <= column_of(at_pivot_row.beat, lane) == 32'(at_pivot_row.step);
      cleared_q <= column_of(at_row.beat, lane) == 32'(at_row.step);
      entry_q <= cleared_q ? '0 : first_step_q ? loaded[LSB+:ENTRY_W] : updated[LSB+:ENTRY_W];
    end

    assign pivot_row[LSB+:ENTRY_W] = on_pivot_q ? ENTRY_W'(FACTOR_ONE) :
        left_of_pivot_q ? finished[LSB+:ENTRY_W] : mirrored[LSB+:ENTRY_W];
    assign row[LSB+:ENTRY_W] = entry_q;
  end

  lamafd_update u_update (
      .clk_i,
      .ratio_i(ratio),
      .coarse_i(coarse),
      .pivot_row_i(pivot_row),
      .row_i(row),
      .row_o(word_o),
      .saturated_o(row_saturated)
  );

  assign saturated_o = ratio_saturated_out || row_saturated;
endmodule
