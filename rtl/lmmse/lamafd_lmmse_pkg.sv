// The latencies, sizes and addresses that the modules of the inverse share.
package lamafd_lmmse_pkg;
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;

  // The words of a lower triangle that is taken so many rows at a time, `lanes` columns a word.
  function automatic int triangle_words(input int lanes, input int rows);
    triangle_words = 0;
    for (int row = 0; row < USERS; row = row + rows) begin
      triangle_words = triangle_words + row / lanes + 1;
    end
  endfunction

  localparam int SOLVE_WORDS = triangle_words(SOLVE_LANES, USERS_PER_BEAT);

  localparam int ROWS_LATENCY = read_latency(FACTOR_BANKS * SOLVE_WORDS);
  localparam int COLUMNS_LATENCY = 2;
  localparam int PIVOT_LATENCY = MULTIPLY_LATENCY + 5;
  localparam int RHO_LATENCY = RECIPROCAL_LATENCY + 1;
  localparam int RELIABILITY_LATENCY =
      2 * SCALE_LATENCY + 2 + (REGULARISED ? ADD_LATENCY + RECIPROCAL_LATENCY : 0) + RHO_LATENCY;
  /* verilator lint_off UNUSEDPARAM */
  localparam int THETA_LATENCY = MANTISSA_LATENCY + DIVIDE_LATENCY + 2;  // only the mix has it
  /* verilator lint_on UNUSEDPARAM */

  localparam int USER_W = index_width(USERS);
  localparam int ENTRY_W = 2 * FACTOR_W;
  localparam int MOST_SHIFT = (1 << SHIFT_W) - 1;

  // 1/pivot = (mantissa << zeros) / 2^DIVISOR_F.
  localparam int MOST_ZEROS = FACTOR_W - 2;
  localparam int DIVISOR_F = PIVOT_RECIPROCAL_F + MOST_ZEROS - FACTOR_F;

  // The factorisation's memories. Each channel in the factorisation has a context in them.
  localparam int CONTEXT_W = index_width(FACTOR_CONTEXTS);
  localparam int FACTOR_BEATS = (USERS + FACTOR_LANES - 1) / FACTOR_LANES;
  localparam int FACTOR_BEAT_W = index_width(FACTOR_BEATS);
  localparam int STORED_ROWS = FACTOR_CONTEXTS << $clog2(USERS);
  localparam int STORED_WORDS = STORED_ROWS << $clog2(FACTOR_BEATS);
  localparam int ROW_ADDRESS_W = index_width(STORED_ROWS);
  localparam int WORD_ADDRESS_W = index_width(STORED_WORDS);
  localparam int ROW_READ_LATENCY = read_latency(STORED_ROWS);
  localparam int WORD_READ_LATENCY = read_latency(STORED_WORDS);

  function automatic logic [ROW_ADDRESS_W-1:0] row_address(input logic [CONTEXT_W-1:0] context_id,
                                                           input logic [USER_W-1:0] row);
    row_address = ROW_ADDRESS_W'(context_id) << $clog2(USERS) | ROW_ADDRESS_W'(row);
  endfunction

  function automatic logic [WORD_ADDRESS_W-1:0] word_address(input logic [CONTEXT_W-1:0] context_id,
                                                             input logic [USER_W-1:0] row,
                                                             input logic [FACTOR_BEAT_W-1:0] beat);
    word_address = WORD_ADDRESS_W'(row_address(context_id, row)) << $clog2(FACTOR_BEATS) |
        WORD_ADDRESS_W'(beat);
  endfunction

  function automatic logic [31:0] column_of(input logic [FACTOR_BEAT_W-1:0] beat, input int lane);
    column_of = (FACTOR_BEATS > 1 ? 32'(beat) * FACTOR_LANES : 0) + lane;
  endfunction

  // One word's position in a step of the elimination.
  typedef struct packed {
    logic [CONTEXT_W-1:0] context_id;
    logic [USER_W-1:0] step;  // the pivot's row and column
    logic [USER_W-1:0] row;
    logic [FACTOR_BEAT_W-1:0] beat;
    logic [USER_W-1:0] reach;
    logic row_ends;
    logic step_ends;
  } step_place_t;
  localparam int STEP_PLACE_W = CONTEXT_W + 3 * USER_W + FACTOR_BEAT_W + 2;
endpackage
