// An equalizer's vote for each user: (rho z, rho).
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

template <int kId>
void weigh(hls::stream<Estimate>& in, hls::stream<Vote>& out) {
#pragma HLS pipeline II = 1 style = flp
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("weigh", kId, true);

  const Estimate user = in.read();
  Vote vote;
  vote.flags = user.flags;
  vote.weighted = scale<weighted_t>(user.z, user.rho, vote.flags.saturated);
  vote.rho = user.rho;
  out.write(vote);
}

}  // namespace lamafd
