// Shared by send_terms and send_vote: builds a vector's link beats, and gives every beat its
// sequence number and position.
#pragma once

#include "position.hpp"
#include "stage.hpp"

namespace lamafd {

// A channel's sequence number comes from its header. There, 0 means the previous number plus 1, so
// that the field may be left at 0. But a source that counts also wraps to 0. So 0 is taken
// literally after a nonzero number, once a counter has been detected: by two nonzero numbers in a
// row, the second with its top bit set. Two zeros in a row cancel the detection. A grid's
// numbers are always literal.
class Sender {
 public:
  bool in_gram() const { return position_.in_gram(); }
  int beat() const { return position_.beat(); }

  bool frame_ends() const { return position_.frame_ends(); }

  void send(Link& link, hls::stream<Link>& out) {
#pragma HLS inline
    if (position_.channel_starts()) start_channel(link.flags.number);
    link.flags.number = sequence_;
    link.position = position_.count();
    link.of_gram = position_.in_gram();
    link.frame_ends = position_.frame_ends();
    position_.step(link.flags.last);
    write_to(out, link);
  }

 private:
  void start_channel(const sequence_t& given) {
#pragma HLS inline
    const bool numbered = given != 0, upper_half = given[sequence_t::width - 1];
    sequence_ = kGrid || numbered || (counter_ && numbered_) ? given : sequence_t(sequence_ + 1);
    counter_ = numbered_ ? counter_ || upper_half : counter_ && numbered;
    numbered_ = numbered;
  }

  Position position_;
  sequence_t sequence_ = -1;
  bool numbered_ = false;  // the last header was not 0
  bool counter_ = false;
};

inline void put_lanes(const Vote& vote, link_lane_t* lanes) {
#pragma HLS inline
  lanes[0] = lane_of(vote.weighted.re);
  lanes[1] = lane_of(vote.weighted.im);
  lanes[2] = to_bits(vote.rho);
}

inline void put_lanes(const MrcBeat& user, link_lane_t* lanes) {
#pragma HLS inline
  lanes[0] = lane_of(user.mrc.re);
  lanes[1] = lane_of(user.mrc.im);
}

template <class Estimate>
void put_lanes(const Estimate& estimate, link_lane_t* lanes) {
#pragma HLS inline
  lanes[0] = lane_of(estimate.z.re);
  lanes[1] = lane_of(estimate.z.im);
  lanes[2] = to_bits(estimate.rho);
}

// User lanes past a vector's last user are 0.
template <class User>
Link link_of(const LinkGroup<User>& users, bool last_beat) {
#pragma HLS inline
  Link link = zero<Link>();
  const Flags& first = users.user[0].flags;
  link.flags.tag = first.tag;
  link.flags.last = first.last;
  link.flags.bad_frame = first.bad_frame;
  link.flags.number = first.label.number;
  for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
    if (is_empty<kLinkUsers>(user_lane, last_beat)) continue;
    const User& user = users.user[user_lane];
    put_lanes(user, &link.lanes[user_lane * kLanesPerUser]);
    link.flags.modulations[user_lane] = user.flags.label.modulation;
    link.flags.saturated[user_lane] = user.flags.saturated;
  }
  return link;
}

}  // namespace lamafd
