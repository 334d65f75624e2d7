// Weights each user's estimate by its precision. The pair (rho z, rho) is the equalizer's vote,
// which fusion only has to add.
//
// Holds: nothing.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

// The input is an Equalized, or any record with its fields: z, rho and flags.
template <int kId, class Input>
void weigh(hls::stream<Group<Input>>& in, hls::stream<Group<Vote>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("weigh", kId, true);

  for_each_user(in, out, [](const Input& user) {
    Vote vote;
    vote.flags = user.flags;
    vote.weighted = scale<weighted_t>(user.z, user.rho, vote.flags.saturated);
    vote.rho = user.rho;
    return vote;
  });
}

}  // namespace lamafd
