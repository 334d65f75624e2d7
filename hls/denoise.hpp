// The posterior mean and variance of a QPSK symbol, from two tables on rho |z| for each real
// dimension. Also forms the residual z - s for the next iteration's Onsager term.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

struct Posterior {
  s_t mean;
  var_t var;
};

inline Posterior posterior(const z_t& z, const rho_t& rho) {
#pragma HLS inline
  using magnitude_t = ap_ufixed<z_t::width, z_t::iwidth>;  // the most negative z fits
  const bool negative = z[z_t::width - 1];
  const magnitude_t magnitude = negative ? magnitude_t(-z) : magnitude_t(z);
  const int address = to_bits(narrow<evidence_t>(magnitude * rho)).to_int();
  const s_t mean = from_bits<s_t>(kMeanTable[address]);
  return {negative ? s_t(-mean) : mean, from_bits<var_t>(kVarTable[address])};
}

template <int kId>
void denoise(hls::stream<Estimate>& in, hls::stream<Belief>& out) {
#pragma HLS pipeline II = 1 style = flp
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("denoise", kId, true);

  const Estimate user = in.read();
  const Posterior re = posterior(user.z.re, user.rho), im = posterior(user.z.im, user.rho);
  Belief belief;
  belief.s = {re.mean, im.mean};
  belief.var = narrow<var_t>(re.var + im.var);
  belief.rho = user.rho;
  belief.residual = {user.z.re - user.s.re, user.z.im - user.s.im};
  belief.x = user.x;
  belief.noise = user.noise;
  belief.flags = user.flags;
  out.write(belief);
}

}  // namespace lamafd
