// PD: rounds a cluster's G and m to the compact link's floating point.
//
// Holds: nothing.
#pragma once

#include "floats.hpp"

namespace lamafd {

template <int kId>
void round_terms(hls::stream<Link>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  Link link = in.read();
  if (link.of_gram) {
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      link.lanes[lane] = float_of<link_gram_t, true>(from_bits<gram_t>(link.lanes[lane]));
    }
  } else {
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      link_lane_t* lanes = &link.lanes[user_lane * kLanesPerUser];
      const mrc_t re = from_bits<mrc_t>(lanes[0]), im = from_bits<mrc_t>(lanes[1]);
      const int octaves = smaller(unused_bits<mrc_t, true>(re), unused_bits<mrc_t, true>(im));
      lanes[0] = mantissa_of<link_mrc_t>(re, octaves);
      lanes[1] = mantissa_of<link_mrc_t>(im, octaves);
      lanes[2] = octaves;
    }
  }
  write_to(out, link);
}

}  // namespace lamafd
