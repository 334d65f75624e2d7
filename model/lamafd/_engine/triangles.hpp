// Complex matrices of exact values, and the product of a triangular one with a chunk's vectors.
#pragma once

#include "chunk.hpp"

// A line has an entry for each user. It is a row or a column of a matrix, or a vector.
class Lines {
 public:
  Lines(const Chunk& chunk, int count)
      : width_(chunk.groups * kLanes), parts_(2 * count * width_) {}

  double& re(int line, int user) { return parts_[2 * line * width_ + user]; }
  double& im(int line, int user) { return parts_[(2 * line + 1) * width_ + user]; }
  const double& re(int line, int user) const { return parts_[2 * line * width_ + user]; }
  const double& im(int line, int user) const { return parts_[(2 * line + 1) * width_ + user]; }

  Complexes get(int line, int group) const {
    return {load<Reals>(&re(line, group * kLanes)), load<Reals>(&im(line, group * kLanes))};
  }

  void set(int line, int group, Complexes values) {
    store(&re(line, group * kLanes), values.re);
    store(&im(line, group * kLanes), values.im);
  }

 private:
  size_t width_;
  Buffer<double> parts_;
};

// sum + column x (re + j im), in an order that makes four fused multiply-adds of it.
inline Complexes plus_product(Complexes sum, Complexes column, double re, double im) {
  return {sum.re + column.re * re - column.im * im, sum.im + column.re * im + column.im * re};
}

enum class Triangle { lower, upper };

template <Triangle kShape>
struct TriangularProduct {
  const Chunk& chunk;
  const Lines &columns, &vectors;

  void into(Complexes* by_tile) const {
    int first = 0;
    for (; first + 4 <= chunk.count; first += 4) block<4>(by_tile, first);
    for (; first + 2 <= chunk.count; first += 2) block<2>(by_tile, first);
    if (first < chunk.count) block<1>(by_tile, first);
  }

  template <int kVectors>
  void block(Complexes* by_tile, int first) const {
    constexpr bool kLower = kShape == Triangle::lower;
    for (int group = 0; group < chunk.groups; ++group) {
      Complexes sums[kVectors] = {};
      const int end = kLower ? chunk.end_of(group) : chunk.users;
      for (int j = kLower ? 0 : group * kLanes; j < end; ++j) {
        const Complexes column = columns.get(j, group);
        for (int n = 0; n < kVectors; ++n) {
          sums[n] =
              plus_product(sums[n], column, vectors.re(first + n, j), vectors.im(first + n, j));
        }
      }
      for (int n = 0; n < kVectors; ++n) by_tile[(first + n) * chunk.groups + group] = sums[n];
    }
  }
};
