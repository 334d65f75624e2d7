// The posterior mean and variance of a QAM symbol that is seen as z, in noise of precision rho.
// They come from two tables on {log2 rho, |z|}, for each real dimension. Any equalizer may call
// `posterior`.
#pragma once

#include "rotate.hpp"

namespace lamafd {

// The modulations' tables lie in a row, largest first, each half as long as the one before.
constexpr int kTwiceCells = 2 << (log_rho_t::width + magnitude_t::width);
static_assert(entries_of(kMeanTable) == kTwiceCells - (kTwiceCells >> (kModulation + 1)) &&
                  entries_of(kVarTable) == entries_of(kMeanTable),
              "the denoiser's tables must have an entry for each cell of each modulation");

struct Posterior {
  Complex<s_t> s;
  var_t variance;
};

// log2(16 rho): the position of the leading one, and the bits after it as the fraction.
inline int logarithm(const rho_t& rho) {
#pragma HLS inline
  constexpr int kFraction = log_rho_t::width - log_rho_t::iwidth;
  const ap_uint<rho_t::width + kFraction> bits = to_bits(rho);
  int steps = 0;
  for (int i = 0; i < rho_t::width; ++i) {
    const int octave = i - (rho_t::width - rho_t::iwidth) + kLogRhoOffset;
    if (!bits[i] || octave < 0) continue;
    const int mantissa = (bits << kFraction >> i).to_int();  // with its leading one
    steps = smaller((octave - 1) * (1 << kFraction) + mantissa, (1 << log_rho_t::width) - 1);
  }
  return steps;
}

// Where one real dimension's entries lie.
inline int table_address(const z_t& z, int log_rho, const modulation_t& modulation) {
#pragma HLS inline
  using absolute_t = ap_ufixed<z_t::width, z_t::iwidth>;  // the most negative z fits
  constexpr int kInteger = larger(z_t::iwidth, magnitude_t::iwidth);
  using steps_t = ap_ufixed<kInteger + magnitude_t::width - magnitude_t::iwidth, kInteger>;
  const steps_t truncated = is_negative(z) ? absolute_t(-z) : absolute_t(z);
  const int cell = log_rho << magnitude_t::width | to_bits(magnitude_t(truncated)).to_int();

  const int shift = kModulation > 0 ? kModulation - modulation.to_int() : 0;
  return kTwiceCells - (kTwiceCells >> shift) + (cell >> shift);
}

// Decisions need the QAM symbol upright. Its mean is then turned as z was.
inline Posterior posterior(const Complex<z_t>& turned, const rho_t& rho, const Flags& flags) {
#pragma HLS inline
  const modulation_t& modulation = flags.label.modulation;
  bool ignored = false;
  const Complex<z_t> z = turned_back(turned, flags.rotation, ignored);
  const int log_rho = logarithm(rho);
  const int re = table_address(z.re, log_rho, modulation);
  const int im = table_address(z.im, log_rho, modulation);
  const s_t size_re = from_bits<s_t>(kMeanTable[re]), size_im = from_bits<s_t>(kMeanTable[im]);
  Posterior found;
  found.s.re = is_negative(z.re) ? s_t(-size_re) : size_re;
  found.s.im = is_negative(z.im) ? s_t(-size_im) : size_im;
  found.s = turned_forward(found.s, flags.rotation);
  found.variance = narrow<var_t>(from_bits<var_t>(kVarTable[re]) + from_bits<var_t>(kVarTable[im]));
  return found;
}

}  // namespace lamafd
