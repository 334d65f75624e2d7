// The gain that takes a PRB's noise to N0. In logarithms, its quotients and its root are sums.
//
// Holds: nothing.
#pragma once

#include "stage.hpp"

namespace lamafd {

static_assert(entries_of(kLogarithmTable) == 1 << prb_noise_t::width,
              "the logarithm's table must have an entry for each value of its index");

// In LSBs of `prb_noise`.
using logarithm_bits_t = ap_int<logarithm_t::width>;

// Of a value that is not negative: the place of its leading 1, and a table of the bits after that.
template <class T>
logarithm_bits_t logarithm_of(const T& value) {
#pragma HLS inline
  constexpr int kIndexBits = prb_noise_t::width;
  const ap_uint<T::width> bits = to_bits(value);
  int place = 0;
  for (int i = 1; i < T::width; ++i) {
    if (bits[i]) place = i;
  }
  const ap_uint<kIndexBits> index = ap_uint<T::width + kIndexBits>(bits) << kIndexBits >> place;
  const int octaves = place - (T::width - T::iwidth), fraction = kLogarithmTable[index.to_int()];
  return bits == 0 ? kLogOfZero : octaves * (1 << kIndexBits) + fraction;
}

template <int kId, int kAntennas, int kReaders>
void noise(hls::stream<PrbEnergy>& in, Shared<PrbGain, kReaders>& outs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kCountBits = 5;  // 8 symbols in 3 groups
  constexpr int kTermsBits = clog2(36 * kAntennas + 1);
  constexpr int kInteger = larger(leverage_sum_t::iwidth, kCountBits) + 2;
  constexpr int kFraction = larger(leverage_sum_t::width - leverage_sum_t::iwidth, 3);
  // The gain has a fraction bit more than a logarithm, and counts from the lowest that is allowed.
  constexpr int kIndexBits = prb_noise_t::width + 1, kGainBits = gain_octaves_t::width + kIndexBits;
  using share_t = ap_fixed<kInteger + kFraction, kInteger>;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("noise", kId, true);

  const PrbEnergy prb = in.read();
  const ap_uint<kCountBits> symbols = (prb.dmrs.last_position.to_int() + 1)
                                      << prb.dmrs.double_symbols;
  const cdm_group_t boost = prb.dmrs.cdm_groups;
  const ap_ufixed<kTermsBits, kTermsBits> terms =
      (prb.dmrs.type_2 ? 4 : 6) * (symbols == 1 ? 1 : 2) * kAntennas * boost.to_int();

  // The filters have fitted a part of the noise, which the residuals then lack.
  const share_t dimensions = symbols * prb.groups, eighth = dimensions >> 3;
  const share_t unfitted = dimensions - prb.leverage;
  const share_t with_leverage = share_t(symbols * boost) + prb.leverage;
  const logarithm_bits_t with_error = logarithm_of(prb.residual) -
                                      logarithm_of(unfitted > eighth ? unfitted : eighth) +
                                      logarithm_of(with_leverage);
  // Where the SNR is beyond the formats, the equalizer is told of more noise than there is.
  const logarithm_bits_t least = logarithm_of(prb.received) + kLogCeiling;
  const logarithm_bits_t exact =
      kLogGainOffset + logarithm_of(terms) - (with_error > least ? with_error : least);

  const int gain = smaller(larger(exact.to_int(), 0), (1 << kGainBits) - 1);
  const ap_uint<whitening_t::width + weight_t::width> mantissas =
      kWhiteningTable[boost.to_int() << kIndexBits | (gain & ((1 << kIndexBits) - 1))];
  const PrbGain result = {from_bits<whitening_t>(mantissas),
                          from_bits<weight_t>(mantissas >> whitening_t::width), gain >> kIndexBits};
  write_to_all<kReaders>(outs, result);
}

}  // namespace lamafd
