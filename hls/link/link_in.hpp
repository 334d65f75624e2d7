// The input port of an exact link between two chips.
//
// Holds: nothing.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId>
void link_in(hls::stream<LinkBeat>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  const LinkBeat beat = in.read();
  const ap_uint<kLinkDataBits> data = beat.data;
  const ap_uint<kLinkUserBits> user = beat.user;
  Link link;
  for (int lane = 0; lane < kLinkLanes; ++lane) {
    link.lanes[lane] = field_at<link_lane_t>(data, link_data::kLaneAt, lane);
  }
  for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
    link.flags.modulations[user_lane] =
        field_at<modulation_t>(data, link_data::kModulationAt, user_lane);
    link.flags.saturated[user_lane] = user[link_user::kSaturatedAt + user_lane];
  }
  link.n0 = field_at<n0_t>(data, link_data::kN0At);
  link.flags.tag = field_at<tag_t>(user, link_user::kTagAt);
  link.flags.bad_frame = user[link_user::kBadFrameAt];
  link.flags.last = user[link_user::kLastVectorAt];
  link.position = field_at<position_t>(user, link_user::kPositionAt);
  link.flags.number = field_at<sequence_t>(user, link_user::kSequenceAt);
  link.of_gram = false;  // a node knows it by the position
  link.frame_ends = beat.last;
  write_to(out, link);
}

}  // namespace lamafd
