// LAMA's first iteration, one user a beat: z = x = m/d, with nothing cancelled.
//
// Holds: each user's scales, for two channels.
#pragma once

#include "precision.hpp"
#include "replay.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void start(hls::stream<Scales>& new_scales, hls::stream<MrcBeat>& in, hls::stream<Estimate>& out) {
#pragma HLS pipeline II = 1 style = flp
  using Channels = Replay<kUsers, 2>;  // the next channel is normalised while this one is in use
  static Channels channels;
  static Scales stored[Channels::kDepth];
#pragma HLS aggregate variable = stored
#pragma HLS reset variable = stored off
  if (!has_room(out)) return;

  const bool estimates = !in.empty() && channels.available();
  const bool stores = !new_scales.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("start", kId, estimates || stores);

  if (estimates) {
    const MrcBeat user = in.read();
    const Scales scales = stored[channels.read(user.flags.last)];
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
    out.write(estimate);
  }
  if (stores) stored[channels.write()] = new_scales.read();
}

}  // namespace lamafd
