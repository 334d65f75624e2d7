// A short FIFO inside a stage, made of registers.
#pragma once

#include "replay.hpp"

namespace lamafd {

template <class T, int kDepth>
class Queue {
 public:
  bool has_room() const { return places_.has_room(); }
  bool available() const { return places_.available(); }

  void push(const T& beat) {
#pragma HLS inline
#pragma HLS aggregate variable = beats_
#pragma HLS array_partition variable = beats_ complete
    beats_[places_.write()] = beat;
  }

  // The beat stays at the front unless it is released.
  T pop(bool release = true) {
#pragma HLS inline
    return beats_[places_.read(release)];
  }

 private:
  Replay<1, kDepth> places_;
  T beats_[kDepth];
};

}  // namespace lamafd
