// The arithmetic of an elimination step: row -= ratio * pivot row.
#pragma once

#include "divide.hpp"

namespace lamafd {

// For a small pivot the ratio is coarse: it stands for 2^kCoarseOctaves times its value.
struct Ratio {
  Complex<ratio_t> value;
  bool coarse;
};

inline Ratio ratio_of(const Complex<factor_t>& entry, const Divisor& pivot, bool& saturated) {
#pragma HLS inline
  constexpr int kLeast = kLeastExponent - kCoarseOctaves, kMost = kMostZeros + kCoarseOctaves;
  const bool coarse = kLeastExponent + pivot.zeros.to_int() > kCoarseOctaves;
  const int amount = pivot.zeros.to_int() + (coarse ? 0 : kCoarseOctaves);
  return {{shifted<ratio_t, kLeast, kMost>(entry.re * pivot.mantissa, amount, saturated),
           shifted<ratio_t, kLeast, kMost>(entry.im * pivot.mantissa, amount, saturated)},
          coarse};
}

// The most negative imaginary part becomes the largest.
inline Complex<factor_t> conjugate(const Complex<factor_t>& entry) {
#pragma HLS inline
  return {entry.re, narrow<factor_t>(-entry.im)};
}

inline Complex<factor_t> update(const Complex<factor_t>& entry, const Ratio& ratio,
                                const Complex<factor_t>& above, bool& saturated) {
#pragma HLS inline
  using fine_t = Sum<Product<ratio_t, factor_t>, 2>;
  using change_t = ap_fixed<fine_t::width + kCoarseOctaves, fine_t::iwidth + kCoarseOctaves>;
  const Complex<ratio_t>& r = ratio.value;
  const int octaves = ratio.coarse ? kCoarseOctaves : 0;
  const change_t re = r.re * above.re - r.im * above.im, im = r.re * above.im + r.im * above.re;
  return {narrow<factor_t>(entry.re - (re << octaves), saturated),
          narrow<factor_t>(entry.im - (im << octaves), saturated)};
}

}  // namespace lamafd
