// A node of the fusion tree: aligns its active links, and adds their beats lane by lane. Its output
// is a link too, so nodes can be cascaded. If an active link's beat is missing, or the links differ
// in tag or modulation, bad_frame is set for the rest of the frame. In a frame of G, it is set for
// the rest of the channel.
//
// Holds: each link's waiting beats (in Ingress), the expected number and position (in Align), and
// the frame's tag and faults so far.
#pragma once

#include "align.hpp"
#include "stage.hpp"

namespace lamafd {

// Adds the lanes of the links that have the beat (the members). The first gives the other fields.
template <int kLinks>
Link sum_of(const Ingress (&ingresses)[kLinks], const Decision& next) {
#pragma HLS inline
  const unsigned members = next.members;
  Link total = zero<Link>();
  total.position = next.control.position;
  total.of_gram = next.in_gram;
  total.frame_ends = next.frame_ends;
  LinkFlags& flags = total.flags;
  for (int link = 0; link < kLinks; ++link) {
    if (!(members >> link & 1)) continue;
    const Link& head = ingresses[link].beat();
    if (!(members & ((1u << link) - 1))) {
      total.n0 = head.n0;
      flags = head.flags;
    }
    for (int lane = 0; lane < kLinkLanes; ++lane) total.lanes[lane] += head.lanes[lane];
    flags.bad_frame |= head.flags.bad_frame || head.flags.tag != flags.tag;
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      flags.saturated[user_lane] |= head.flags.saturated[user_lane];
      flags.bad_frame |= head.flags.modulations[user_lane] != flags.modulations[user_lane];
    }
  }
  return total;
}

template <int kId, int kLinks>
void node(hls::stream<Link> (&in)[kLinks], Mask<kLinks> active, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Ingress ingresses[kLinks];
#pragma HLS array_partition variable = ingresses complete
  static Align<kLinks> align;
  static tag_t tag = 0;
  static bool bad_frame = false, bad_gram = false;

  const Decision next = align.decide(ingresses, LAMAFD_READ_MASK(active).to_uint());
  LAMAFD_COUNT_TRIP("node", kId, next.control.issues);
  if (next.control.issues) {
    Link total = sum_of(ingresses, next);
    LinkFlags& flags = total.flags;
    bad_frame = flags.bad_frame || next.incomplete || (!next.frame_starts && bad_frame) ||
                (!next.in_gram && bad_gram);
    if (next.in_gram) bad_gram = bad_frame;
    if (next.frame_starts) tag = flags.tag;
    flags.tag = tag;
    flags.last = next.last;
    flags.bad_frame = bad_frame;
    flags.number = next.control.number;
    write_to(out, total);
  }
  for (int link = 0; link < kLinks; ++link) {
    ingresses[link].trip(in[link], next.control, next.awaited >> link & 1);
  }
}

}  // namespace lamafd
