// Reads NumPy's H, y, N0 and modulations, and rounds H and y to the integers of their ports.
#pragma once

#include "chunk.hpp"

struct Antennas {
  int first, count;
};

class Inputs {
 public:
  Inputs(const Job& job, Chunk& chunk)
      : chunk_(chunk),
        antennas_(job.integer("antennas")),
        h_(job.array<double>("h")),
        y_(job.array<double>("y")),
        n0_(job.array<double>("n0")),
        codes_(job.array<int8_t>("modulation")),
        modulations_(chunk.groups) {}

  void open_channel(int64_t channel) {
    const int users = chunk_.users;
    channel_ = channel;
    chunk_.next_h = Prefetcher(h_, 2 * antennas_ * users * (channel + 1));
    for (int u = 0; u < users; ++u) {
      modulations_[u / kLanes][u % kLanes] = codes_[channel * users + u];
    }
  }

  void open_chunk(int64_t first_vector, int count) {
    first_vector_ = first_vector;
    chunk_.count = count;
    chunk_.next_y = Prefetcher(y_, 2 * antennas_ * (first_vector + count));
    std::fill_n(chunk_.flags.begin(), count * chunk_.groups, Users{});
  }

  double n0() const { return n0_[channel_]; }  // already in its format
  const Address* modulations() const { return modulations_.data(); }

  // A matrix has a row for each term of its product: the real parts' pairs, then the imaginary's.
  // Returns, for each lane, a bound on the energy of its users' integers.
  template <class Pairs>
  Reals read_h(Datapath& path, Antennas own, Pairs& matrix) const {
    Reals energy = {};
    const int users = chunk_.users, width = chunk_.width;
    const double* row = h_ + 2 * (channel_ * antennas_ + own.first) * users;
    for (int antenna = 0; antenna < own.count; ++antenna, row += 2 * users) {
      Reals most = {};
      for (int u = 0; u < users; u += kLanes) {
        const Complexes h = path.quantise<Signal::h>(load_complexes(row + 2 * u, users - u));
        matrix.put_turned(antenna * 2 * width + u, antenna * 2 * width + width + u, h);
        most = at_least(most, h.re * h.re + h.im * h.im);
      }
      energy += most;
    }
    return energy;
  }

  // Returns the same for each lane's antennas, in any vector.
  template <class Pairs>
  Reals read_y(Datapath& path, Antennas own, Pairs& vectors, size_t stride) const {
    Reals most = {};
    for (int n = 0, count = chunk_.count; n < count; ++n) {
      const double* samples = y_ + 2 * ((first_vector_ + n) * antennas_ + own.first);
      Reals energy = {};
      for (int i = 0; i < own.count; i += kLanes) {
        const Complexes y =
            path.quantise<Signal::y>(load_complexes(samples + 2 * i, own.count - i));
        vectors.put(n * stride + i, y.re, y.im);
        energy += y.re * y.re + y.im * y.im;
      }
      most = at_least(most, energy);
    }
    return most;
  }

 private:
  Chunk& chunk_;
  const int64_t antennas_;
  const double *const h_, *const y_, *const n0_;
  const int8_t* const codes_;
  std::vector<Address> modulations_;
  int64_t channel_ = 0, first_vector_ = 0;
};
