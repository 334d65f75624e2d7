// The output port of an exact link between two chips.
//
// Holds: nothing.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId>
void link_out(hls::stream<Link>& in, hls::stream<LinkBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  const Link link = in.read();
  const LinkFlags& flags = link.flags;
  ap_uint<kLinkDataBits> data = 0;
  for (int lane = 0; lane < kLinkLanes; ++lane) {
    put_field(data, link_data::kLaneAt, link.lanes[lane], lane);
  }
  put_field(data, link_data::kN0At, link.n0);

  ap_uint<kLinkUserBits> user = 0;
  put_field(user, link_user::kTagAt, flags.tag);
  for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
    put_field(data, link_data::kModulationAt, flags.modulations[user_lane], user_lane);
    user[link_user::kSaturatedAt + user_lane] = flags.saturated[user_lane];
  }
  user[link_user::kBadFrameAt] = flags.bad_frame;
  user[link_user::kLastVectorAt] = flags.last;
  put_field(user, link_user::kPositionAt, link.position);
  put_field(user, link_user::kSequenceAt, flags.number);
  write_to(out, beat_of<LinkBeat>(data, user, link.frame_ends));
}

}  // namespace lamafd
