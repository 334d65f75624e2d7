// theta new + (1 - theta) old, rounded to the same format.
#pragma once

#include "types.hpp"

namespace lamafd {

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
