// FD: rounds a cluster's z for the compact link, and converts its rho to floating point.
//
// Holds: nothing.
#pragma once

#include "floats.hpp"

namespace lamafd {

template <int kId>
void round_vote(hls::stream<Link>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  Link link = in.read();
  for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
    link_lane_t* lanes = &link.lanes[user_lane * kLanesPerUser];
    for (int part = 0; part < 2; ++part) {
      lanes[part] = to_bits(narrow<link_z_t>(from_bits<z_t>(lanes[part])));
    }
    const rho_t rho = from_bits<rho_t>(lanes[2]), most = from_bits<rho_t>(kMostRho);
    lanes[2] = float_of<link_rho_t, false>(rho < most ? rho : most);
  }
  write_to(out, link);
}

}  // namespace lamafd
