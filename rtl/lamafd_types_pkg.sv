// What all blocks share beside a design's constants and records, which are in lamafd_pkg.
//
// A signal that ends in _sN belongs to the beat that entered its pipeline N steps ago, and the
// NAME_AT constants count those steps. A pipeline steps in every cycle, unless it has an `advance`.
//
// Icarus 11 cannot `assign` to a field of a field, and warns when always_comb reads a field. So a
// record is either built with an `assign` for each field, or copied whole in always_comb, where
// plain signals then replace some of its fields.
package lamafd_types_pkg;
  import lamafd_pkg::*;

  function automatic int max(input int a, input int b);
    max = a > b ? a : b;
  endfunction

  function automatic int ceil_div(input int amount, input int step);
    ceil_div = (amount + step - 1) / step;
  endfunction

  function automatic int gcd(input int a, input int b);
    gcd = 1;
    for (int n = 2; n <= a; n++) if (a % n == 0 && b % n == 0) gcd = n;
  endfunction

  // Bits of a counter from 0 to count - 1.
  function automatic int index_width(input int count);
    index_width = count > 1 ? $clog2(count) : 1;
  endfunction

  localparam int MULTIPLY_LATENCY = WIDE_PRODUCTS ? 4 : 3;
  localparam int SCALE_LATENCY = MULTIPLY_LATENCY + 1;
  localparam int LLR_LATENCY = MULTIPLY_LATENCY + MODULATION + (MODULATION > 1 ? 4 : 3);
  localparam int MANTISSA_LATENCY = 4;
  localparam int RECIPROCAL_LATENCY = MANTISSA_LATENCY + 2;
  // Not every design has these modules.
  /* verilator lint_off UNUSEDPARAM */
  localparam int CREDIT_LATENCY = 2;
  localparam int SHIFT_LATENCY = 2;
  localparam int ADD_LATENCY = 2;
  localparam int DIVIDE_LATENCY = MULTIPLY_LATENCY + SHIFT_LATENCY;
  localparam int COMPLEX_LATENCY = MULTIPLY_LATENCY + 1;
  localparam int ROTATE_LATENCY = GRID ? COMPLEX_LATENCY + 1 : 0;
  localparam int ROTATION_BITS = GRID ? 2 * ROTATION_W : 1;  // of that field of the flags
  localparam int CASCADE_LATENCY = ANTENNAS_PER_BEAT > 1 ? ANTENNAS_PER_BEAT + 3 : 3;
  /* verilator lint_on UNUSEDPARAM */

  function automatic logic fits_one_dsp(input int left_w, input int right_w);
    fits_one_dsp = max(left_w, right_w) <= 25 && (left_w <= 18 || right_w <= 18);
  endfunction

  // A memory of more than 64 words may be a block RAM, whose read must go straight into a register.
  function automatic int read_latency(input int words);
    read_latency = words > 64 ? 2 : 1;
  endfunction

  function automatic int dot_latency(input int terms);
    dot_latency = MULTIPLY_LATENCY + $clog2(terms) + 1;
  endfunction

  // A beat carries several users side by side, one in each user lane. In a vector's last beat, the
  // lanes past the last user are empty.
  function automatic logic is_empty(input int user_lane, input int user_lanes,
                                    input logic last_beat);
    is_empty = user_lane > (USERS - 1) % user_lanes && last_beat;
  endfunction

  // One user's flags, from those of a link's beat. Nothing after the last node needs the channel's
  // number, so PD stores none.
  function automatic flags_t flags_at(input int user_lane, input link_flags_t shared);
    flags_t own;
    label_t label;
    label.modulation = MODULATION_W'(shared.modulations >> (user_lane * MODULATION_W));
    label.number = PD ? '0 : shared.number;
    own.tag = shared.tag;
    own.last = shared.last;
    own.bad_frame = shared.bad_frame;
    own.label = label;
    own.saturated = 1'(shared.saturated >> user_lane);
    own.rotation = '0;
    flags_at = own;
  endfunction

  function automatic flags_t or_saturated(input flags_t flags, input logic saturated);
    flags_t raised;
    raised = flags;
    raised.saturated = flags.saturated || saturated;
    or_saturated = raised;
  endfunction

  // Merges a channel's flags into a vector's: the label is the channel's, and the faults are ORed.
  function automatic flags_t of_channel(input flags_t flags, input label_t label,
                                        input logic bad_frame, input logic saturated);
    flags_t joined;
    joined = or_saturated(flags, saturated);
    joined.label = label;
    joined.bad_frame = flags.bad_frame || bad_frame;
    of_channel = joined;
  endfunction
endpackage
