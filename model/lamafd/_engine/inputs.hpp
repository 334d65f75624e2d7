// Reads NumPy's H, y, N0 and modulations, and rounds H and y to the integers of their ports.
#pragma once

#include "arrays.hpp"
#include "batch.hpp"

struct Antennas {
  int first, count;
};

class Inputs {
 public:
  Inputs(const Job& job, Batch& batch)
      : batch_(batch),
        antennas_(job.integer("antennas")),
        h_(job.array<double>("h")),
        y_(job.array<double>("y")),
        n0_(job.array<double>("n0")),
        codes_(job.array<int8_t>("modulation")),
        modulations_(batch.users) {}

  void open_batch() {
    const int users = batch_.users;
    for (int u = 0; u < users; ++u) {
      modulations_[u] =
          by_lane<Words>([&](int lane) { return codes_[batch_.channel(lane) * users + u]; });
    }
    const int64_t channel = batch_.channel(kLanes - 1) + 1, channels = channel - batch_.channel(0);
    const int64_t vector = batch_.vector(kLanes - 1, batch_.vectors) + 1;
    batch_.next_h.aim(h_ + 2 * antennas_ * users * channel, 2 * antennas_ * users * channels);
    batch_.next_y.aim(y_ + 2 * antennas_ * vector, 2 * antennas_ * kLanes * batch_.vectors);
  }

  // Already in its format.
  Reals n0() const {
    return by_lane<Reals>([&](int lane) { return n0_[batch_.channel(lane)]; });
  }

  const Words* modulations() const { return modulations_.data(); }

  // Gives a row for each user. Saturations are counted unless `again`.
  template <class Width>
  LAMAFD_BLOCK Short::Bounds read_h(Datapath& path, Antennas own, bool again,
                                    Matrix<typename Width::Left>& matrix) const {
    const int users = batch_.users;
    const Lanes counted = again ? 0 : batch_.opening;
    const Rows rows([&](int lane) { return h_ + 2 * antennas_ * users * batch_.channel(lane); });
    Short::Bounds bounds = {};
    for (int antenna = 0; antenna < own.count; ++antenna) {
      Reals peak = {};
      rows.read(int64_t{own.first + antenna} * users, users, [&](int user, Complexes input) {
        const Complexes h = path.quantise<Signal::h>(input, counted);
        peak = at_least(peak, squared_magnitude(h));
        matrix[user][antenna] = Width::left(h);
      });
      bounds = {at_least(bounds.peak, peak), bounds.energy + peak};
    }
    return bounds;
  }

  // Gives a row for each vector.
  template <class Width>
  LAMAFD_BLOCK Short::Bounds read_y(Datapath& path, Antennas own, bool again,
                                    Matrix<typename Width::Right>& matrix) const {
    Short::Bounds bounds = {};
    for (int n = 0; n < batch_.vectors; ++n) {
      const Lanes counted = again ? 0 : batch_.flags(n)->counted;
      const Rows rows([&](int lane) { return y_ + 2 * antennas_ * batch_.vector(lane, n); });
      Reals energy = {};
      rows.read(own.first, own.count, [&](int antenna, Complexes input) {
        const Complexes y = path.quantise<Signal::y>(input, counted);
        bounds.peak = at_least(bounds.peak, squared_magnitude(y));
        energy += squared_magnitude(y);
        matrix[n][antenna] = Width::right(y);
      });
      bounds.energy = at_least(bounds.energy, energy);
    }
    return bounds;
  }

 private:
  Batch& batch_;
  const int64_t antennas_;
  double *const h_, *const y_;
  const double* const n0_;
  const int8_t* const codes_;
  std::vector<Words> modulations_;
};
