// LAMA's denoiser. It turns each estimate into a belief: the QAM symbol's posterior mean, damped,
// and its variance. Also forms the residual z - s for the next iteration's Onsager term.
//
// Holds: nothing.
#pragma once

#include "damp.hpp"
#include "posterior.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void denoise(hls::stream<Group<Estimate>>& in, hls::stream<Group<Belief>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("denoise", kId, true);

  for_each_user(in, out, [](const Estimate& user) {
    const Posterior found = posterior(user.z, user.rho, user.flags);
    Belief belief;
    belief.s = damp(found.s, user.s);
    belief.variance = found.variance;
    belief.rho = user.rho;
    belief.residual = {user.z.re - user.s.re, user.z.im - user.s.im};
    belief.history = user.history;
    belief.x = user.x;
    belief.noise = user.noise;
    belief.flags = user.flags;
    return belief;
  });
}

}  // namespace lamafd
