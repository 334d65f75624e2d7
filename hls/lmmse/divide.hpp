// Division by a pivot. Its reciprocal comes from a table and linear interpolation.
#pragma once

#include "types.hpp"

namespace lamafd {

static_assert(entries_of(kPivotTable) == 1 << pivot_index_t::width,
              "the pivots' table must have an entry for each value of its index");

// 1/pivot = mantissa * 2^(kLeastExponent + zeros).
constexpr int kMostZeros = factor_t::width - 2;
constexpr int kLeastExponent = 2 - factor_t::iwidth;

inline Divisor divisor(const factor_t& positive) {
#pragma HLS inline
  constexpr int kKept = pivot_index_t::width + kStepFractionBits;
  const ap_uint<factor_t::width> bits = to_bits(positive);
  int zeros = kMostZeros;
  for (int i = 1; i <= kMostZeros; ++i) {
    if (bits[i]) zeros = kMostZeros - i;
  }
  // The bits after the leading one address the table. The next ones interpolate.
  const ap_uint<kKept> kept =
      (ap_uint<factor_t::width + kKept>(bits) << kKept << zeros) >> kMostZeros;
  const ap_uint<kStepFractionBits> along = kept;
  const ap_uint<pivot_drop_t::width + pivot_reciprocal_t::width> entry =
      kPivotTable[(kept >> kStepFractionBits).to_int()];
  const ap_uint<pivot_drop_t::width> slope = entry >> pivot_reciprocal_t::width;
  const ap_uint<pivot_drop_t::width> drop =
      (slope * along + (1 << (kStepFractionBits - 1))) >> kStepFractionBits;
  Divisor found;
  found.mantissa = from_bits<pivot_reciprocal_t>(entry - drop);
  found.zeros = zeros;
  return found;
}

template <class To, class From>
To divide(const From& value, const Divisor& by, bool& saturated) {
#pragma HLS inline
  return shifted<To, kLeastExponent, kMostZeros>(value * by.mantissa, by.zeros.to_int(), saturated);
}

}  // namespace lamafd
