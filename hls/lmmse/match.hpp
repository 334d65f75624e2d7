// The normalised matched filter, x = m/d, for lama-lmmse's cancelling pass. The flags reach the
// output by way of L-MMSE.
//
// Holds: each user's scales, for kCouplingBanks channels.
#pragma once

#include "lane_replay.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void match(hls::stream<Scales>& new_scales, hls::stream<Group<MrcBeat>>& in,
           hls::stream<Group<Matched>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using Channels = LaneReplay<Scales, kUserBeats, kCouplingBanks>;
  static Channels channels;
  static Channels::Words words;
  LAMAFD_RAMS(words);

  const bool matches = !in.empty() && channels.available();
  const bool stores = !new_scales.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("match", kId, matches);

  if (matches) {
    for_each_user(in, channels, words, out, [](const MrcBeat& user, const Scales& scales) {
      Matched matched;
      matched.unusable = scales.saturated;
      matched.x = scale<x_t>(user.mrc, scales.gain, matched.unusable);
      matched.noise = scales.noise;
      return matched;
    });
  }
  if (stores) channels.store(words, new_scales.read());
}

}  // namespace lamafd
