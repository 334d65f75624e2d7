// The frame layout of the compact link, shared by both ends. From bit 0 up, a frame has a header, a
// body, zero padding, and a CRC in the top bits of its last beat.
package lamafd_compact_pkg;
  import lamafd_pkg::*;
  import lamafd_types_pkg::*;

  localparam int CODE_W = MODULATION > 0 ? MODULATION_W : 0;
  localparam int LANES_W = LINK_LANES * LINK_LANE_W;
  localparam int USER_LANES_W = LANES_PER_USER * LINK_LANE_W;
  localparam int ROW_BEATS = (USERS + NORMALISE_LANES - 1) / NORMALISE_LANES;
  localparam int MOST_OCTAVES = (1 << LINK_EXPONENT_W) - 1;
  localparam int FLOAT_LATENCY = 1 + SHIFT_LATENCY;

  // A vector's body is its tag, and an item for each user. An item has two parts (real and
  // imaginary), a third field (rho or an exponent) and, in FD, the modulation.
  function automatic int item_width(input int part_w, input int third_w);
    item_width = 2 * part_w + third_w + (PD ? 0 : CODE_W);
  endfunction

  // A row's body is its user's modulation, N0, the number of antennas, and its entries.
  localparam int ROW_START_W = CODE_W + N0_W + ANTENNAS_W;

  function automatic int frame_beats(input int body_w, input int data_w);
    frame_beats = (FRAME_HEAD_W + body_w + CRC_BITS + data_w - 1) / data_w;
  endfunction
endpackage
