// Moves values between NumPy's arrays and the lanes. Each lane has a row of its own in an array.
#pragma once

#include "simd.hpp"

class Rows {
 public:
  template <class Function>
  explicit Rows(Function start_of_lane) {
    for (int lane = 0; lane < kLanes; ++lane) starts_[lane] = start_of_lane(lane);
  }

  // Calls take(i, value) for `count` complex numbers, from the one at `first` on.
  template <class Take>
  void read(int64_t first, int count, Take take) const {
    int i = 0;
    for (; i + kLanes / 2 <= count; i += kLanes / 2) {
      Reals block[kLanes];
      for (int lane = 0; lane < kLanes; ++lane)
        block[lane] = load<Reals>(starts_[lane] + 2 * (first + i));
      transpose(block);
#pragma GCC unroll 4
      for (int k = 0; k < kLanes / 2; ++k) take(i + k, Complexes{block[2 * k], block[2 * k + 1]});
    }
    for (; i < count; ++i) take(i, Complexes{column(2 * (first + i)), column(2 * (first + i) + 1)});
  }

  void write(const Reals* values, int count) const {
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
      Reals block[kLanes];
      for (int k = 0; k < kLanes; ++k) block[k] = values[i + k];
      transpose(block);
      for (int lane = 0; lane < kLanes; ++lane)
        std::memcpy(starts_[lane] + i, &block[lane], sizeof(Reals));
    }
    for (; i < count; ++i) {
      for (int lane = 0; lane < kLanes; ++lane) starts_[lane][i] = values[i][lane];
    }
  }

 private:
  Reals column(int64_t index) const {
    return by_lane<Reals>([&](int lane) { return starts_[lane][index]; });
  }

  double* starts_[kLanes];
};
