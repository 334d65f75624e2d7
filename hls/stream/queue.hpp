// A short FIFO inside a stage, made of registers.
#pragma once

#include "replay.hpp"

namespace lamafd {

template <class T, int kDepth>
class Queue {
 public:
  bool has_room() const { return addresses_.has_room(); }
  bool available() const { return addresses_.available(); }

  void push(const T& beat) {
#pragma HLS inline
#pragma HLS aggregate variable = beats_
#pragma HLS array_partition variable = beats_ complete
    beats_[addresses_.write()] = beat;
  }

  // The beat stays at the front unless it is released.
  T pop(bool release = true) {
#pragma HLS inline
    return beats_[addresses_.read(release)];
  }

 private:
  Replay<1, kDepth> addresses_;
  T beats_[kDepth];
};

}  // namespace lamafd
