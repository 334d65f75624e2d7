// Damping: theta new + (1 - theta) old, rounded to the same format.
#pragma once

#include "types.hpp"

namespace lamafd {

static_assert(kDamping >= 1 && kDamping <= 1 << (damping_t::width - damping_t::iwidth),
              "the damping factor must be above 0, and at most 1");

template <class T>
T damp(const T& fresh, const T& old) {
#pragma HLS inline
  return kDamped ? narrow<T>(old + (fresh - old) * from_bits<damping_t>(kDamping)) : fresh;
}

template <class T>
Complex<T> damp(const Complex<T>& fresh, const Complex<T>& old) {
#pragma HLS inline
  return {damp(fresh.re, old.re), damp(fresh.im, old.im)};
}

}  // namespace lamafd
