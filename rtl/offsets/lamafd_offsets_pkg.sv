// The parts of a grid's tag. Before and after its data, an allocation has an opening and a closing
// vector. Their m is a tone, whose angle tells a layer's frequency offset or its delay.
package lamafd_offsets_pkg;
  import lamafd_pkg::*;

  localparam int OWNER_AT = TAG_SYMBOL_BITS + TAG_SUBCARRIER_BITS;
  localparam int OWNER_W = TAG_W - OWNER_AT;
  localparam int STEP_OCTAVES = $clog2(STEPS_IN_ANGLE);
  localparam int CORDIC_LATENCY = TONE_STEPS + 4;
  // The offsets of two allocations wait while their vectors pass the equalizer.
  localparam int WAITING_OFFSETS = 4 * USER_BEATS;

  function automatic logic [TAG_SYMBOL_BITS-1:0] symbol_of(input logic [TAG_W-1:0] tag);
    symbol_of = TAG_SYMBOL_BITS'(tag % (1 << TAG_SYMBOL_BITS));
  endfunction

  function automatic logic is_opening(input logic [TAG_W-1:0] tag);
    is_opening = symbol_of(tag) == TAG_SYMBOL_BITS'(OPENING_SYMBOL);
  endfunction

  function automatic logic is_tone(input logic [TAG_W-1:0] tag);
    is_tone = is_opening(tag) || symbol_of(tag) == TAG_SYMBOL_BITS'(CLOSING_SYMBOL);
  endfunction

  // The slot's sequence number, and the allocation's number.
  function automatic logic [OWNER_W-1:0] owner_of(input logic [TAG_W-1:0] tag);
    owner_of = OWNER_W'(tag >> OWNER_AT);
  endfunction

  // Of an opening vector: the sum of the first and the last DM-RS symbol.
  function automatic logic [TAG_SYMBOL_BITS:0] centre_of(input logic [TAG_W-1:0] tag);
    centre_of = (TAG_SYMBOL_BITS + 1)'(tag >> TAG_SYMBOL_BITS);
  endfunction

  // These two are of a closing vector.
  function automatic logic [LAYER_NUMBER_W-1:0] layers_of(input logic [TAG_W-1:0] tag);
    layers_of = LAYER_NUMBER_W'(tag >> TAG_SYMBOL_BITS);
  endfunction

  function automatic logic ends_slot(input logic [TAG_W-1:0] tag);
    ends_slot = 1'(tag >> (TAG_SYMBOL_BITS + LAYER_NUMBER_W));
  endfunction
endpackage
