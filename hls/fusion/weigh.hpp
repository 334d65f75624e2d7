// An equalizer's vote for each user: (rho z, rho).
//
// Holds: nothing.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

// The input is an Equalized, or any record with its fields: z, rho and flags.
template <int kId, class Input>
void weigh(hls::stream<Input>& in, hls::stream<Vote>& out) {
#pragma HLS pipeline II = 1 style = flp
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("weigh", kId, true);

  const Input user = in.read();
  Vote vote;
  vote.flags = user.flags;
  vote.weighted = scale<weighted_t>(user.z, user.rho, vote.flags.saturated);
  vote.rho = user.rho;
  out.write(vote);
}

}  // namespace lamafd
