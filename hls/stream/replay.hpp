// The addresses of a FIFO of kBanks frames of kWords words, whose reader repeats a frame until it
// releases it. The stage owns the memory, so that it can choose its layout and leave it unreset.
#pragma once

#include "arithmetic.hpp"

namespace lamafd {

template <int kWords, int kBanks>
class Replay {
  static_assert(kWords >= 1 && kBanks >= 1,
                "a replay needs at least one bank of at least one word");

 public:
  static constexpr int kDepth = kWords * kBanks;
  using Address = Index<kDepth>;

  bool has_room() const { return has_room_; }
  bool available() const { return available_; }
  bool first() const { return word_ == 0; }
  bool last() const { return word_ == kWords - 1; }

  Address write() {
#pragma HLS inline
    const Address address = write_address_;
    step<kDepth>(write_address_);
    available_ = true;
    has_room_ = write_address_ != frame_address_;
    return address;
  }

  // `release` is read only with a frame's last word.
  Address read(bool release) {
#pragma HLS inline
    const Address address = read_address_;
    const bool ends = step<kWords>(word_), rewinds = ends && !release;
    step<kDepth>(read_address_);
    available_ = rewinds || read_address_ != write_address_;
    if (ends && release) {
      frame_address_ = read_address_;
      has_room_ = true;
    }
    if (rewinds) read_address_ = frame_address_;
    return address;
  }

 private:
  Address write_address_ = 0, read_address_ = 0, frame_address_ = 0;
  Index<kWords> word_ = 0;
  bool has_room_ = true, available_ = false;  // registered, to keep comparators out of the loop
};

}  // namespace lamafd
