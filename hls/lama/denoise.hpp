// The posterior mean and variance of a symbol, from two tables on {log2 rho, |z|} for each real
// dimension. Also forms the residual z - s for the next iteration's Onsager term.
#pragma once

#include "damp.hpp"
#include "stage.hpp"

namespace lamafd {

struct Posterior {
  s_t mean;
  var_t var;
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

inline Posterior posterior(const z_t& z, int log_rho, const modulation_t& modulation) {
#pragma HLS inline
  using absolute_t = ap_ufixed<z_t::width, z_t::iwidth>;  // the most negative z fits
  constexpr int kInteger = larger(z_t::iwidth, magnitude_t::iwidth);
  using steps_t = ap_ufixed<kInteger + magnitude_t::width - magnitude_t::iwidth, kInteger>;
  const bool negative = z[z_t::width - 1];
  const steps_t truncated = negative ? absolute_t(-z) : absolute_t(z);
  const int cell = log_rho << magnitude_t::width | to_bits(magnitude_t(truncated)).to_int();

  // A smaller modulation's entries follow the larger one's, and are half as many.
  constexpr int kBoth = 2 << (log_rho_t::width + magnitude_t::width);
  const int shift = kModulation > 0 ? kModulation - modulation.to_int() : 0;
  const int address = kBoth - (kBoth >> shift) + (cell >> shift);
  const s_t mean = from_bits<s_t>(kMeanTable[address]);
  return {negative ? s_t(-mean) : mean, from_bits<var_t>(kVarTable[address])};
}

template <int kId>
void denoise(hls::stream<Estimate>& in, hls::stream<Belief>& out) {
#pragma HLS pipeline II = 1 style = flp
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("denoise", kId, true);

  const Estimate user = in.read();
  const int log_rho = logarithm(user.rho);
  const Posterior re = posterior(user.z.re, log_rho, user.flags.label.modulation);
  const Posterior im = posterior(user.z.im, log_rho, user.flags.label.modulation);
  Belief belief;
  belief.s = damp(Complex<s_t>{re.mean, im.mean}, user.s);
  belief.var = narrow<var_t>(re.var + im.var);
  belief.rho = user.rho;
  belief.residual = {user.z.re - user.s.re, user.z.im - user.s.im};
  belief.history = user.history;
  belief.x = user.x;
  belief.noise = user.noise;
  belief.flags = user.flags;
  out.write(belief);
}

}  // namespace lamafd
