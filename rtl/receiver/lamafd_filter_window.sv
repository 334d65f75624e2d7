// Keeps the last few PRBs of averaged pilots in a ring, and plays each place's window to the filter,
// one tap a cycle. A place always takes FILTER_TAPS cycles. Its taps come last, in falling order.
//
//   step   what is ready
//   0      the tap's number
//   1      address_o, first_o, last_o and skipped_o
//   2      the tap's address in the ring
//   3      the ring's word
//   4      averaged_o
module lamafd_filter_window
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;
#(
    parameter int PLACES = 4  // the most in a PRB
) (
    input logic clk_i,
    input logic rst_i,
    input logic in_valid_i,
    output logic in_ready_o,
    input averaged_beat_t in_i,
    input logic room_i,  // for another place's results
    output logic start_o,  // a place starts, with the next two outputs
    output place_t place_o,
    output logic [PHASE_STEP_W-1:0] delay_step_o,
    output logic [FILTER_ADDRESS_W-1:0] address_o,  // of the tap's coefficients
    output logic first_o,
    output logic last_o,
    output logic [2:0] skipped_o,  // the cubic's steps before the PRB's first subcarrier
    output logic [ANTENNAS_PER_BEAT*2*AVERAGED_W-1:0] averaged_o
);
  // A bank holds a PRB. A window reaches two back, and may still be playing when bank_q moves on.
  localparam int BANK_W = 3;
  localparam int MOST_AHEAD = (1 << BANK_W) - 3;
  localparam int PLACE_INDEX_W = index_width(PLACES);
  localparam int PILOT_W = 3;
  localparam int TAP_W = index_width(FILTER_TAPS);
  localparam int PILOTS_W = ANTENNAS_PER_BEAT * 2 * AVERAGED_W;
  localparam int SETTINGS_W = 2 + CDM_GROUP_W + FILTER_NUMBER_W + PHASE_STEP_W + PLACE_W;
  localparam int READ_AT = 2;
  localparam int PLAN_LATENCY = 5;  // from a write to the plan that follows from it

  // The tap's PRB in the window, and its pilot there.
  function automatic logic [2+PILOT_W-1:0] pilot_of(input logic [TAP_W-1:0] tap, input int pilots);
    pilot_of = '0;
    for (int each = 0; each < 3 * pilots; each++) begin
      if (tap == TAP_W'(each)) pilot_of = {2'(each / pilots), PILOT_W'(each % pilots)};
    end
  endfunction

  // Writing.
  logic [(1<<BANK_W)-1:0] ends_q;  // the bank's PRB is its allocation's last
  logic [BANK_W-1:0] write_bank_q;
  logic [PLACE_INDEX_W-1:0] write_index_q;
  logic [PILOT_W-1:0] write_pilot_q;
  logic take, place_stored, prb_stored, prb_settled, prb_started, bank_freed, unused_any;

  assign take = in_valid_i && in_ready_o;
  assign place_stored = take && in_i.last_pilot;
  assign prb_stored = place_stored && in_i.place.last_layer && in_i.place.last_beat;

  always_ff @(posedge clk_i) begin
    if (prb_stored) ends_q[write_bank_q] <= in_i.place.last_prb;

    if (rst_i) begin
      {write_bank_q, write_index_q, write_pilot_q} <= '0;
    end else begin
      if (take) write_pilot_q <= in_i.last_pilot ? '0 : write_pilot_q + 1'b1;
      if (place_stored) write_index_q <= prb_stored ? '0 : write_index_q + 1'b1;
      if (prb_stored) write_bank_q <= write_bank_q + 1'b1;
    end
  end

  lamafd_occupancy #(
      .MOST(MOST_AHEAD)
  ) u_banks (
      .clk_i,
      .rst_i,
      .comes_i(prb_stored),
      .goes_i (bank_freed),
      .room_o (in_ready_o),
      .any_o  (unused_any)
  );
  // With one place in a PRB, the window before it is still reading the oldest bank at a start.
  lamafd_valid #(
      .DEPTH(READ_AT)
  ) u_freed (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (prb_started),
      .valid_o  (bank_freed)
  );
  lamafd_valid #(
      .DEPTH(PLAN_LATENCY)
  ) u_settled (
      .clk_i,
      .rst_i,
      .advance_i(1'b1),
      .valid_i  (prb_stored),
      .valid_o  (prb_settled)
  );

  // The plan of the next place settles while the one before it plays.
  logic [BANK_W-1:0] bank_q, ahead_q;
  logic [PLACE_INDEX_W-1:0] index_q;
  logic [FILTER_NUMBER_W-1:0] filter;
  logic [CDM_GROUP_W-1:0] group;
  logic [FILTER_ADDRESS_W-1:0] filter_start, window_start;
  logic [1:0] prbs_q, position_q;  // the window's width, and the PRB's place in it
  logic type_2, shared, first_prb, next_ends, complete_q, playing_q, last_tap_q;

  assign first_prb = place_o.prb == '0;
  assign next_ends = ends_q[BANK_W'(bank_q+1'b1)];
  assign start_o = complete_q && room_i && (!playing_q || last_tap_q);
  assign prb_started = start_o && place_o.last_layer && place_o.last_beat;

  always_ff @(posedge clk_i) begin
    if (place_o.last_prb) begin
      position_q <= place_o.prb >> 1 != '0 ? 2'd2 : 2'(place_o.prb);
      prbs_q <= place_o.prb >> 1 != '0 ? 2'd3 : 2'(place_o.prb) + 1'b1;
    end else begin
      position_q <= first_prb ? 2'd0 : 2'd1;
      prbs_q <= first_prb && next_ends ? 2'd2 : 2'd3;
    end

    if (rst_i) begin
      {bank_q, index_q, ahead_q, complete_q} <= '0;
    end else begin
      if (start_o) index_q <= prb_started ? '0 : index_q + 1'b1;
      if (prb_started) bank_q <= bank_q + 1'b1;
      if (prb_settled != prb_started) ahead_q <= prb_settled ? ahead_q + 1'b1 : ahead_q - 1'b1;
      complete_q <= ahead_q > 2 || (ahead_q == 2 && (!first_prb || next_ends)) ||
          (ahead_q != 0 && place_o.last_prb);
    end
  end

  lamafd_memory #(
      .WIDTH  (SETTINGS_W),
      .DEPTH  (1 << (BANK_W + PLACE_INDEX_W)),
      .LATENCY(2)
  ) u_settings (
      .clk_i,
      .write_i(place_stored),
      .write_address_i({write_bank_q, write_index_q}),
      .data_i({in_i.type_2, in_i.shared, in_i.group, in_i.filter, in_i.delay_step, in_i.place}),
      .read_i(1'b1),
      .read_address_i({bank_q, index_q}),
      .data_o({type_2, shared, group, filter, delay_step_o, place_o})
  );
  lamafd_rom #(
      .WIDTH(FILTER_ADDRESS_W),
      .ADDRESS_W(1 + FILTER_NUMBER_W),
      .CONTENTS(FILTER_START_TABLE)
  ) u_filter_start (
      .clk_i,
      .advance_i(1'b1),
      .address_i({shared, filter}),
      .data_o(filter_start)
  );
  lamafd_rom #(
      .WIDTH(FILTER_ADDRESS_W),
      .ADDRESS_W(5),
      .CONTENTS(WINDOW_START_TABLE)
  ) u_window_start (
      .clk_i,
      .advance_i(1'b1),
      .address_i({type_2, prbs_q, position_q}),
      .data_o(window_start)
  );

  // Playing.
  logic [TAP_W-1:0] tap_q, taps_q;
  logic [FILTER_ADDRESS_W-1:0] start_q;
  logic [BANK_W-1:0] first_bank_q;
  logic [PLACE_INDEX_W-1:0] played_q;
  logic [PILOT_W-1:0] pilot;
  logic [BANK_W+PLACE_INDEX_W+PILOT_W-1:0] ring_address_s1, ring_address_s2;
  logic [PILOTS_W-1:0] averaged_s3;
  logic [2:0] skipped_q;
  logic [1:0] prb;
  logic type_2_q;

  assign {prb, pilot} = type_2_q ? pilot_of(tap_q, 4) : pilot_of(tap_q, 6);

  always_ff @(posedge clk_i) begin
    if (start_o) begin
      {type_2_q, played_q} <= {type_2, index_q};
      first_bank_q <= bank_q - BANK_W'(position_q);
      start_q <= filter_start + window_start;
      taps_q <= TAP_W'({prbs_q, 2'b00}) + (type_2 ? '0 : TAP_W'({prbs_q, 1'b0}));
      skipped_q <= type_2 ? {2'd2 - group, 1'b0} : 3'(group == '0);
    end
    tap_q <= start_o ? TAP_W'(FILTER_TAPS - 1) : tap_q - 1'b1;

    ring_address_s1 <= {first_bank_q + BANK_W'(prb), played_q, pilot};
    ring_address_s2 <= ring_address_s1;
    address_o <= start_q + FILTER_ADDRESS_W'(tap_q);
    first_o <= tap_q + 1'b1 == taps_q;
    skipped_o <= skipped_q;

    if (rst_i) begin
      {playing_q, last_tap_q, last_o} <= '0;
    end else begin
      playing_q <= start_o || (playing_q && !last_tap_q);
      last_tap_q <= playing_q && tap_q == TAP_W'(1);
      last_o <= last_tap_q;
    end
  end

  lamafd_memory #(
      .WIDTH(PILOTS_W),
      .DEPTH(1 << (BANK_W + PLACE_INDEX_W + PILOT_W))
  ) u_ring (
      .clk_i,
      .write_i(take),
      .write_address_i({write_bank_q, write_index_q, write_pilot_q}),
      .data_i(in_i.averaged),
      .read_i(1'b1),
      .read_address_i(ring_address_s2),
      .data_o(averaged_s3)
  );
  // A block RAM is too slow for a DSP block's input register.
  lamafd_copy #(
      .WIDTH(PILOTS_W)
  ) u_averaged (
      .clk_i,
      .data_i(averaged_s3),
      .data_o(averaged_o)
  );
endmodule
