// What `correlate` gives of a layer: its sums on the scale of its energy, and its settings.
#pragma once

#include "types.hpp"

namespace lamafd {

// What the schedule says of a layer.
struct LayerSetup {
  phase_step_t given_step;
  prb_number_t last_prb;
  layer_number_t layer;
  bool shared;
  Dmrs dmrs;
  bool last_layer;
};

// `energy` is that of both factors. All three are in LSBs of a product of two pairs.
struct LagSums {
  ap_int<lag_sum_t::width> energy, re, im;
};

constexpr int kEnergyBits = lag_sum_t::width - 1;
using EnergyShift = Index<kEnergyBits>;

// The shift that takes an energy's leading 1 to the top.
inline EnergyShift shift_of(const ap_uint<kEnergyBits>& energy) {
#pragma HLS inline
  EnergyShift shift = 0;
  for (int bit = 0; bit < kEnergyBits; ++bit) {
    if (energy[bit]) shift = kEnergyBits - 1 - bit;
  }
  return shift;
}

// Part 0 is the energy, 1 the real part and 2 the imaginary part.
inline statistic_t statistic_of(const LagSums& sums, int part, EnergyShift shift) {
#pragma HLS inline
  using wide_t = ap_int<lag_sum_t::width + 1>;
  const wide_t sum = part == 0 ? wide_t(sums.energy) : wide_t(2 * (part == 1 ? sums.re : sums.im));
  const ap_int<wide_t::width + kEnergyBits> moved = ap_int<wide_t::width + kEnergyBits>(sum)
                                                    << shift;
  constexpr int kKept = larger(correlation_t::width - correlation_t::iwidth + 1, 1);
  const ap_fixed<kKept + 1, 1, AP_TRN, AP_SAT> within_one =
      from_bits<ap_fixed<wide_t::width + kEnergyBits, wide_t::width>>(moved);
  const correlation_t correlation = narrow<correlation_t>(within_one);
  return narrow<ap_fixed<statistic_t::width, statistic_t::iwidth, AP_RND, AP_SAT>>(correlation);
}

inline statistic_t setting_of(const LayerSetup& setup, int entry, int antennas) {
#pragma HLS inline
  const Dmrs& dmrs = setup.dmrs;
  switch (entry) {
    case 0:
      return from_bits<statistic_t>(setup.last_prb);
    case 1:
      return from_bits<statistic_t>(dmrs.last_position);
    case 2:
      return from_bits<statistic_t>(dmrs.last_symbol - dmrs.first_symbol);
    case 3:
      return from_bits<statistic_t>(dmrs.double_symbols);
    case 4:
      return from_bits<statistic_t>(dmrs.type_2);
    case 5:
      return from_bits<statistic_t>(setup.shared);
    case 6:
      return from_bits<statistic_t>(antennas);
    default:
      return narrow<ap_fixed<statistic_t::width, statistic_t::iwidth, AP_RND, AP_SAT>>(
          setup.given_step);
  }
}

}  // namespace lamafd
