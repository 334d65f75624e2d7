// FD: a cluster's z and rho as the compact link carries them, and its vote (rho z, rho) from those.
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
  for (int seat = 0; seat < kLinkUsers; ++seat) {
    link_lane_t* lanes = &link.lanes[seat * kUserLanes];
    for (int part = 0; part < 2; ++part) {
      lanes[part] = to_bits(narrow<link_z_t>(from_bits<z_t>(lanes[part])));
    }
    const rho_t rho = from_bits<rho_t>(lanes[2]), most = from_bits<rho_t>(kMostRho);
    lanes[2] = float_of<link_rho_t, false>(rho < most ? rho : most);
  }
  write_to(out, link);
}

template <int kId>
void widen_vote(hls::stream<Link>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  Link link = in.read();
  for (int seat = 0; seat < kLinkUsers; ++seat) {
    link_lane_t* lanes = &link.lanes[seat * kUserLanes];
    const rho_t rho = value_of<rho_t, link_rho_t>(lanes[2]);
    for (int part = 0; part < 2; ++part) {
      lanes[part] = lane_of(narrow<weighted_t>(from_bits<link_z_t>(lanes[part]) * rho));
    }
    lanes[2] = to_bits(rho);
  }
  write_to(out, link);
}

}  // namespace lamafd
