// 1/x for x >= 0, from a normalising shift and a table. The reciprocal of 0 is 0.
#pragma once

#include "types.hpp"

namespace lamafd {

static_assert(entries_of(kReciprocalTable) == 1 << reciprocal_index_t::width,
              "the reciprocal's table must have an entry for each value of its index");

// 1/x = mantissa / 2^e, where 2^e is the leading one of x.
template <class Divisor>
class Reciprocal {
 public:
  static constexpr int kMostZeros = Divisor::width - 1;

  template <class T>
  using Scaled = ap_fixed<T::width + 1 + kMostZeros, T::iwidth + 2 + kMostZeros - Divisor::iwidth>;

  explicit Reciprocal(const Divisor& x) {
#pragma HLS inline
    constexpr int kIndexBits = reciprocal_index_t::width;
    const ap_uint<Divisor::width> bits = to_bits(x);
    zeros_ = kMostZeros;
    for (int i = 1; i <= kMostZeros; ++i) {
      if (bits[i]) zeros_ = kMostZeros - i;
    }
    // The bits after the leading one address the table.
    const ap_uint<kIndexBits> index =
        (ap_uint<Divisor::width + kIndexBits>(bits) << kIndexBits << zeros_) >> kMostZeros;
    mantissa_ = from_bits<reciprocal_t>(bits == 0 ? 0 : kReciprocalTable[index.to_int()]);
  }

  const reciprocal_t& mantissa() const { return mantissa_; }

  // value / 2^e, exactly.
  template <class T>
  Scaled<T> scale(const T& value) const {
#pragma HLS inline
    const ap_fixed<Scaled<T>::width, T::iwidth + 1 + kMostZeros> extended = value;
    return from_bits<Scaled<T>>(to_bits(extended) << zeros_);
  }

  Scaled<reciprocal_t> exact() const { return scale(mantissa_); }

 private:
  reciprocal_t mantissa_;
  Index<Divisor::width> zeros_;
};

}  // namespace lamafd
