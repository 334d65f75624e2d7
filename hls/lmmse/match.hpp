// The matched filter's x = m/d, one user a beat. The flags reach the output by way of L-MMSE.
//
// Holds: each user's scales, for kCouplingBanks channels.
#pragma once

#include "replay.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void match(hls::stream<Scales>& new_scales, hls::stream<MrcBeat>& in, hls::stream<Matched>& out) {
#pragma HLS pipeline II = 1 style = flp
  using Channels = Replay<kUsers, kCouplingBanks>;
  static Channels channels;
  static Scales stored[Channels::kDepth];
#pragma HLS aggregate variable = stored
#pragma HLS reset variable = stored off

  const bool matches = !in.empty() && channels.available() && has_room(out);
  const bool stores = !new_scales.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("match", kId, matches);

  if (matches) {
    const MrcBeat user = in.read();
    const Scales scales = stored[channels.read(user.flags.last)];
    Matched matched;
    matched.spoilt = scales.saturated;
    matched.x = scale<x_t>(user.mrc, scales.gain, matched.spoilt);
    matched.noise = scales.noise;
    out.write(matched);
  }
  if (stores) stored[channels.write()] = new_scales.read();
}

}  // namespace lamafd
