// Exact matrix products, each lane with its own matrices.
#pragma once

#include <memory>

#include "prefetcher.hpp"
#include "simd.hpp"

// Its entries start undefined, so a matrix that is never used costs no memory. Rows are an odd
// number of entries apart, which spreads a column over the sets of the cache.
template <class T>
class Matrix {
 public:
  Matrix(size_t rows, size_t columns) : stride_(columns | 1), entries_(new T[rows * stride_]) {}

  T* operator[](size_t row) { return entries_.get() + row * stride_; }
  const T* operator[](size_t row) const { return entries_.get() + row * stride_; }

 private:
  const size_t stride_;
  const std::unique_ptr<T[]> entries_;
};

// Two ways to sum conj(left) x right over complex integers. `Short` has 16-bit operands and 32-bit
// sums, and needs a quarter of the instructions. Long formats mostly hold small values, so the
// choice follows from the values themselves.
struct Short {
  struct Right {
    Words pairs;  // the imaginary part above the real one
  };
  struct alignas(LAMAFD_BYTES) Left {
    Right plain, turned;  // turned: times j
  };
  using Sum = WideWords;
  static constexpr int kRows = 4;

  static Right right(Complexes z) { return {pair(words_of(z.re), words_of(z.im))}; }
  static Right right(const Left& entry) { return entry.plain; }
  static Left left(Right z) { return {z, {pair(-(z.pairs >> 16), z.pairs)}}; }
  static Complexes value(Right z) { return value(joined(z.pairs << 16, z.pairs) >> 16); }
  static Complexes value(Sum sum) { return {reals_of(sum, 0), reals_of(sum, 1)}; }

  static Sum plus(Sum sum, const Left& a, Right b) {
    return plus_pair_products(sum, in_register(load<WideWords>(&a)), doubled(b.pairs));
  }

  // Bounds on an operand's squared magnitudes: of one entry, and of their sum over the terms.
  struct Bounds {
    Reals peak, energy;
  };

  // Of any row. Floats are precise enough for the margin that `holds` leaves.
  template <class Entry>
  static Bounds bounds(const Matrix<Entry>& matrix, int rows, int columns) {
    typedef float Floats __attribute__((vector_size(LAMAFD_BYTES)));
    WideWords peak = {};  // floats above 0 are ordered as their bits are
    Floats most = {};
    for (int top = 0; top < rows; top += 2) {
      const Entry *upper = matrix[top], *lower = matrix[top + 1 < rows ? top + 1 : top];
      Floats energy = {};
      for (int j = 0; j < columns; ++j) {
        const WideWords z = joined(load<Words>(&upper[j]), load<Words>(&lower[j]));
        // Only 2^31 overflows, and keeps its magnitude.
        const Floats signed_power =
            __builtin_convertvector(plus_pair_products(WideWords{}, z, z), Floats);
        const WideWords power = WideWords(signed_power) & INT32_MAX;
        peak = peak > power ? peak : power;
        energy += Floats(power);
      }
      most = most > energy ? most : energy;
    }
    const auto larger_half = [](Floats x) {
      return by_lane<Reals>([&](int lane) { return std::max(x[lane], x[lane + kLanes]); });
    };
    return {larger_half(Floats(peak)), larger_half(most)};
  }

  // By the Cauchy-Schwarz inequality, no sum exceeds the root of the energies' product.
  static bool holds(const Bounds& a, const Bounds& b) {
    return !beyond(at_least(a.peak, b.peak), 0x1.fp29) && !beyond(a.energy * b.energy, 0x1.fp61);
  }

 private:
  static Words pair(Words low, Words high) { return high << 16 | (low & 0xffff); }
};

struct Long {
  using Right = Complexes;
  using Left = Complexes;
  using Sum = Complexes;
  static constexpr int kRows = 2;

  static Complexes right(Complexes z) { return z; }
  static Complexes value(Complexes sum) { return sum; }
  static Sum plus(Sum sum, Left a, Right b) { return plus_conjugate_product(sum, a, b); }
};

// `lower` and `upper` describe the left matrix, which must be 0 next to its diagonal. Of a
// `hermitian` result, only the lower triangle is given.
enum class Shape { full, lower, upper, hermitian };

// For each row i and column n, sums up with sum = add(sum, i, n, term), and calls done(i, n, sum).
// The sums of a block of kRows x 2 stay in registers, and share the loads of their operands. A
// block that overhangs an edge repeats its first row or column.
template <class Sum, int kRows, Shape kShape = Shape::full, class Add, class Done>
inline void multiply(Prefetcher& prefetcher, int rows, int columns, int terms, Add add, Done done) {
  constexpr int kColumns = 2;
  for (int top = 0; top < rows; top += kRows) {
    const int bottom = std::min(top + kRows, rows);
    const int first = kShape == Shape::upper ? top : 0,
              end = kShape == Shape::lower ? bottom : terms;
    const int right = kShape == Shape::hermitian ? bottom : columns;
    for (int left = 0; left < right; left += kColumns) {
      prefetcher.step();
      int is[kRows], ns[kColumns];
      for (int k = 0; k < kRows; ++k) is[k] = top + k < rows ? top + k : top;
      for (int k = 0; k < kColumns; ++k) ns[k] = left + k < columns ? left + k : left;
      Sum sums[kRows][kColumns] = {};
      for (int term = first; term < end; ++term) {
#pragma GCC unroll 8
        for (int k = 0; k < kRows * kColumns; ++k) {
          Sum& sum = sums[k / kColumns][k % kColumns];
          sum = add(sum, is[k / kColumns], ns[k % kColumns], term);
        }
      }
#pragma GCC unroll 8
      for (int k = 0; k < kRows * kColumns; ++k) {
        const int i = top + k / kColumns, n = left + k % kColumns;
        if (i < rows && n < (kShape == Shape::hermitian ? i + 1 : columns)) {
          done(i, n, sums[k / kColumns][k % kColumns]);
        }
      }
    }
  }
}
