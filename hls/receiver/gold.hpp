// The Gold sequences of TS 38.211 5.2.1, as a state that serves every c_init.
#pragma once

#include "types.hpp"

namespace lamafd {

template <int kBits>
GoldState gold_after(GoldState state) {
#pragma HLS inline
  constexpr int kTop = gold_register_t::width - 1;
  constexpr unsigned kX2Taps = 0b1111;
  for (int n = 0; n < kBits; ++n) {
    const bool fed_back = state.x1[3] != state.x1[0], wraps = state.mask[kTop];
    state.x1 >>= 1;
    state.x1[kTop] = fed_back;
    state.mask <<= 1;
    if (wraps) state.mask ^= gold_register_t(kX2Taps);
  }
  return state;
}

inline bool gold_bit(const GoldState& state, const gold_register_t& c_init) {
#pragma HLS inline
  return bool(state.x1[0]) != gold_register_t(state.mask & c_init).xor_reduce();
}

}  // namespace lamafd
