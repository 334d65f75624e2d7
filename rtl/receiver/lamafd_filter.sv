// The Wiener filter: from a window of averaged pilots to the 12 subcarriers of each place.
// lamafd_filter_window plays the taps, and each real lane has a lamafd_cubic.
//
//   step          what is ready for order 3. Each lower order is a step later
//   0             the address of a tap's coefficients
//   TAP_AT        the coefficient, and the tap's pilots
//   PRODUCT_AT    their product
//   PICKED_AT     after the last tap, its sum
//   FILTERED_AT   the cubic's first value
module lamafd_filter
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int ANTENNAS = ANTENNAS_PER_BEAT
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input averaged_beat_t in_i,
    output logic out_valid_o,
    input logic out_ready_i,
    output filtered_beat_t out_o
);
  localparam int LANES = 2 * ANTENNAS_PER_BEAT;
  localparam int SUBCARRIERS = 12;
  localparam int STEPS = SUBCARRIERS + 4;  // of a cubic, for the CDM groups of type 2
  localparam int HELD_PLACES = 8;  // from a place's start to its last beat. Four keep the pace
  localparam int TAP_AT = 3;
  localparam int PRODUCT_AT = TAP_AT + 2;
  localparam int PICKED_AT = TAP_AT + 4;
  localparam int FILTERED_AT = TAP_AT + 10;

  if (ANTENNAS < 1 || ANTENNAS % ANTENNAS_PER_BEAT != 0) begin : g_bad_antennas
    initial $fatal(1, "ANTENNAS must be a multiple of ANTENNAS_PER_BEAT.");
  end

  place_t place, out_place;
  logic [PHASE_STEP_W-1:0] delay_step, out_delay_step;
  logic [FILTER_ADDRESS_W-1:0] address;
  logic [LANES*AVERAGED_W-1:0] averaged;
  logic [4*COEFFICIENT_W-1:0] coefficients;
  logic [LANES*FILTERED_W-1:0] filtered;
  logic [FILTERED_AT-1:1] last_q;  // by step
  logic [PRODUCT_AT+3:1] first_q;
  logic [STEPS-1:0] wanted_q;  // the cubic's values that lie in the PRB
  logic [3:0] first_product, picked;
  logic [2:0] skipped, skipped_late;
  logic [1:0] order_q;
  logic room, start, first, last, out_ends, unused_room, unused_label;

  lamafd_filter_window #(
      .PLACES(MOST_LAYERS * ANTENNAS / ANTENNAS_PER_BEAT)
  ) u_window (
      .clk_i,
      .rst_i,
      .in_valid_i,
      .in_ready_o,
      .in_i,
      .room_i(room),
      .start_o(start),
      .place_o(place),
      .delay_step_o(delay_step),
      .address_o(address),
      .first_o(first),
      .last_o(last),
      .skipped_o(skipped),
      .averaged_o(averaged)
  );

  always_ff @(posedge clk_i) begin
    first_q <= {first_q[PRODUCT_AT+2:1], first};
    order_q <= last_q[PRODUCT_AT-1] ? 2'd3 : order_q - 1'b1;

    if (rst_i) begin
      {last_q, wanted_q} <= '0;
    end else begin
      last_q <= {last_q[FILTERED_AT-2:1], last};
      wanted_q <= last_q[FILTERED_AT-1] ? STEPS'({SUBCARRIERS{1'b1}}) << skipped_late :
          wanted_q >> 1;
    end
  end

  lamafd_delay #(
      .WIDTH(3),
      .DEPTH(FILTERED_AT - 1)
  ) u_skipped (
      .clk_i,
      .advance_i(1'b1),
      .data_i(skipped),
      .data_o(skipped_late)
  );

  for (genvar order = 0; order < 4; order++) begin : g_order
    logic [FILTER_ADDRESS_W-1:0] own_address;

    assign first_product[order] = first_q[PRODUCT_AT+3-order];
    assign picked[order] = last_q[PICKED_AT+3-order];

    lamafd_delay #(
        .WIDTH(FILTER_ADDRESS_W),
        .DEPTH(3 - order),
        .FAST (order < 3 ? 1 : 0)
    ) u_address (
        .clk_i,
        .advance_i(1'b1),
        .data_i(address),
        .data_o(own_address)
    );
    lamafd_filter_table #(
        .ORDER(order)
    ) u_table (
        .clk_i,
        .address_i(own_address),
        .coefficient_o(coefficients[order*COEFFICIENT_W+:COEFFICIENT_W])
    );
  end

  for (genvar lane = 0; lane < LANES; lane++) begin : g_lane
    lamafd_cubic u_cubic (
        .clk_i,
        .averaged_i(averaged[lane*AVERAGED_W+:AVERAGED_W]),
        .coefficients_i(coefficients),
        .first_s2_i(first_product),
        .last_s4_i(picked),
        .order_s2_i(order_q),
        .filtered_o(filtered[lane*FILTERED_W+:FILTERED_W])
    );
  end

  // A place's label is its credit: the beats of all places that have one fit into u_beats.
  lamafd_fifo #(
      .WIDTH(PHASE_STEP_W + PLACE_W),
      .DEPTH(HELD_PLACES - 1)
  ) u_labels (
      .clk_i,
      .rst_i,
      .in_valid_i(start),
      .in_ready_o(room),
      .in_i({delay_step, place}),
      .out_valid_o(unused_label),
      .out_ready_i(out_valid_o && out_ready_i && out_ends),
      .out_o({out_delay_step, out_place})
  );
  lamafd_fifo #(
      .WIDTH(LANES * FILTERED_W),
      .DEPTH(HELD_PLACES * SUBCARRIERS)
  ) u_beats (
      .clk_i,
      .rst_i,
      .in_valid_i(wanted_q[0]),
      .in_ready_o(unused_room),
      .in_i(filtered),
      .out_valid_o,
      .out_ready_i,
      .out_o(out_o.filtered)
  );
  lamafd_counter #(
      .COUNT(SUBCARRIERS)
  ) u_subcarrier (
      .clk_i,
      .rst_i,
      .step_i (out_valid_o && out_ready_i),
      .count_o(out_o.subcarrier),
      .last_o (out_ends)
  );

  assign out_o.delay_step = out_delay_step;
  assign out_o.place = out_place;
endmodule
