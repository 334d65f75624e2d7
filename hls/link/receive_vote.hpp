// FD: takes each user's sum(rho z) and sum(rho) off the last node's link.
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
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
    Votes& total = users.user[user_lane];
    total.weighted.re = sum_in<weighted_t>(link.lanes[user_lane * kLanesPerUser]);
    total.weighted.im = sum_in<weighted_t>(link.lanes[user_lane * kLanesPerUser + 1]);
    total.rho = sum_in<rho_t>(link.lanes[user_lane * kLanesPerUser + 2]);
    total.flags = flags_at(user_lane, link.flags);
  }
  write_to(out, users);
}

}  // namespace lamafd
