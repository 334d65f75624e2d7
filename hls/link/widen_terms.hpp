// PD: converts a cluster's G and m from the compact link's floating point to fixed point.
//
// Holds: nothing.
#pragma once

#include "floats.hpp"

namespace lamafd {

template <int kId>
void widen_terms(hls::stream<Link>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  Link link = in.read();
  if (link.of_gram) {
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      link.lanes[lane] = lane_of(value_of<gram_t, link_gram_t>(link.lanes[lane]));
    }
  } else {
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      link_lane_t* lanes = &link.lanes[user_lane * kLanesPerUser];
      const int octaves = lanes[2].to_int();
      for (int part = 0; part < 2; ++part) {
        lanes[part] = lane_of(shifted_back<mrc_t, link_mrc_t>(lanes[part], octaves));
      }
      lanes[2] = 0;
    }
  }
  write_to(out, link);
}

}  // namespace lamafd
