// The reverse of `pack`: turns each frame back into link beats, if it has the right length and CRC
// and is no repeat. The others are dropped, so a node sees them as lost.
//
// Holds: the frame that is being collected, the one that is being unpacked, and its beat count.
#pragma once

#include "compact.hpp"
#include "stage.hpp"

namespace lamafd {

template <class L>
Link beat_in(typename L::Frame& frame, const crc_t& wraps, int link_beat) {
#pragma HLS inline
  using Body = Fields<typename L::Frame>;
  const FrameHead head = head_of(frame);
  const int index = wraps.to_int() << index_t::width | head.index.to_int();
  Link link = zero<Link>();
  link.of_gram = head.of_gram;
  link.flags.last = head.last;
  link.flags.bad_frame = head.bad_frame;
  link.flags.number = head.number;
  for (bool& own : link.flags.saturated) own = head.saturated;
  Body start(frame, kHeadBits);
  if (kPd && head.of_gram) {
    link.flags.modulations[0] = start.get(kCodeBits);
    link.n0 = from_bits<n0_t>(start.get(n0_t::width));
    link.lanes[kLinkLanes - 1] = start.get(antennas_t::width);
    Body entries(frame, kHeadBits + kRowStartBits + link_beat * kNormaliseLanes * L::kEntry);
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      if (link_beat * kNormaliseLanes + lane < kUsers) link.lanes[lane] = entries.get(L::kEntry);
    }
    link.position = index * kRowBeats + link_beat;
    link.frame_ends = link_beat == kRowBeats - 1 && index == kUsers - 1;
  } else {
    link.flags.tag = start.get(tag_t::width);
    Body item(frame, kHeadBits + tag_t::width + link_beat * kLinkUsers * L::kItem);
    link.frame_ends = link_beat == kLinkBeats - 1;
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      if (is_empty<kLinkUsers>(user_lane, link.frame_ends)) continue;
      link.lanes[user_lane * kLanesPerUser] = item.get(L::kPart);
      link.lanes[user_lane * kLanesPerUser + 1] = item.get(L::kPart);
      link.lanes[user_lane * kLanesPerUser + 2] = item.get(L::kThird);
      link.flags.modulations[user_lane] = item.get(kPd ? 0 : kCodeBits);
    }
    // In PD the frame index counts the rows of G first, and a row's beats differ from a vector's.
    link.position = index * kLinkBeats + (kPd ? kUsers * (kRowBeats - kLinkBeats) : 0) + link_beat;
  }
  return link;
}

template <int kId, int kPart, int kThird, int kEntry, int kData, class Beat>
void unpack(hls::stream<Beat>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using L = FrameLayout<kPart, kThird, kEntry, kData>;
  static typename L::Frame collected = 0, held = 0;
  static Index<L::kMostBeats + 2> beats = 0;  // saturates one above the longest frame
  static Index<kMostLinkBeats> link_beat = 0;
  static crc_t crc = -1, difference = 0, wraps = 0;
  static FrameHead previous;
  static bool full = false, holding = false, in_channel = false;

  const bool gives = holding;
  LAMAFD_COUNT_TRIP("unpack", kId, gives);
  if (gives) {
    write_to(out, beat_in<L>(held, wraps, link_beat));
    holding = link_beat != (previous.of_gram ? kRowBeats : kLinkBeats) - 1;
    link_beat = holding ? link_beat.to_int() + 1 : 0;
  }

  // The sender XORs the CRC with the number of times that the frame index has wrapped. The index
  // only rises within a channel, so one that does not rise must have wrapped. A repeated frame thus
  // fails the CRC. A frame is unpacked from the next trip on, so that these comparisons end in a
  // register.
  if (full && !holding) {
    const FrameHead head = head_of(collected);
    const bool same_channel = in_channel && head.number == previous.number;
    const bool right_wraps = !same_channel                 ? difference == 0
                             : head.index > previous.index ? difference == wraps
                                                           : difference == crc_t(wraps + 1);
    holding = beats == (head.of_gram ? int{L::kGramBeats} : int{L::kVectorBeats}) && right_wraps;
    if (holding) {
      held = collected;
      previous = head;
      wraps = difference;
      in_channel = !head.last;
    }
    beats = 0;
    full = false;
  }

  if (!full && !in.empty()) {
    const Beat beat = in.read();
    const ap_uint<kData> data = beat.data;
    const int first = beats.to_int() * kData;
    if (beats < int{L::kMostBeats}) collected.range(first + kData - 1, first) = data;
    if (beats <= int{L::kMostBeats}) ++beats;
    difference = next_crc<kData - kCrcBits>(crc, data) ^ crc_t(data >> (kData - kCrcBits));
    full = beat.last;
    crc = full ? crc_t(-1) : next_crc<kData>(crc, data);
  }
}

}  // namespace lamafd
