// LAMA's first iteration: z = x = m/d, with nothing cancelled.
//
// Holds: each user's scales, for two channels.
#pragma once

#include "lane_replay.hpp"
#include "precision.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void start(hls::stream<Scales>& new_scales, hls::stream<Group<MrcBeat>>& in,
           hls::stream<Group<Estimate>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  // The next channel is normalised while this one is in use.
  using Channels = LaneReplay<Scales, kUserBeats, 2>;
  static Channels channels;
  static Channels::Words words;
  LAMAFD_RAMS(words);

  const bool estimates = !in.empty() && channels.available();
  const bool stores = !new_scales.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("start", kId, estimates || stores);

  if (estimates) {
    for_each_user(in, channels, words, out, [](const MrcBeat& user, const Scales& scales) {
      Estimate estimate;
      estimate.flags = of_channel(user.flags, scales);
      bool& saturated = estimate.flags.saturated;
      estimate.x = scale<x_t>(user.mrc, scales.gain, saturated);
      estimate.z = {narrow<z_t>(estimate.x.re, saturated), narrow<z_t>(estimate.x.im, saturated)};
      estimate.rho = precision(scales.noise, scales.interference, saturated);
      estimate.s = {0, 0};
      estimate.history.v = {0, 0};
      estimate.history.interference = scales.interference;
      estimate.noise = scales.noise;
      return estimate;
    });
  }
  if (stores) channels.store(words, new_scales.read());
}

}  // namespace lamafd
