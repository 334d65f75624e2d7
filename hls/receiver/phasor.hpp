// exp(2 pi j turns), from the nearest entry in a table of the first quarter turn.
#pragma once

#include "types.hpp"

namespace lamafd {

// `turns` has fraction bits only.
template <int kBits>
Complex<phasor_t> phasor_of(const ap_uint<kBits>& turns) {
#pragma HLS inline
  constexpr int kAddressBits = phase_index_t::width, kIndexBits = kAddressBits + 2;
  const ap_uint<kIndexBits + 1> halves =
      ap_uint<kBits + kIndexBits + 1>(turns) << (kIndexBits + 1) >> kBits;
  const ap_uint<kIndexBits> index = (halves + 1) >> 1;
  const ap_uint<2 * phasor_t::width> entry = kPhasorTable[ap_uint<kAddressBits>(index)];
  const ap_uint<phasor_t::width> cosine = entry, sine = entry >> phasor_t::width;
  const bool swap = index[kAddressBits], second_half = index[kAddressBits + 1];
  const ap_uint<phasor_t::width> re = swap ? sine : cosine, im = swap ? cosine : sine;
  return {from_bits<phasor_t>(swap != second_half ? ap_uint<phasor_t::width>(-re) : re),
          from_bits<phasor_t>(second_half ? ap_uint<phasor_t::width>(-im) : im)};
}

}  // namespace lamafd
