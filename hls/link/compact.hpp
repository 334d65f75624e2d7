// The frame layout of the compact link, shared by both ends. From bit 0 up, a frame has a header, a
// body, zero padding, and a CRC in the top bits of its last beat.
#pragma once

#include <initializer_list>

#include "types.hpp"

namespace lamafd {

constexpr int kCodeBits = kModulation > 0 ? modulation_t::width : 0;
constexpr int kRowBeats = ceil_div(kUsers, kNormaliseLanes);
constexpr int kMostLinkBeats = larger(kLinkBeats, kPd ? kRowBeats : 1);  // in one frame
constexpr int kHeadBits = index_t::width + sequence_t::width + 4;
constexpr int kRowStartBits = kCodeBits + n0_t::width + antennas_t::width;

using crc_t = ap_uint<kCrcBits>;

// A beat of a link inside one kernel, where ap_axiu is not allowed.
template <int kBits>
struct Bytes {
  ap_uint<kBits> data;
  ap_uint<kBits / 8> keep, strb;
  ap_uint<1> last;
};

// The widths in a frame of a user's real or imaginary part, of its third field (rho or an
// exponent), and of an entry of G; and the width of a beat.
template <int kPartBits, int kThirdBits, int kEntryBits, int kDataBits>
struct FrameLayout {
  static_assert(kDataBits >= kCrcBits, "a beat must hold the CRC");
  static constexpr int kPart = kPartBits, kThird = kThirdBits, kEntry = kEntryBits;
  static constexpr int kData = kDataBits;
  static constexpr int kItem = 2 * kPart + kThird + (kPd ? 0 : kCodeBits);
  static constexpr int kVectorBeats =
      ceil_div(kHeadBits + tag_t::width + kUsers * kItem + kCrcBits, kData);
  static constexpr int kGramBeats =
      kPd ? ceil_div(kHeadBits + kRowStartBits + kUsers * kEntry + kCrcBits, kData) : 0;
  static constexpr int kMostBeats = larger(kVectorBeats, kGramBeats);
  using Frame = ap_uint<kMostBeats * kData>;
};

// Writes or reads the fields of a frame one after another.
template <class Frame>
class Fields {
 public:
  Fields(Frame& frame, int first_bit) : frame_(frame), at_(first_bit) {}

  void put(int bits, unsigned long long value) {
#pragma HLS inline
    if (bits > 0) frame_.range(at_ + bits - 1, at_) = ap_uint<64>(value);
    at_ += bits;
  }

  unsigned long long get(int bits) {
#pragma HLS inline
    at_ += bits;
    return bits > 0 ? frame_.range(at_ - 1, at_ - bits).to_uint64() : 0;
  }

 private:
  Frame& frame_;
  int at_;
};

template <class Frame>
void put_head(Frame& frame, const FrameHead& head) {
#pragma HLS inline
  Fields<Frame> fields(frame, 0);
  fields.put(index_t::width, head.index);
  fields.put(sequence_t::width, head.number);
  for (bool flag : {head.of_gram, head.last, head.saturated, head.bad_frame}) fields.put(1, flag);
}

template <class Frame>
FrameHead head_of(Frame& frame) {
#pragma HLS inline
  Fields<Frame> fields(frame, 0);
  FrameHead head;
  head.index = fields.get(index_t::width);
  head.number = fields.get(sequence_t::width);
  head.of_gram = fields.get(1);
  head.last = fields.get(1);
  head.saturated = fields.get(1);
  head.bad_frame = fields.get(1);
  return head;
}

// The CRC after the lowest kCount bits of one more beat. It starts as all ones.
template <int kCount, int kBits>
crc_t next_crc(const crc_t& crc, const ap_uint<kBits>& data) {
#pragma HLS inline
  const ap_uint<kBits> mixed = data ^ crc;
  unsigned next = kCount < kCrcBits ? crc.to_uint() >> smaller(kCount, kCrcBits) : 0;
  for (int i = 0; i < kCount; ++i) next ^= mixed[i] ? kCrcTable[kCount - 1 - i] : 0;
  return next;
}

}  // namespace lamafd
