// A cluster's last stage, which puts its results on the link: votes in FD, or G and m in PD. For
// the compact link, they are z and rho in FD, and only half of G.
//
// Holds: the position in the channel, and the channel's sequence number.
#pragma once

#include "position.hpp"
#include "stage.hpp"

namespace lamafd {

// Numbers the beats. A channel that came with the number 0 gets one more than the last.
class Sender {
 public:
  bool in_gram() const { return position_.in_gram(); }
  int beat() const { return position_.beat(); }

  void send(Link& link, hls::stream<Link>& out) {
#pragma HLS inline
    const sequence_t given = link.flags.label.number;
    if (position_.channel_starts()) sequence_ = given != 0 ? given : sequence_t(sequence_ + 1);
    link.flags.label.number = sequence_;
    link.position = position_.count();
    link.of_gram = position_.in_gram();
    link.frame_ends = position_.frame_ends();
    position_.step(link.flags.last);
    out.write(link);
  }

 private:
  Position position_;
  sequence_t sequence_ = -1;
};

inline const Complex<weighted_t>& sent_pair(const Vote& vote) { return vote.weighted; }

template <class Estimate>
const Complex<z_t>& sent_pair(const Estimate& estimate) {
  return estimate.z;
}

template <int kId, class Result>
void send(hls::stream<Result>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Sender sender;
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("send", kId, true);

  const Result result = in.read();
  Link link;
  link.lanes[0] = lane_of(sent_pair(result).re);
  link.lanes[1] = lane_of(sent_pair(result).im);
  link.lanes[2] = to_bits(result.rho);
  link.n0 = 0;
  link.flags = result.flags;
  sender.send(link, out);
}

template <int kId>
void send(hls::stream<GramBeat>& grams, hls::stream<MrcBeat>& mrcs, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Sender sender;
  if (!has_room(out) || (sender.in_gram() ? grams.empty() : mrcs.empty())) return;
  LAMAFD_COUNT_TRIP("send", kId, true);

  Link link;
  if (sender.in_gram()) {
    const GramBeat beat = grams.read();
    constexpr int kBeats = ceil_div(kUsers, kNormaliseLanes);
    const int row = sender.beat() / kBeats, first = sender.beat() % kBeats * kNormaliseLanes;
    for (int lane = 0; lane < kLinkLanes; ++lane) link.lanes[lane] = 0;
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
    link.flags = clear_flags();
    link.flags.bad_frame = beat.bad_frame;
    link.flags.saturated = beat.saturated;
    link.flags.label = beat.label;
  } else {
    const MrcBeat user = mrcs.read();
    for (int lane = 2; lane < kLinkLanes; ++lane) link.lanes[lane] = 0;
    link.lanes[0] = lane_of(user.mrc.re);
    link.lanes[1] = lane_of(user.mrc.im);
    link.n0 = 0;
    link.flags = user.flags;
  }
  sender.send(link, out);
}

}  // namespace lamafd
