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

  // The same for at least kLanes numbers, times `scale`, and rounded to pairs of 16-bit integers.
  // They saturate, and NaN gives the least. Some may be given twice.
  template <class Take>
  void read_pairs(int64_t first, int count, double scale, Take take) const {
    for (int next = 0; next < count; next += kLanes) {
      const int i = next + kLanes <= count ? next : count - kLanes;
      Reals block[kLanes];  // each lane holds two integers, and is only moved
      for (int lane = 0; lane < kLanes; ++lane) {
        const double* from = starts_[lane] + 2 * (first + i);
        block[lane] = Reals(
            floors(load<Reals>(from) * scale + 0.5, load<Reals>(from + kLanes) * scale + 0.5));
      }
      transpose(block);
#pragma GCC unroll 8
      for (int k = 0; k < kLanes; ++k) take(i + k, halved(WideWords(block[k])));
    }
  }

  void write(const Reals* values, int count) const {
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
      Reals block[kLanes];
      for (int k = 0; k < kLanes; ++k) block[k] = without_minus_zero(values[i + k]);
      transpose(block);
      for (int lane = 0; lane < kLanes; ++lane)
        std::memcpy(starts_[lane] + i, &block[lane], sizeof(Reals));
    }
    for (; i < count; ++i) {
      for (int lane = 0; lane < kLanes; ++lane)
        starts_[lane][i] = without_minus_zero(values[i])[lane];
    }
  }

 private:
  static Reals without_minus_zero(Reals x) { return only(x != 0, x); }

  Reals column(int64_t index) const {
    return by_lane<Reals>([&](int lane) { return starts_[lane][index]; });
  }

  double* starts_[kLanes];
};
