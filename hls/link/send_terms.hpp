// PD: puts a cluster's G on its link, and then each vector's m. The compact link takes half of G.
//
// Holds: the position in the channel, and the channel's sequence number.
#pragma once

#include "sender.hpp"

namespace lamafd {

template <int kId>
void send_terms(hls::stream<GramBeat>& grams, hls::stream<LinkGroup<MrcBeat>>& mrcs,
                hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Sender sender;
  if (sender.in_gram() ? grams.empty() : mrcs.empty()) return;
  LAMAFD_COUNT_TRIP("send", kId, true);

  Link link = zero<Link>();
  if (sender.in_gram()) {
    const GramBeat beat = grams.read();
    constexpr int kBeats = ceil_div(kUsers, kNormaliseLanes);
    const int row = sender.beat() / kBeats, first = sender.beat() % kBeats * kNormaliseLanes;
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      const Complex<gram_t>& entry = beat.gram[lane];
      if (kCompact) {
        link.lanes[lane] = lane_of(first + lane <= row ? entry.re : entry.im);
      } else {
        link.lanes[2 * lane] = lane_of(entry.re);
        link.lanes[2 * lane + 1] = lane_of(entry.im);
      }
    }
    link.lanes[kLinkLanes - 1] =
        kTracked && !kCompact ? lane_of(beat.diagonal) : link_lane_t(beat.antennas);
    link.n0 = beat.n0;
    link.flags.bad_frame = beat.bad_frame;
    link.flags.saturated[0] = beat.saturated;
    link.flags.modulations[0] = beat.label.modulation;
    link.flags.number = beat.label.number;
  } else {
    link = link_of(mrcs.read(), sender.frame_ends());
  }
  sender.send(link, out);
}

}  // namespace lamafd
