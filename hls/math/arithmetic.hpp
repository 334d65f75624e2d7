// Exact arithmetic on ap_fixed, and the one way in which a value is narrowed.
#pragma once

#include "axi.hpp"

namespace lamafd {

constexpr int larger(int a, int b) { return a > b ? a : b; }
constexpr int smaller(int a, int b) { return a < b ? a : b; }
constexpr int ceil_div(int amount, int step) { return (amount + step - 1) / step; }
constexpr int clog2(int count) {
  int bits = 0;
  while ((1 << bits) < count) ++bits;
  return bits;
}

template <class T, unsigned long kCount>
constexpr int entries_of(const T (&)[kCount]) {
  return kCount;
}

// Whether `bits` can be those of a value of type T.
template <class T>
constexpr bool fits(long long bits) {
  return bits >= 0 && bits < (1LL << T::width);
}

// Holds 0 to kCount - 1.
template <int kCount>
using Index = ap_uint<larger(clog2(kCount), 1)>;

// Steps through 0 to kCount - 1. True when it starts again.
template <int kCount>
bool step(Index<kCount>& index) {
#pragma HLS inline
  const bool last = index == kCount - 1;
  index = last ? Index<kCount>(0) : Index<kCount>(index + 1);
  return last;
}

template <class T>
struct Complex {
  T re, im;
};

// The exact sum of kTerms values of type T.
template <class T, int kTerms>
using Sum = ap_fixed<T::width + 1 + clog2(kTerms), T::iwidth + 1 + clog2(kTerms)>;

template <class A, class B>
using Product = ap_fixed<A::width + B::width, A::iwidth + B::iwidth>;

// Rounds to the nearest, ties toward +infinity, and saturates. Sets `saturated` if it had to.
template <class To, class From>
To narrow(const From& exact, bool& saturated) {
#pragma HLS inline
  constexpr int kInteger = larger(From::iwidth, To::iwidth) + 2;
  // AMD's rounding reads the first bit that it drops, so the source must reach up to that bit.
  using Extended = ap_fixed<kInteger + From::width - From::iwidth, kInteger>;
  const ap_fixed<kInteger + To::width - To::iwidth, kInteger, AP_RND> rounded = Extended(exact);
  const To value = rounded;
  saturated |= value != rounded;
  return value;
}

template <class To, class From>
To narrow(const From& exact) {
#pragma HLS inline
  bool ignored = false;
  return narrow<To>(exact, ignored);
}

template <class To, class From, class Factor>
Complex<To> scale(const Complex<From>& value, const Factor& factor, bool& saturated) {
#pragma HLS inline
  return {narrow<To>(value.re * factor, saturated), narrow<To>(value.im * factor, saturated)};
}

template <class T>
T from_bits(const ap_uint<T::width>& bits) {
#pragma HLS inline
  T value;
  value.range(T::width - 1, 0) = bits;
  return value;
}

template <class T>
ap_uint<T::width> to_bits(const T& value) {
#pragma HLS inline
  return ap_uint<T::width>(value.range(T::width - 1, 0));
}

template <class T>
ap_int<T::width> integer_of(const T& value) {  // of a signed type
#pragma HLS inline
  return ap_int<T::width>(to_bits(value));
}

// value * 2^(kLeast + amount), narrowed. The amount is 0 to kMost.
template <class To, int kLeast, int kMost, class From>
To shifted(const From& value, int amount, bool& saturated) {
#pragma HLS inline
  using Extended = ap_fixed<From::width + 1 + kMost, From::iwidth + 1 + kMost>;
  using Moved = ap_fixed<Extended::width, Extended::iwidth + kLeast>;
  return narrow<To>(from_bits<Moved>(to_bits(Extended(value)) << amount), saturated);
}

template <class To, int kLeast, int kMost, class From>
Complex<To> shifted(const Complex<From>& value, int amount, bool& saturated) {
#pragma HLS inline
  return {shifted<To, kLeast, kMost>(value.re, amount, saturated),
          shifted<To, kLeast, kMost>(value.im, amount, saturated)};
}

template <class T>
bool is_largest(const T& value) {  // of an unsigned type
#pragma HLS inline
  return to_bits(value).and_reduce();
}

template <class T>
T at_least(const T& value, unsigned floor_bits) {
#pragma HLS inline
  const T floor = from_bits<T>(floor_bits);
  return value < floor ? floor : value;
}

template <class T>
bool is_zero(const T& value) {
#pragma HLS inline
  return to_bits(value) == 0;
}

template <class T>
bool is_negative(const T& value) {
#pragma HLS inline
  return value[T::width - 1];
}

template <class T>
T at_least_one_lsb(const T& value) {
#pragma HLS inline
  return is_zero(value) ? from_bits<T>(1) : value;
}

}  // namespace lamafd
