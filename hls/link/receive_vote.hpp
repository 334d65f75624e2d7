// FD: takes each user's sum of the votes off the last node's link.
//
// Holds: nothing.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId>
void receive_vote(hls::stream<Link>& in, hls::stream<Group<Votes>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  const Link link = in.read();
  Group<Votes> users;
  for (int seat = 0; seat < kUsersPerBeat; ++seat) {
    Votes& total = users.seat[seat];
    total.weighted.re = sum_in<weighted_t>(link.lanes[seat * kUserLanes]);
    total.weighted.im = sum_in<weighted_t>(link.lanes[seat * kUserLanes + 1]);
    total.rho = sum_in<rho_t>(link.lanes[seat * kUserLanes + 2]);
    total.flags = flags_at(seat, link.flags);
  }
  write_to(out, users);
}

}  // namespace lamafd
