// tau = noise + interference, and rho = 1/tau.
#pragma once

#include "reciprocal.hpp"

namespace lamafd {

// Only tau counts as saturated: rho saturates by design, at a very high SNR.
inline rho_t precision(const noise_t& noise, const interference_t& interference, bool& saturated) {
#pragma HLS inline
  const tau_t tau = narrow<tau_t>(noise + interference, saturated);
  return narrow<rho_t>(Reciprocal<tau_t>(tau).exact());
}

}  // namespace lamafd
