// The reverse of `pack`, for each frame that is whole, right and new. It drops all others, so that
// to a node they are lost.
//
// Holds: the frame that is being collected, the one that is being read, and that one's place.
#pragma once

#include "compact.hpp"
#include "stage.hpp"

namespace lamafd {

template <class L>
Link beat_in(typename L::Frame& frame, const check_t& laps, int place) {
#pragma HLS inline
  using Body = Fields<typename L::Frame>;
  const FrameHead head = head_of(frame);
  const int index = laps.to_int() << index_t::width | head.index.to_int();
  Link link;
  for (int lane = 0; lane < kLinkLanes; ++lane) link.lanes[lane] = 0;
  link.n0 = 0;
  link.of_gram = head.of_gram;
  link.flags = {0, head.last, head.bad_frame, {0, head.number}, head.saturated};
  Body start(frame, kHeadBits);
  if (kPooled && head.of_gram) {
    link.flags.label.modulation = start.get(kCodeBits);
    link.n0 = from_bits<n0_t>(start.get(n0_t::width));
    link.lanes[kLinkLanes - 1] = start.get(antennas_t::width);
    Body entries(frame, kHeadBits + kRowStartBits + place * kNormaliseLanes * L::kEntry);
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      if (place * kNormaliseLanes + lane < kUsers) link.lanes[lane] = entries.get(L::kEntry);
    }
    link.position = index * kRowBeats + place;
    link.frame_ends = place == kRowBeats - 1 && index == kUsers - 1;
  } else {
    link.flags.tag = start.get(tag_t::width);
    Body item(frame, kHeadBits + tag_t::width + place * L::kItem);
    link.lanes[0] = item.get(L::kPart);
    link.lanes[1] = item.get(L::kPart);
    link.lanes[2] = item.get(L::kThird);
    link.flags.label.modulation = item.get(kPooled ? 0 : kCodeBits);
    // A vector's index counts the rows of G too, which have fewer beats.
    link.position = position_t(index + (kPooled ? kRowBeats - kUsers : 0)) * kUsers + place;
    link.frame_ends = place == kUsers - 1;
  }
  return link;
}

template <int kId, int kPart, int kThird, int kEntry, int kData, class Beat>
void unpack(hls::stream<Beat>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  using L = Layout<kPart, kThird, kEntry, kData>;
  static typename L::Frame collected = 0, held = 0;
  static Index<L::kMostBeats + 2> beats = 0;  // it stops at one too many
  static Index<kUsers> place = 0;
  static check_t check = -1, difference = 0, laps = 0;
  static FrameHead previous;
  static bool full = false, holding = false, in_channel = false;

  // A right frame's check word differs from its CRC by its laps. Within a channel the index only
  // rises, so a repeated frame is taken for one of the next lap, and fails.
  if (full && !holding) {
    const FrameHead head = head_of(collected);
    const bool same_channel = in_channel && head.number == previous.number;
    const check_t due = same_channel ? laps.to_int() + (head.index <= previous.index) : 0;
    holding =
        beats == (head.of_gram ? int{L::kGramBeats} : int{L::kVectorBeats}) && difference == due;
    if (holding) {
      held = collected;
      previous = head;
      laps = due;
      in_channel = !head.last;
    }
    beats = 0;
    full = false;
  }

  const bool gives = holding && has_room(out);
  LAMAFD_COUNT_TRIP("unpack", kId, gives);
  if (gives) {
    out.write(beat_in<L>(held, laps, place));
    holding = place != (previous.of_gram ? kRowBeats : kUsers) - 1;
    place = holding ? place.to_int() + 1 : 0;
  }

  if (!full && !in.empty()) {
    const Beat beat = in.read();
    const ap_uint<kData> data = beat.data;
    const int first = beats.to_int() * kData;
    if (beats < int{L::kMostBeats}) collected.range(first + kData - 1, first) = data;
    if (beats <= int{L::kMostBeats}) ++beats;
    difference = checked<kData - kCheckBits>(check, data) ^ check_t(data >> (kData - kCheckBits));
    full = beat.last;
    check = full ? check_t(-1) : checked<kData>(check, data);
  }
}

}  // namespace lamafd
