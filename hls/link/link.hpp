// The ports of a link between two chips.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

using link_user_t = ap_uint<kTagBits + 3 + kPositionBits + kSequenceBits>;

constexpr int kLinkModulationAt = kLinkLanes * kLinkLaneBits;
constexpr int kLinkN0At = kLinkModulationAt + (kModulation > 0 ? 2 : 0);

template <int kId>
void link_out(hls::stream<Link>& in, hls::stream<LinkBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  if (!has_room(out) || in.empty()) return;

  const Link link = in.read();
  const Flags& flags = link.flags;
  ap_uint<kLinkDataBits> data = 0;
  int lsb = 0;
  for (int lane = 0; lane < kLinkLanes; ++lane) append(data, lsb, link.lanes[lane]);
  if (kModulation > 0) append(data, lsb, flags.label.modulation);
  if (kPooled) append(data, lsb, link.n0);

  link_user_t user = 0;
  lsb = 0;
  append(user, lsb, flags.tag);
  append(user, lsb, ap_uint<3>(flags.last << 2 | flags.bad_frame << 1 | flags.saturated));
  append(user, lsb, link.position);
  append(user, lsb, flags.label.sequence);

  LinkBeat beat;
  beat.data = data;
  beat.keep = -1;
  beat.strb = -1;
  beat.user = user;
  beat.last = link.frame_ends;
  out.write(beat);
}

template <int kId>
void link_in(hls::stream<LinkBeat>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  if (!has_room(out) || in.empty()) return;

  const LinkBeat beat = in.read();
  const ap_uint<kLinkDataBits> data = beat.data;
  const link_user_t user = beat.user;
  Link link;
  for (int lane = 0; lane < kLinkLanes; ++lane) {
    link.lanes[lane] = field_at<lane_t>(data, lane * kLinkLaneBits);
  }
  link.n0 = kPooled ? field_at<n0_t>(data, kLinkN0At) : n0_t(0);
  link.flags.label.modulation =
      kModulation > 0 ? field_at<modulation_t>(data, kLinkModulationAt) : modulation_t(0);
  link.flags.tag = user;
  link.flags.saturated = user[kTagBits];
  link.flags.bad_frame = user[kTagBits + 1];
  link.flags.last = user[kTagBits + 2];
  link.position = user >> (kTagBits + 3);
  link.flags.label.sequence = user >> (kTagBits + 3 + kPositionBits);
  link.frame_ends = beat.last;
  out.write(link);
}

}  // namespace lamafd
