// z = K m / mu, one user a beat, with that user's tau and rho.
//
// Holds: each user's reliability, for kFactorBanks channels.
#pragma once

#include "replay.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void unbias(hls::stream<Reliability>& new_reliability, hls::stream<Solved>& in,
            hls::stream<Linear>& out) {
#pragma HLS pipeline II = 1 style = flp
  using Channels = Replay<kUsers, kFactorBanks>;
  static Channels channels;
  static Reliability stored[Channels::kDepth];
#pragma HLS aggregate variable = stored
#pragma HLS reset variable = stored off

  const bool estimates = !in.empty() && channels.available() && has_room(out);
  const bool stores = !new_reliability.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("unbias", kId, estimates);

  if (estimates) {
    const Solved user = in.read();
    const Reliability own = stored[channels.read(user.flags.last)];
    Linear linear;
    linear.flags = of_channel(user.flags, own);
    linear.z = scale<z_t>(user.biased, own.unbias, linear.flags.saturated);
    linear.tau = own.tau;
    linear.rho = own.rho;
    out.write(linear);
  }
  if (stores) stored[channels.write()] = new_reliability.read();
}

}  // namespace lamafd
