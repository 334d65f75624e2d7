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

  bool has_room() const { return stored_ != kDepth; }
  bool available() const { return word_ < stored_; }
  bool first() const { return word_ == 0; }
  bool last() const { return word_ == kWords - 1; }

  Address write() {
#pragma HLS inline
    const Address address = write_address_;
    step<kDepth>(write_address_);
    ++stored_;
    return address;
  }

  // `release` counts on a frame's last word.
  Address read(bool release) {
#pragma HLS inline
    const Address address = bank_ * kWords + word_;
    if (step<kWords>(word_) && release) {
      step<kBanks>(bank_);
      stored_ -= kWords;
    }
    return address;
  }

 private:
  Address write_address_ = 0;
  Index<kBanks> bank_ = 0;
  Index<kWords> word_ = 0;
  Index<kDepth + 1> stored_ = 0;
};

}  // namespace lamafd
