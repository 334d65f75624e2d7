// FD: computes a cluster's vote (rho z, rho) from the z and rho on its compact link.
//
// Holds: nothing.
#pragma once

#include "floats.hpp"

namespace lamafd {

template <int kId>
void widen_vote(hls::stream<Link>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  Link link = in.read();
  for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
    link_lane_t* lanes = &link.lanes[user_lane * kLanesPerUser];
    const rho_t rho = value_of<rho_t, link_rho_t>(lanes[2]);
    for (int part = 0; part < 2; ++part) {
      lanes[part] = lane_of(narrow<weighted_t>(from_bits<link_z_t>(lanes[part]) * rho));
    }
    lanes[2] = to_bits(rho);
  }
  write_to(out, link);
}

}  // namespace lamafd
