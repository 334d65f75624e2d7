// A cluster's last stage, which puts its results on the link: votes in FD, or G and m in PD.
//
// Holds: the position in the channel, and the channel's sequence number.
#pragma once

#include "position.hpp"
#include "stage.hpp"

namespace lamafd {

template <class T>
link_lane_t lane_of(const T& value) {
#pragma HLS inline
  return ap_int<T::width>(to_bits(value));
}

// Numbers the beats. A channel that came with the number 0 gets one more than the last.
class Sender {
 public:
  bool in_gram() const { return position_.in_gram(); }

  void send(Link& link, hls::stream<Link>& out) {
#pragma HLS inline
    const sequence_t given = link.flags.label.number;
    if (position_.channel_starts()) sequence_ = given != 0 ? given : sequence_t(sequence_ + 1);
    link.flags.label.number = sequence_;
    link.position = position_.count();
    link.frame_ends = position_.frame_ends();
    position_.step(link.flags.last);
    out.write(link);
  }

 private:
  Position position_;
  sequence_t sequence_ = -1;
};

template <int kId>
void send(hls::stream<Vote>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Sender sender;
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("send", kId, true);

  const Vote vote = in.read();
  Link link;
  link.lanes[0] = lane_of(vote.weighted.re);
  link.lanes[1] = lane_of(vote.weighted.im);
  link.lanes[2] = to_bits(vote.rho);
  link.n0 = 0;
  link.flags = vote.flags;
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
    for (int lane = 0; lane < kLinkLanes / 2; ++lane) {
      link.lanes[2 * lane] = lane_of(beat.gram[lane].re);
      link.lanes[2 * lane + 1] = lane_of(beat.gram[lane].im);
    }
    link.lanes[kLinkLanes - 1] = kTracked ? lane_of(beat.diagonal) : link_lane_t(beat.antennas);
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
