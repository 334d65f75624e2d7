// Combines each user's L-MMSE estimate z0 with its estimate z1 after cancellation. With e0 and e1
// their error variances above the noise, z = z0 + theta (z1 - z0) and tau = tau0 - theta e0, with
// theta = e0 / (e0 + e1).
//
// Holds: nothing.
#pragma once

#include "reciprocal.hpp"
#include "stage.hpp"

namespace lamafd {

// Computed as 1 - e1 / (e0 + e1), which keeps tau0 - theta e0 accurate when theta is near 1.
inline share_t theta_of(const excess_t& first, const excess_t& second) {
#pragma HLS inline
  using total_t = ap_ufixed<excess_t::width + 1, excess_t::iwidth + 1>;
  const total_t total = first + second;
  const Reciprocal<total_t> inverse(total);
  const share_t share = narrow<share_t>(inverse.scale(second * inverse.mantissa()));
  return is_zero(total) ? share_t(0) : narrow<share_t>(from_bits<share_t>(kShareOne) - share);
}

template <int kId>
void mix(hls::stream<Group<Refined>>& in, hls::stream<Group<Equalized>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("mix", kId, true);

  for_each_user(in, out, [](const Refined& user) {
    const excess_t excess = narrow<excess_t>(user.tau - user.noise);
    const share_t theta = user.unusable ? share_t(0) : theta_of(excess, user.excess);
    Equalized mixed;
    mixed.flags = user.flags;
    bool& saturated = mixed.flags.saturated;
    mixed.z = {narrow<z_t>(user.z.re + (user.cancelled.re - user.z.re) * theta, saturated),
               narrow<z_t>(user.z.im + (user.cancelled.im - user.z.im) * theta, saturated)};
    const tau_t tau = narrow<tau_t>(user.tau - excess * theta);
    mixed.rho =
        narrow<rho_t>(Reciprocal<tau_t>(is_zero(user.tau) ? tau : at_least_one_lsb(tau)).exact());
    return mixed;
  });
}

}  // namespace lamafd
