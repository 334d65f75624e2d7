// The addresses of a ring buffer of frames, which may differ in length. A frame is written in
// order. Once it is whole, the reader takes its words in any order, and releases it with its last
// word. The stage owns the memory, and decides on both sides before it acts on either.
#pragma once

#include "arithmetic.hpp"

namespace lamafd {

template <int kLeastWords>
class Ring {
 public:
  static constexpr int kDepth = 1 << clog2(kLeastWords);
  using Address = Index<kDepth>;

  bool has_room() const { return has_room_; }
  bool available() const { return frames_ != 0; }

  Address append(bool last) {
#pragma HLS inline
    const Address address = write_address_++;
    has_room_ = write_address_ != first_;
    frames_ += last;
    return address;
  }

  Address read(Address offset, bool release) {
#pragma HLS inline
    const Address address = first_ + offset;
    if (release) {
      first_ = address + 1;
      has_room_ = true;
      --frames_;
    }
    return address;
  }

 private:
  Address write_address_ = 0, first_ = 0;
  Index<kDepth + 1> frames_ = 0;
  bool has_room_ = true;
};

}  // namespace lamafd
