// PD: takes the sums of G and of m off the last node's link, and saturates them to their formats.
//
// Holds: the position in the channel.
#pragma once

#include "position.hpp"
#include "stage.hpp"

namespace lamafd {

template <class T>
Complex<T> narrowed_pair(const Link& link, int first, bool& saturated) {
#pragma HLS inline
  return {narrow<T>(sum_in<T>(link.lanes[first]), saturated),
          narrow<T>(sum_in<T>(link.lanes[first + 1]), saturated)};
}

template <int kId>
void receive_terms(hls::stream<Link>& in, hls::stream<GramBeat>& grams,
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
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      MrcBeat& user = users.user[user_lane];
      user.flags = flags_at(user_lane, link.flags);
      user.mrc = narrowed_pair<mrc_t>(link, user_lane * kLanesPerUser, user.flags.saturated);
    }
    write_to(mrcs, users);
  }
  position.step(flags.last);
}

}  // namespace lamafd
