// What follows the last node. FD has the sum of the votes, and PD equalizes the sums of G and m.
//
// Holds: in PD, the position in the channel.
#pragma once

#include "position.hpp"
#include "stage.hpp"

namespace lamafd {

// A lane, as a number with the binary point of T.
template <class T>
using LaneOf = ap_fixed<link_lane_t::width, link_lane_t::width - T::width + T::iwidth>;

template <class T>
LaneOf<T> sum_in(const link_lane_t& lane) {
#pragma HLS inline
  return from_bits<LaneOf<T>>(lane);
}

template <class T>
Complex<T> narrowed_pair(const Link& link, int first, bool& saturated) {
#pragma HLS inline
  return {narrow<T>(sum_in<T>(link.lanes[first]), saturated),
          narrow<T>(sum_in<T>(link.lanes[first + 1]), saturated)};
}

inline Votes votes_of(const Link& link, int seat) {
#pragma HLS inline
  Votes total;
  total.weighted.re = sum_in<weighted_t>(link.lanes[seat * kUserLanes]);
  total.weighted.im = sum_in<weighted_t>(link.lanes[seat * kUserLanes + 1]);
  total.rho = sum_in<rho_t>(link.lanes[seat * kUserLanes + 2]);
  total.flags = flags_at(seat, link.flags);
  return total;
}

inline Votes votes_of(const Group<Vote>& votes, int seat) {
#pragma HLS inline
  const Vote& vote = votes.seat[seat];
  Votes total;
  total.weighted.re = vote.weighted.re;
  total.weighted.im = vote.weighted.im;
  total.rho = vote.rho;
  total.flags = vote.flags;
  return total;
}

template <int kId>
void receive(hls::stream<Link>& in, hls::stream<GramBeat>& grams,
             hls::stream<LinkGroup<MrcBeat>>& mrcs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Position position;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("receive", kId, true);

  const Link link = in.read();
  Flags flags = flags_at(0, link.flags);
  if (position.in_gram()) {
    GramBeat beat;
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      if (kCompact) {  // `mirror` makes G of these
        beat.gram[lane] = {narrow<gram_t>(sum_in<gram_t>(link.lanes[lane]), flags.saturated), 0};
      } else {
        beat.gram[lane] = narrowed_pair<gram_t>(link, 2 * lane, flags.saturated);
      }
    }
    beat.diagonal = narrow<gram_t>(sum_in<gram_t>(link.lanes[kLinkLanes - 1]));
    beat.antennas = link.lanes[kLinkLanes - 1];
    beat.n0 = link.n0;
    beat.label = flags.label;
    beat.bad_frame = flags.bad_frame;
    beat.saturated = flags.saturated;
    write_to(grams, beat);
  } else {
    LinkGroup<MrcBeat> users;
    for (int seat = 0; seat < kLinkUsers; ++seat) {
      MrcBeat& user = users.seat[seat];
      user.flags = flags_at(seat, link.flags);
      user.mrc = narrowed_pair<mrc_t>(link, seat * kUserLanes, user.flags.saturated);
    }
    write_to(mrcs, users);
  }
  position.step(flags.last);
}

}  // namespace lamafd
