// The compact link's floating point: a mantissa, and as exponent the left shift that normalised it.
#pragma once

#include "stage.hpp"

namespace lamafd {

constexpr int kMostOctaves = (1 << link_exponent_t::width) - 1;

// A value's redundant leading bits, up to the largest exponent.
template <class T, bool kSigned>
int unused_bits(const T& value) {
#pragma HLS inline
  constexpr int kSize = T::width - kSigned;
  int unused = smaller(kSize, kMostOctaves);
  for (int i = smaller(kSize, kMostOctaves) - 1; i >= 0; --i) {
    if (static_cast<bool>(value[kSize - 1 - i]) != (kSigned && is_negative(value))) unused = i;
  }
  return unused;
}

template <class Mantissa, class T>
link_lane_t mantissa_of(const T& value, int octaves) {
#pragma HLS inline
  bool ignored = false;  // a mantissa that rounds up to 1 clips, which is no fault
  return to_bits(
      shifted<Mantissa, Mantissa::iwidth - T::iwidth, kMostOctaves>(value, octaves, ignored));
}

// With the exponent above the mantissa.
template <class Mantissa, bool kSigned, class T>
link_lane_t float_of(const T& value) {
#pragma HLS inline
  const int octaves = unused_bits<T, kSigned>(value);
  return link_lane_t(octaves) << Mantissa::width | mantissa_of<Mantissa>(value, octaves);
}

template <class T, class Mantissa>
T shifted_back(const link_lane_t& lane, int octaves) {
#pragma HLS inline
  bool ignored = false;  // shifting back is exact
  return shifted<T, T::iwidth - Mantissa::iwidth - kMostOctaves, kMostOctaves>(
      from_bits<Mantissa>(lane), kMostOctaves - octaves, ignored);
}

template <class T, class Mantissa>
T value_of(const link_lane_t& lane) {
#pragma HLS inline
  return shifted_back<T, Mantissa>(lane, (lane >> Mantissa::width).to_int() & kMostOctaves);
}

}  // namespace lamafd
