// A batch, which is the work of all lanes, and the interface of every equalizer.
//
// Each lane takes a segment: consecutive vectors of one channel. The equalizers go through them in
// chunks, which fit the first-level cache. A tile is one user of one vector, and an array "by tile"
// has an element for each tile of the chunk.
#pragma once

#include "datapath.hpp"
#include "products.hpp"

// A block is compiled as one function. Left to itself, the compiler stops inlining half way.
#define LAMAFD_BLOCK __attribute__((flatten, noinline))

constexpr int kLongestSegment = 64, kChunk = 4;  // in vectors

// What an equalizer is given once for each batch. m follows for each chunk, by tile.
struct Channel {
  const Matrix<Complexes>& gram;
  const Flags* flags;  // by user, with the saturations of that row of G
  Reals n0;
  const Words* modulations;  // the codes, by user
};

// What it gives back, by tile.
struct Equalized {
  Complexes z;
  Reals rho;
};

struct Tile {
  int vector, user;  // the vector counts from the chunk's start
  Flags& flags;      // collects the saturations of all blocks
};

class Batch {
 public:
  // The job's vectors are numbered through all channels. Those from `begin` to `end` - 1 are cut
  // into segments of about equal length, short enough to fill the lanes.
  Batch(const Job& job, int64_t begin, int64_t end)
      : users(job.integer("users")),
        per_channel_(job.integer("vectors_per_channel")),
        end_(end),
        next_(begin) {
    const auto parts = [](int64_t whole, int64_t part) { return (whole + part - 1) / part; };
    const int64_t most = std::clamp<int64_t>(parts(end - begin, kLanes), 1, kLongestSegment);
    longest_ = parts(per_channel_, parts(per_channel_, most));
    flags_.resize(longest_ * users);
  }

  // False when no vector is left. A lane without a segment repeats the first lane's.
  bool advance() {
    if (next_ == end_) return false;
    prefetcher.restart();
    vectors = opening = 0;
    Lanes counted[kLongestSegment] = {};
    for (int lane = 0; lane < kLanes; ++lane) {
      const int64_t channel = next_ / per_channel_, done = next_ % per_channel_;
      const int length = std::min({longest_, per_channel_ - done, end_ - next_});
      segments_[lane] = length ? Segment{channel, next_, length} : segments_[0];
      if (length && done == 0) opening |= 1 << lane;
      for (int n = 0; n < length; ++n) counted[n] |= 1 << lane;
      vectors = std::max(vectors, length);
      next_ += length;
    }
    for (int n = 0; n < vectors; ++n) std::fill_n(flags(n), users, Flags{counted[n]});
    return true;
  }

  int longest() const { return longest_; }
  int64_t channel(int lane) const { return segments_[lane].channel; }

  // The number of a lane's vector n. A short segment repeats its last one.
  int64_t vector(int lane, int n) const {
    return segments_[lane].first + (n < segments_[lane].length ? n : segments_[lane].length - 1);
  }

  Flags* flags(int n) { return &flags_[n * users]; }

  int tiles() const { return kChunk * users; }

  void open_chunk(int n) {
    first = n;
    count = std::min(kChunk, vectors - n);
  }

  Tile tile(int vector, int user) { return {vector, user, flags(first + vector)[user]}; }

  // Calls `step` with each tile and its element of each array. A block is several short passes,
  // since the processor overlaps more iterations of a short loop.
  template <class Step, class... Elements>
  void pass(Step step, Elements*... by_tile) {
    const int chunk = count, each = users;
    Flags* own = flags(first);
    for (int vector = 0; vector < chunk; ++vector) {
      prefetcher.step();
      for (int user = 0; user < each; ++user) step(Tile{vector, user, *own++}, *by_tile++...);
    }
  }

  const int users;
  int vectors = 0;           // of the longest segment
  Lanes opening = 0;         // a channel's saturations count in the lane with its first vector
  int first = 0, count = 0;  // the chunk's vectors
  Prefetcher prefetcher;

 private:
  struct Segment {
    int64_t channel, first;
    int length;
  };

  const int64_t per_channel_, end_;
  int64_t next_, longest_;
  Segment segments_[kLanes] = {};
  std::vector<Flags> flags_;  // by vector and user
};
