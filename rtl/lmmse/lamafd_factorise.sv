// The L D L^H factorisation of each channel's scaled matrix. It gives L^-1 and the reciprocals of
// the pivots, which are the entries of D.
//
// A channel goes round a ring once for each pivot: its reciprocal (lamafd_pivot), a wait in the
// queue (lamafd_steps), and the update of the rows below it (lamafd_eliminate), which gives the
// next pivot. Up to FACTOR_CONTEXTS channels are interleaved in the ring, which hides its latency.
// Each has a context: its own part of every memory. The ring never stalls: a channel enters only
// when a context is free, and keeps it until its factor has been sent out.
module lamafd_factorise
  import lamafd_pkg::*;
  import lamafd_lmmse_pkg::*;
(
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input balanced_word_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output factor_word_t out_o
);
  localparam int WORD_W = FACTOR_LANES * ENTRY_W;
  localparam logic [USER_W-1:0] LAST_STEP = USER_W'(USERS - 1);
  // A step is queued early, so that its first word finds the reciprocal just written.
  localparam int QUEUE_AT = PIVOT_LATENCY - 2;

  if (FACTOR_LANES % SPREAD_LANES != 0) begin : g_bad_lanes
    initial $fatal(1, "SPREAD_LANES must divide FACTOR_LANES: a word leaves in whole pieces.");
  end

  // Load.

  logic [WORD_W-1:0] new_word;
  logic [CONTEXT_W-1:0] load_context;
  logic [USER_W-1:0] load_row, unused_reach;
  logic [FACTOR_BEAT_W-1:0] load_beat;
  logic take, load_ends, loaded, freed, unused_row_ends, unused_any, unused_last_load_context;

  assign new_word = in_i.entries;
  assign take = in_valid_i && in_ready_o;
  assign loaded = take && load_ends;

  lamafd_triangle #(
      .LANES(FACTOR_LANES)
  ) u_load_place (
      .clk_i,
      .rst_i,
      .step_i(take),
      .first_row_i(USER_W'(0)),
      .row_o(load_row),
      .beat_o(load_beat),
      .reach_o(unused_reach),
      .row_ends_o(unused_row_ends),
      .last_o(load_ends)
  );
  lamafd_counter #(
      .COUNT(FACTOR_CONTEXTS)
  ) u_load_context (
      .clk_i,
      .rst_i,
      .step_i (loaded),
      .count_o(load_context),
      .last_o (unused_last_load_context)
  );
  lamafd_occupancy #(
      .MOST(FACTOR_CONTEXTS)
  ) u_contexts (
      .clk_i,
      .rst_i,
      .comes_i(loaded),
      .goes_i (freed),
      .room_o (in_ready_o),
      .any_o  (unused_any)
  );

  // A new channel's first pivot enters the ring in a cycle in which no other pivot does.

  logic [FACTOR_W-1:0] corner, corner_q, first_pivot, next_pivot;
  logic [CONTEXT_W-1:0] first_context, next_context;
  logic [USER_W-1:0] next_step;
  logic first_valid, next_valid, unused_room;

  assign corner = USERS > 1 ? corner_q : new_word[0+:FACTOR_W];
  always_ff @(posedge clk_i) if (load_row == '0) corner_q <= new_word[0+:FACTOR_W];

  lamafd_fifo #(
      .WIDTH(CONTEXT_W + FACTOR_W),
      .DEPTH(FACTOR_CONTEXTS)
  ) u_first_pivots (
      .clk_i,
      .rst_i,
      .in_valid_i(loaded),
      .in_ready_o(unused_room),
      .in_i({load_context, corner}),
      .out_valid_o(first_valid),
      .out_ready_i(!next_valid),
      .out_o({first_context, first_pivot})
  );

  // The reciprocal.

  divisor_t divisor;
  logic [CONTEXT_W-1:0] context_s1, queued_context, divisor_context;
  logic [USER_W-1:0] step_s1, queued_step, divisor_step;
  logic valid_s1, raised_s1, queued_valid, divisor_valid;

  always_ff @(posedge clk_i) begin
    valid_s1 <= !rst_i && (next_valid || first_valid);
    {context_s1, step_s1} <= next_valid ? {next_context, next_step} : {first_context, USER_W'(0)};
  end

  lamafd_pivot u_pivot (
      .clk_i,
      .pivot_i  (next_valid ? next_pivot : first_pivot),
      .raised_o (raised_s1),
      .divisor_o(divisor)
  );
  lamafd_delay #(
      .WIDTH(CONTEXT_W + USER_W),
      .DEPTH(QUEUE_AT - 1)
  ) u_await_queue (
      .clk_i,
      .advance_i(1'b1),
      .data_i({context_s1, step_s1}),
      .data_o({queued_context, queued_step})
  );
  lamafd_valid #(
      .DEPTH(QUEUE_AT - 1)
  ) u_queued_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (valid_s1),
      .valid_o  (queued_valid)
  );
  lamafd_delay #(
      .WIDTH(CONTEXT_W + USER_W),
      .DEPTH(PIVOT_LATENCY - QUEUE_AT)
  ) u_await_divisor (
      .clk_i,
      .advance_i(1'b1),
      .data_i({queued_context, queued_step}),
      .data_o({divisor_context, divisor_step})
  );
  lamafd_valid #(
      .DEPTH(PIVOT_LATENCY - QUEUE_AT)
  ) u_divisor_valid (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (queued_valid),
      .valid_o  (divisor_valid)
  );

  // The steps. The last pivot has no row below it.

  step_place_t written;
  logic [WORD_W-1:0] word;
  logic word_valid, word_saturated;

  if (USERS > 1) begin : g_steps
    step_place_t place;
    divisor_t stored_divisor, step_divisor;
    logic valid;

    always_ff @(posedge clk_i)
      {next_context, next_step} <= {
        written.context_id, written.step + 1'b1
      };

    lamafd_steps u_steps (
        .clk_i,
        .rst_i,
        .push_i(queued_valid && queued_step != LAST_STEP),
        .context_i(queued_context),
        .step_i(queued_step),
        .valid_o(valid),
        .place_o(place)
    );
    lamafd_memory #(
        .WIDTH(DIVISOR_W),
        .DEPTH(STORED_ROWS)
    ) u_divisors (
        .clk_i,
        .write_i(divisor_valid),
        .write_address_i(row_address(divisor_context, divisor_step)),
        .data_i(divisor),
        .read_i(1'b1),
        .read_address_i(row_address(place.context_id, place.step)),
        .data_o(stored_divisor)
    );

    if (ROW_READ_LATENCY > 1) begin : g_block_ram
      // It is too slow for a DSP block's input register, so this one must stay outside.
      lamafd_copy #(
          .WIDTH(DIVISOR_W)
      ) u_divisor (
          .clk_i,
          .data_i(stored_divisor),
          .data_o(step_divisor)
      );
    end else begin : g_lut_ram
      assign step_divisor = stored_divisor;
    end

    lamafd_eliminate u_eliminate (
        .clk_i,
        .rst_i,
        .load_i(take),
        .load_context_i(load_context),
        .load_row_i(load_row),
        .load_beat_i(load_beat),
        .load_word_i(new_word),
        .valid_i(valid),
        .place_i(place),
        .divisor_i(step_divisor),
        .valid_o(word_valid),
        .place_o(written),
        .word_o(word),
        .saturated_o(word_saturated),
        .pivot_valid_o(next_valid),
        .pivot_o(next_pivot)
    );
  end else begin : g_no_steps
    logic unused_entries;

    assign unused_entries = ^{new_word, load_beat};
    assign {word_valid, written, word, word_saturated} = '0;
    assign {next_valid, next_context, next_step, next_pivot} = '0;
  end

  // Each context's flags, and the output.

  logic [FACTOR_CONTEXTS-1:0] saturated_q, broken_q;
  logic unused_fields;

  assign unused_fields = ^written;

  always_ff @(posedge clk_i) begin
    if (take) {saturated_q[load_context], broken_q[load_context]} <= {in_i.saturated, 1'b0};
    if (!REGULARISED && valid_s1 && raised_s1) saturated_q[context_s1] <= 1'b1;
    if (word_valid && word_saturated) broken_q[written.context_id] <= 1'b1;
  end

  lamafd_unload u_unload (
      .clk_i,
      .rst_i,
      .note_valid_i(take),
      .note_address_i(row_address(load_context, load_row)),
      .note_i(in_i.note),
      .word_valid_i(word_valid),
      .word_address_i(word_address(written.context_id, written.row, written.beat)),
      .word_i(word),
      .divisor_valid_i(divisor_valid),
      .divisor_address_i(row_address(divisor_context, divisor_step)),
      .divisor_i(divisor),
      .saturated_i(saturated_q),
      .broken_i(broken_q),
      .finished_i(divisor_valid && divisor_step == LAST_STEP),
      .freed_o(freed),
      .out_valid_o,
      .out_ready_i,
      .out_o
  );
endmodule
