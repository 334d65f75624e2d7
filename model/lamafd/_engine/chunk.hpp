// A chunk, which is a batch of one channel's vectors, and the interface of every equalizer.
//
// A group is as many users as a SIMD register has lanes. A tile is one group of one vector. An
// array "by tile" has an element for each tile of the chunk.
#pragma once

#include "datapath.hpp"
#include "products.hpp"

// A block is compiled as one function. Left to itself, the compiler stops inlining half way.
#define LAMAFD_BLOCK __attribute__((flatten, noinline))

constexpr int kChunk = 16;  // vectors, all of one channel

inline int padded(int64_t count) { return (count + 2 * kLanes - 1) / (2 * kLanes) * (2 * kLanes); }

inline Reals user_numbers(int group) {
  Reals numbers;
  for (int lane = 0; lane < kLanes; ++lane) numbers[lane] = group * kLanes + lane;
  return numbers;
}

// Fetches the next inputs from memory, a cache line at a time, while the arithmetic runs. A fetch
// past their end is harmless.
class Prefetcher {
 public:
  Prefetcher() = default;
  Prefetcher(const double* array, int64_t index) : address_(uintptr_t(array + index)) {}

  void step() {
    __builtin_prefetch(reinterpret_cast<const void*>(address_), 0, 2);
    address_ += 64;
  }

 private:
  uintptr_t address_ = 0;
};

// What an equalizer is given once for each channel. m follows for each chunk, by tile.
struct Channel {
  const Complexes* gram;  // column j of a group's rows is at j * groups + group
  const Users* users;     // by group, with the saturations of G
  double n0;
  const Address* modulations;  // the users' codes, by group
};

// What it gives back, by tile.
struct Equalized {
  Complexes z;
  Reals rho;
};

struct Tile {
  int vector, group;
  Users& users;  // collects the saturations of all blocks
};

struct Chunk {
  explicit Chunk(const Job& job)
      : users(job.integer("users")),
        width(padded(users)),
        groups((users + kLanes - 1) / kLanes),
        flags(tiles()) {}

  int tiles() const { return kChunk * groups; }

  int end_of(int group) const { return std::min(users, (group + 1) * kLanes); }

  // A group's part of the diagonal of Channel::gram.
  Reals diagonal(const Complexes* gram, int group) const {
    Reals found = {};
    for (int u = group * kLanes; u < end_of(group); ++u) {
      found = user_numbers(group) == double(u) ? gram[u * groups + group].re : found;
    }
    return found;
  }

  // Calls `step` with each tile and its element of each array. A block is several short passes,
  // since the processor overlaps more iterations of a short loop.
  template <class Step, class... Elements>
  void pass(Step step, Elements*... by_tile) {
    const int vectors = count, each = groups;
    Users* own = flags.data();
    for (int vector = 0; vector < vectors; ++vector) {
      for (int group = 0; group < each; ++group) step(Tile{vector, group, *own++}, *by_tile++...);
    }
  }

  const int users, width, groups;  // width: the users, padded to a row of a matrix
  int count = 0;                   // of the vectors
  std::vector<Users> flags;        // by tile
  Prefetcher next_h, next_y;       // an equalizer steps them in its longer loops
};

// The results of a matrix product: a row for each vector, or for each column of a matrix.
template <class Pairs>
class ProductSums {
 public:
  explicit ProductSums(const Chunk& chunk)
      : width_(chunk.width), sums_(std::max(kChunk, chunk.users) * 2 * width_) {}

  typename Pairs::Sum* data() { return sums_.data(); }

  Reals real(int row, int group, double lsb) const {
    return Pairs::get(&sums_[row * width_ + group * kLanes]) * lsb;
  }

  Complexes complex(int row, int group, double lsb) const {
    const typename Pairs::Sum* re = &sums_[row * 2 * width_ + group * kLanes];
    return {Pairs::get(re) * lsb, Pairs::get(re + width_) * lsb};
  }

 private:
  const int width_;
  Buffer<typename Pairs::Sum> sums_;
};
