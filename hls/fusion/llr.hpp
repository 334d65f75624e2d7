// Max-log LLRs in the bit order of TS 38.211.
//
// With levels at odd multiples of d, let u = 4 d sum(rho z) and r = 4 d^2 sum(rho). A dimension's
// first LLR is u, plus u's excess over each threshold 2r, 4r ... between two levels. Gray mapping
// mirrors the levels, so the next bit is the same with half of them, for u folded about their
// middle. Bit plane i has 2^i levels on each side of 0. Smaller modulations skip the top ones.
#pragma once

#include "types.hpp"

namespace lamafd {

// Decoders negate LLRs, so the most negative value is left out.
template <class T>
llr_t symmetric_llr(const T& exact) {
#pragma HLS inline
  const llr_t llr = narrow<llr_t>(exact), lowest = from_bits<llr_t>((1 << (llr_t::width - 1)) + 1);
  return llr < lowest ? lowest : llr;
}

// The LLRs of one real dimension. Bits that the user's modulation lacks get 0.
inline void llr(const weighted_sum_t& weighted, const rho_sum_t& rho,
                const modulation_t& modulation, llr_t (&llrs)[kModulation + 1]) {
#pragma HLS inline
  using exact_t = ap_fixed<llr_sum_t::width, llr_sum_t::iwidth>;  // it never rounds or saturates
  const int code = smaller(modulation.to_int(), kModulation);
  const exact_t r = rho * from_bits<llr_constant_t>(kSpacingScaleTable[code]);
  exact_t u = weighted * from_bits<llr_constant_t>(kEvidenceScaleTable[code]);
  for (int bit = 0; bit <= kModulation; ++bit) llrs[bit] = 0;
  for (int plane = kModulation; plane >= 0; --plane) {
    if (plane > code) continue;
    const bool negative = is_negative(u);
    const exact_t size = negative ? exact_t(-u) : u;
    exact_t total = size;
    for (int j = 1; j < 1 << plane; ++j) {
      const exact_t excess = size - r * ap_ufixed<4, 4>(2 * j);
      if (!is_negative(excess)) total += excess;
    }
    llrs[code - plane] = symmetric_llr(negative ? exact_t(-total) : total);
    u = exact_t(r << plane) - size;
  }
}

}  // namespace lamafd
