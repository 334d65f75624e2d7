// The compact link's framer. It packs each vector, and each row of G, into a frame with a header
// and a CRC, and sends one beat a trip. Each lane is truncated to the width of its field.
//
// Holds: the frame that is being collected, and the one that is being sent.
#pragma once

#include "compact.hpp"
#include "stage.hpp"

namespace lamafd {

// Adds a link's beat to a frame's body. `link_beat` is its index in the frame.
template <class L>
void put_beat(typename L::Frame& frame, const Link& link, int link_beat) {
#pragma HLS inline
  using Body = Fields<typename L::Frame>;
  Body start(frame, kHeadBits);
  if (kPd && link.of_gram) {
    start.put(kCodeBits, link.flags.modulations[0]);
    start.put(n0_t::width, to_bits(link.n0));
    start.put(antennas_t::width, link.lanes[kLinkLanes - 1]);
    Body entries(frame, kHeadBits + kRowStartBits + link_beat * kNormaliseLanes * L::kEntry);
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      if (link_beat * kNormaliseLanes + lane < kUsers) entries.put(L::kEntry, link.lanes[lane]);
    }
  } else {
    start.put(tag_t::width, link.flags.tag);
    Body item(frame, kHeadBits + tag_t::width + link_beat * kLinkUsers * L::kItem);
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      if (is_empty<kLinkUsers>(user_lane, link.frame_ends)) continue;
      item.put(L::kPart, link.lanes[user_lane * kLanesPerUser]);
      item.put(L::kPart, link.lanes[user_lane * kLanesPerUser + 1]);
      item.put(L::kThird, link.lanes[user_lane * kLanesPerUser + 2]);
      item.put(kPd ? 0 : kCodeBits, link.flags.modulations[user_lane]);
    }
  }
}

template <int kId, int kPart, int kThird, int kEntry, int kData, class Beat>
void pack(hls::stream<Link>& in, hls::stream<Beat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using L = FrameLayout<kPart, kThird, kEntry, kData>;
  static typename L::Frame collected = 0, sent = 0;
  static FrameHead head;
  static ap_uint<index_t::width + kCrcBits> index = 0;
  static Index<kMostLinkBeats> link_beat = 0;
  static Index<L::kMostBeats + 1> left = 0;
  static crc_t crc = 0, wraps = 0, sent_wraps = 0;
  static bool full = false;

  // The header has only the index's low bits. The high bits are XORed into the CRC, so that frames
  // with equal low bits cannot be mistaken for each other.
  const bool sends = left != 0;
  LAMAFD_COUNT_TRIP("pack", kId, sends);
  if (sends) {
    const ap_uint<kData> data = sent;
    Beat beat;
    beat.data = data;
    beat.keep = -1;
    beat.strb = -1;
    beat.last = --left == 0;
    const crc_t word = next_crc<kData - kCrcBits>(crc, data) ^ sent_wraps;
    if (beat.last) beat.data.range(kData - 1, kData - kCrcBits) = word;
    write_to(out, beat);
    crc = next_crc<kData>(crc, data);
    sent >>= kData;
  }

  // A frame is sent from the next trip on, which keeps this choice out of the CRC's loop.
  if (full && left == 0) {
    sent = collected;
    put_head(sent, head);
    left = head.of_gram ? int{L::kGramBeats} : int{L::kVectorBeats};
    crc = -1;
    sent_wraps = wraps;
    collected = 0;
    full = false;
  }

  if (!full && !in.empty()) {
    const Link link = in.read();
    const LinkFlags& flags = link.flags;
    bool saturated = link_beat != 0 && head.saturated;
    for (bool own : flags.saturated) saturated |= own;
    put_beat<L>(collected, link, link_beat);
    head = {index,      flags.number, link.of_gram,
            flags.last, saturated,    flags.bad_frame || (link_beat != 0 && head.bad_frame)};
    wraps = index >> index_t::width;
    full = link.frame_ends || (link.of_gram && link_beat == kRowBeats - 1);
    link_beat = full ? 0 : link_beat.to_int() + 1;
    index = link.frame_ends && flags.last ? 0 : index.to_int() + full;
  }
}

}  // namespace lamafd
