// m = H^H y: keeps each channel's H for all its vectors, and gives m one user a beat. In one trip
// it stores a row of H, accumulates a beat of y, and drains a user of the vector before.
//
// Holds: kChannelBanks channels' H, the running sums of one vector, and the finished sums of the
// vector before, with its flags.
#pragma once

#include "replay.hpp"
#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

template <int kId, int kAntennas>
void mrc(hls::stream<Row>& rows, hls::stream<Samples>& in, hls::stream<MrcBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  static_assert(kAntennas % kAntennasPerBeat == 0, "a vector must be a whole number of beats of y");
  using Channels = Replay<kAntennas / kAntennasPerBeat, kChannelBanks>;
  using sum_t = Sum<Product<h_t, y_t>, 2 * kAntennas>;
  static Channels channels;
  static Complex<h_t> h[Channels::kDepth][kAntennasPerBeat][kUsers];
#pragma HLS array_partition variable = h complete dim = 2
#pragma HLS array_partition variable = h complete dim = 3
#pragma HLS reset variable = h off
  static Row gathered[kAntennasPerBeat];
#pragma HLS array_partition variable = gathered complete
  static Complex<sum_t> sums[kUsers], waiting_sums[kUsers];
#pragma HLS array_partition variable = sums complete
#pragma HLS array_partition variable = waiting_sums complete
  static Index<kAntennasPerBeat> slot = 0;
  static Index<kUsers + 1> waiting = 0;
  static Flags waiting_flags;
  if (!has_room<kMrcDepth>(out)) return;

  const bool drains = waiting != 0;
  const bool accumulates =
      !in.empty() && channels.available() && (!channels.last() || waiting <= 1);
  const bool stores = !rows.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("mrc", kId, drains || accumulates || stores);

  if (drains) {
    MrcBeat user;
    user.flags = waiting_flags;
    user.mrc = {narrow<mrc_t>(waiting_sums[0].re, user.flags.saturated),
                narrow<mrc_t>(waiting_sums[0].im, user.flags.saturated)};
    out.write(user);
    for (int u = 1; u < kUsers; ++u) waiting_sums[u - 1] = waiting_sums[u];
    --waiting;
  }

  if (accumulates) {
    const Samples samples = in.read();
    const bool first = channels.first(), last = channels.last();
    const typename Channels::Address address = channels.read(samples.last);
    for (int u = 0; u < kUsers; ++u) {
      Complex<sum_t> beat = {0, 0};
      for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
        const Complex<h_t> entry = h[address][antenna][u];
        const Complex<y_t>& y = samples.y[antenna];
        beat.re += entry.re * y.re + entry.im * y.im;
        beat.im += entry.re * y.im - entry.im * y.re;
      }
      sums[u].re = (first ? sum_t(0) : sums[u].re) + beat.re;
      sums[u].im = (first ? sum_t(0) : sums[u].im) + beat.im;
      if (last) waiting_sums[u] = sums[u];
    }
    if (last) {
      waiting = kUsers;
      waiting_flags = clear_flags();
      waiting_flags.tag = samples.tag;
      waiting_flags.last = samples.last;
      waiting_flags.bad_frame = samples.bad_frame;
    }
  }

  if (stores) {
    gathered[slot] = rows.read();
    if (step<kAntennasPerBeat>(slot)) {
      const typename Channels::Address address = channels.write();
      for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
        for (int u = 0; u < kUsers; ++u) h[address][antenna][u] = gathered[antenna].h[u];
      }
    }
  }
}

}  // namespace lamafd
