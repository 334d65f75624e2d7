// Reads NumPy's H, y, N0 and modulations, and rounds H and y to the integers of their ports.
#pragma once

#include "arrays.hpp"
#include "batch.hpp"

struct Antennas {
  int first, count;
};

// One cluster's integers. H has a row for each user, and y for each vector.
template <class Width>
struct Operands {
  Operands(const Batch& batch, int antennas)
      : h(batch.users, antennas), y(batch.longest(), antennas) {}

  Matrix<typename Width::Left> h;
  Matrix<typename Width::Right> y;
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
        modulations_(batch.users),
        places_(antennas_ * batch.users) {
    for (int antenna = 0, i = 0; antenna < antennas_; ++antenna) {
      for (int user = 0; user < batch.users; ++user) places_[i++] = {antenna, user};
    }
  }

  void open_batch() {
    const int users = batch_.users;
    for (int u = 0; u < users; ++u) {
      modulations_[u] =
          by_lane<Words>([&](int lane) { return codes_[batch_.channel(lane) * users + u]; });
    }
    const int64_t channel = batch_.channel(kLanes - 1) + 1, channels = channel - batch_.channel(0);
    const int64_t vector = batch_.vector(kLanes - 1, batch_.vectors) + 1;
    batch_.prefetcher.add(y_, 2 * antennas_ * vector, 2 * antennas_ * kLanes * batch_.vectors);
    batch_.prefetcher.add(h_, 2 * antennas_ * users * channel, 2 * antennas_ * users * channels);
  }

  // Already in its format.
  Reals n0() const {
    return by_lane<Reals>([&](int lane) { return n0_[batch_.channel(lane)]; });
  }

  const Words* modulations() const { return modulations_.data(); }

  // False, with nothing counted, if the values are too large for these operands.
  LAMAFD_BLOCK bool read(Datapath& path, Antennas own, Operands<Short>& out) const {
    const int users = batch_.users;
    const Format &h = path.format(Signal::h), &y = path.format(Signal::y);
    if (own.count < kLanes) return false;
    h_rows().read_pairs(own.first * users, own.count * users, h.per_lsb, [&](int i, Words pairs) {
      const auto [antenna, user] = places_[i];
      out.h[user][antenna] = Short::left({pairs});
      if (i % 32 == 0) batch_.prefetcher.step();
    });
    for (int n = 0; n < batch_.vectors; ++n) {
      Short::Right* row = out.y[n];
      y_rows(n).read_pairs(own.first, own.count, y.per_lsb,
                           [&](int i, Words pairs) { row[i] = {pairs}; });
      batch_.prefetcher.step();
    }
    const Short::Bounds of_h = Short::bounds(out.h, users, own.count);
    const Short::Bounds of_y = Short::bounds(out.y, batch_.vectors, own.count);
    if (!Short::holds(of_h, of_h) || !Short::holds(of_h, of_y)) return false;

    for (int u = 0; may_saturate(of_h, h) && u < users; ++u) {
      for (int b = 0; b < own.count; ++b) {
        out.h[u][b] = Short::left(clipped<Signal::h>(path, out.h[u][b].plain, batch_.opening));
      }
    }
    for (int n = 0; may_saturate(of_y, y) && n < batch_.vectors; ++n) {
      const Lanes counted = batch_.flags(n)->counted;
      for (int b = 0; b < own.count; ++b)
        out.y[n][b] = clipped<Signal::y>(path, out.y[n][b], counted);
    }
    return true;
  }

  LAMAFD_BLOCK void read(Datapath& path, Antennas own, Operands<Long>& out) const {
    const int users = batch_.users;
    h_rows().read(own.first * users, own.count * users, [&](int i, Complexes input) {
      const auto [antenna, user] = places_[i];
      out.h[user][antenna] = path.quantise<Signal::h>(input, batch_.opening);
    });
    for (int n = 0; n < batch_.vectors; ++n) {
      y_rows(n).read(own.first, own.count, [&](int i, Complexes input) {
        out.y[n][i] = path.quantise<Signal::y>(input, batch_.flags(n)->counted);
      });
    }
  }

 private:
  struct Place {
    int antenna, user;
  };

  static bool may_saturate(const Short::Bounds& bounds, const Format& format) {
    return beyond(bounds.peak * (format.lsb * format.lsb), 0.99 * format.most_squared);
  }

  template <Signal kSignal>
  static Short::Right clipped(Datapath& path, Short::Right entry, Lanes counted) {
    const Complexes input = Short::value(entry) * all(path.format(kSignal).lsb);
    return Short::right(path.quantise<kSignal>(input, counted));
  }

  Rows h_rows() const {
    return Rows([&](int lane) { return h_ + 2 * antennas_ * batch_.users * batch_.channel(lane); });
  }

  Rows y_rows(int n) const {
    return Rows([&](int lane) { return y_ + 2 * antennas_ * batch_.vector(lane, n); });
  }

  Batch& batch_;
  const int64_t antennas_;
  double *const h_, *const y_;
  const double* const n0_;
  const int8_t* const codes_;
  std::vector<Words> modulations_;
  std::vector<Place> places_;  // of each entry of H, to spare a division
};
