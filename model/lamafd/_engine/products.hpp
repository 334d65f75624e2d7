// Exact matrix products of integers. An entry is a pair, and a product of two entries is
// first * first + second * second, so a complex product is two of them.
#pragma once

#include "simd.hpp"

// For operands of 15 bits and sums of 32: four times the multiplications in an instruction.
class ShortPairs {
 public:
  using Sum = int32_t;
  using Sums = Words;

  explicit ShortPairs(size_t size) : words_(size) {}

  void put(size_t at, Reals first, Reals second) {
    const HalfWords low = __builtin_convertvector(first, HalfWords) & 0xffff;
    store(&words_[at], __builtin_convertvector(second, HalfWords) << 16 | low);
  }

  // (re, im) at `at`, and j times it at `turned_at`.
  void put_turned(size_t at, size_t turned_at, Complexes z) {
    const HalfWords re = __builtin_convertvector(z.re, HalfWords);
    const HalfWords im = __builtin_convertvector(z.im, HalfWords);
    store(&words_[at], im << 16 | (re & 0xffff));
    store(&words_[turned_at], re << 16 | (-im & 0xffff));
  }

  // Real values, two to a pair.
  void put_paired(size_t at, Reals values) {
    typedef int16_t Shorts __attribute__((vector_size(LAMAFD_BYTES / 4)));
    const Shorts shorts =
        __builtin_convertvector(__builtin_convertvector(values, HalfWords), Shorts);
    std::memcpy(&words_[at], &shorts, sizeof shorts);
  }

  Sums plus_times(Sums total, size_t at, const ShortPairs& other, size_t entry) const {
    return total + pair_products(load<Words>(&words_[at]), other.words_[entry] - Words{});
  }

  static Reals get(const Sum* sums) {
    return __builtin_convertvector(load<HalfWords>(sums), Reals);
  }

 private:
  Buffer<int32_t> words_;
};

// For sums of up to 53 bits.
class LongPairs {
 public:
  using Sum = double;
  using Sums = Reals;

  explicit LongPairs(size_t size) : first_(size), second_(size) {}

  void put(size_t at, Reals first, Reals second) {
    store(&first_[at], first);
    store(&second_[at], second);
  }

  void put_turned(size_t at, size_t turned_at, Complexes z) {
    put(at, z.re, z.im);
    put(turned_at, -z.im, z.re);
  }

  void put_paired(size_t at, Reals values) {
    for (int pair = 0; pair < kLanes / 2; ++pair) {
      first_[at + pair] = values[2 * pair];
      second_[at + pair] = values[2 * pair + 1];
    }
  }

  // In this order it is two fused multiply-adds.
  Sums plus_times(Sums total, size_t at, const LongPairs& other, size_t entry) const {
    return total + load<Reals>(&first_[at]) * other.first_[entry] +
           load<Reals>(&second_[at]) * other.second_[entry];
  }

  static Reals get(const Sum* sums) { return load<Reals>(sums); }

 private:
  Buffer<double> first_, second_;
};

// sums[n][column] = the sum over t of matrix[t][column] times entry t of vector n.
// kRegisters is 2 for a complex matrix, whose columns always fill an even number of them.
template <class Pairs, int kRegisters = 2>
struct Product {
  const Pairs& matrix;
  int terms, columns;
  const Pairs& vectors;
  size_t vector_stride, term_stride;

  void into(typename Pairs::Sum* sums, int count) const {
    int first = 0;
    for (; first + 4 <= count; first += 4) block<4>(sums, first);
    for (; first + 2 <= count; first += 2) block<2>(sums, first);
    if (first < count) block<1>(sums, first);
  }

  // Several vectors at once, whose sums stay in registers and share each load of the matrix.
  template <int kVectors>
  void block(typename Pairs::Sum* sums, int first) const {
    using Sums = typename Pairs::Sums;
    constexpr int kStep = sizeof(Sums) / sizeof *sums;
    const size_t rows = terms, width = columns, next_vector = vector_stride,
                 next_term = term_stride;
    for (size_t column = 0; column < width; column += kRegisters * kStep) {
      Sums totals[kVectors][kRegisters] = {};
      for (size_t t = 0, entry = first * next_vector; t < rows; ++t, entry += next_term) {
        for (int n = 0; n < kVectors; ++n) {
          for (int r = 0; r < kRegisters; ++r) {
            totals[n][r] = matrix.plus_times(totals[n][r], t * width + column + r * kStep, vectors,
                                             entry + n * next_vector);
          }
        }
      }
      for (int n = 0; n < kVectors; ++n) {
        for (int r = 0; r < kRegisters; ++r)
          store(sums + (first + n) * width + column + r * kStep, totals[n][r]);
      }
    }
  }
};
