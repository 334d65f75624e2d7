// Removes L-MMSE's bias, z = K m / mu, and attaches each user's tau and rho.
//
// Holds: each user's reliability, for kFactorBanks channels.
#pragma once

#include "lane_replay.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void unbias(hls::stream<Reliability>& new_reliability, hls::stream<Group<Solved>>& in,
            hls::stream<Group<Linear>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using Channels = LaneReplay<Reliability, kUserBeats, kFactorBanks>;
  static Channels channels;
  static Channels::Words words;
  LAMAFD_RAMS(words);

  const bool estimates = !in.empty() && channels.available();
  const bool stores = !new_reliability.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("unbias", kId, estimates);

  if (estimates) {
    for_each_user(in, channels, words, out, [](const Solved& user, const Reliability& own) {
      Linear linear;
      linear.flags = of_channel(user.flags, own);
      linear.z = scale<z_t>(user.biased, own.unbias, linear.flags.saturated);
      linear.tau = own.tau;
      linear.rho = own.rho;
      return linear;
    });
  }
  if (stores) channels.store(words, new_reliability.read());
}

}  // namespace lamafd
