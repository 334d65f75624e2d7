// A frequency offset turns a user's QAM symbols by its rotation. Only a design with a grid has one.
#pragma once

#include "types.hpp"

namespace lamafd {

template <class T>
Complex<T> turned_back(const Complex<T>& value, const Complex<rotation_t>& by, bool& saturated) {
#pragma HLS inline
  if (!kGrid) return value;
  return {narrow<T>(value.re * by.re + value.im * by.im, saturated),
          narrow<T>(value.im * by.re - value.re * by.im, saturated)};
}

template <class T>
Complex<T> turned_forward(const Complex<T>& value, const Complex<rotation_t>& by) {
#pragma HLS inline
  if (!kGrid) return value;
  return {narrow<T>(value.re * by.re - value.im * by.im),
          narrow<T>(value.im * by.re + value.re * by.im)};
}

}  // namespace lamafd
