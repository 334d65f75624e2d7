// A node of the fusion tree: adds the lanes of its active links' beats, and gives a link again.
// A beat that lacks an active link, or whose links disagree, raises bad_frame for the rest of its
// frame; in a frame of G, for the rest of its channel.
//
// Holds: the first beat of each link, the beat that is due (in Align), and the frame's tag and
// faults so far.
#pragma once

#include "align.hpp"
#include "doubt.hpp"
#include "stage.hpp"

namespace lamafd {

// What is not added comes from the first member.
template <int kLinks>
Link sum_of(const Link (&heads)[kLinks], const Decision& next) {
#pragma HLS inline
  const unsigned members = next.members;
  Link total;
  total.position = next.position;
  total.of_gram = next.in_gram;
  total.frame_ends = next.frame_ends;
  for (int lane = 0; lane < kLinkLanes; ++lane) total.lanes[lane] = 0;
  total.n0 = 0;
  total.flags = clear_flags();
  Flags& flags = total.flags;
  for (int link = 0; link < kLinks; ++link) {
    if (!(members >> link & 1)) continue;
    const Link& head = heads[link];
    if (!(members & ((1u << link) - 1))) {
      total.n0 = head.n0;
      flags = head.flags;
    }
    for (int lane = 0; lane < kLinkLanes; ++lane) total.lanes[lane] += head.lanes[lane];
    flags.saturated |= head.flags.saturated;
    flags.bad_frame |= head.flags.bad_frame || head.flags.tag != flags.tag ||
                       head.flags.label.modulation != flags.label.modulation;
  }
  return total;
}

template <int kId, int kLinks>
void node(hls::stream<Link> (&in)[kLinks], ap_uint<kLinks> active, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Link heads[kLinks];
#pragma HLS array_partition variable = heads complete
  static Doubt doubts[kLinks];
#pragma HLS array_partition variable = doubts complete
  static ap_uint<kLinks> held = 0;
  static Align<kLinks> align;
  static tag_t tag = 0;
  static bool bad_frame = false, bad_gram = false;
  if (!has_room(out)) return;

  unsigned valid = held.to_uint();
  for (int link = 0; link < kLinks; ++link) {
    if ((valid >> link & 1) || in[link].empty()) continue;
    heads[link] = doubts[link].judged(in[link].read());
    valid |= 1u << link;
  }
  const Decision next = align.decide(heads, valid, active.to_uint());
  held = valid & ~next.consumed;
  LAMAFD_COUNT_TRIP("node", kId, next.issues);
  if (!next.issues) return;

  Link total = sum_of(heads, next);
  Flags& flags = total.flags;
  bad_frame = flags.bad_frame || next.incomplete || (!next.frame_starts && bad_frame) ||
              (!next.in_gram && bad_gram);
  if (next.in_gram) bad_gram = bad_frame;
  if (next.frame_starts) tag = flags.tag;
  flags.tag = tag;
  flags.last = next.last;
  flags.bad_frame = bad_frame;
  flags.label.number = next.sequence;
  out.write(total);
}

}  // namespace lamafd
