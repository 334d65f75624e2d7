// Soft interference cancellation, for LAMA and lama-lmmse: A and W of each channel, and their
// products with the beliefs.
#pragma once

#include "batch.hpp"

struct Scales {
  Reals gain, noise, interference;  // the last is before anything is cancelled
  Flags flags;                      // with the saturations of these, A and W
};

class Cancelling {
 public:
  Cancelling(const Job& job, Batch& batch)
      : batch_(batch),
        tracked_(job.flag("tracked")),
        nominal_gains_(job.array<double>("nominal_gains")),
        nominal_ws_(job.array<double>("nominal_ws")),
        scales_(batch.users),
        short_(batch.users),
        long_(batch.users),
        pairs_((batch.users + 1) / 2),
        w_(2 * pairs_, 2 * pairs_),
        var_(kChunk, 2 * pairs_),
        short_w_(pairs_, pairs_),
        short_var_(kChunk, pairs_),
        a_s_(batch.tiles()),
        w_var_(batch.tiles()) {
    const int last = 2 * pairs_ - 1;  // an odd number of users is padded
    for (int i = 0; i <= last; ++i) w_[i][last] = w_[last][i] = Reals{};
    for (int n = 0; n < kChunk; ++n) var_[n][last] = Reals{};
  }

  LAMAFD_BLOCK void normalise(Datapath& path, int equalizer, const Channel& channel) {
    const int users = batch_.users;
    const bool tracked = tracked_;
    const Reals per_lsb = all(path.format(Signal::a).per_lsb);
    Reals most_energy = {}, most_w = {};
    for (int i = 0; i < users; ++i) {
      const Complexes* gram = channel.gram[i];
      batch_.prefetcher.step();
      Flags flags = {batch_.opening};
      const Reals gain = tracked ? path.inverse<Signal::gain, true>(gram[i].re, flags)
                                 : all(nominal_gains_[equalizer]);
      Reals w = all(nominal_ws_[equalizer]), row_sum = {}, energy = {};
      for (int j = 0; j < users; ++j) {
        Complexes exact = gram[j] * -gain;
        if (j == i) exact = tracked ? Complexes{} : Complexes{1 + exact.re, exact.im};
        const Complexes a = path.narrow<Signal::a>(exact, flags), raw = conjugate(a) * per_lsb;
        if (tracked) w = path.narrow<Signal::w>(squared_magnitude(a), flags);
        short_.a[i][j] = Short::left(Short::right(raw));
        long_.a[i][j] = raw;
        w_[i][j] = w;
        row_sum += w;
        most_w = at_least(most_w, w);
        energy += squared_magnitude(a);
      }
      const Reals noise =
          path.narrow_above_zero<Signal::noise>(channel.n0 * gain, gain != 0, flags);
      const Reals interference = path.narrow<Signal::interference>(row_sum, flags);
      scales_[i] = {gain, noise, interference, flags};
      most_energy = at_least(most_energy, energy * per_lsb * per_lsb);
    }
    const double least_s = path.format(Signal::s).least * path.format(Signal::s).per_lsb;
    const Reals s_peak = all(2 * least_s * least_s);
    short_a_s_ = Short::holds({most_energy, most_energy}, {s_peak, s_peak * double(users)});
    shorten_w(path, most_w);
  }

  const Scales* scales() const { return scales_.data(); }

  // Takes one tile's posterior mean, and the exact sum of its variances.
  void believe(Datapath& path, Tile at, Complexes s, Reals variance) {
    const Complexes raw = s * all(path.format(Signal::s).per_lsb);
    if (short_a_s_) {
      short_.s[at.vector][at.user] = Short::right(raw);
    } else {
      long_.s[at.vector][at.user] = raw;
    }
    var_[at.vector][at.user] = path.narrow<Signal::var, false>(variance, at.flags);
  }

  // The exact W var, by tile.
  LAMAFD_BLOCK const Reals* w_var(const Datapath& path) {
    if (short_w_var_) return multiply_short_w(path);
    const int users = batch_.users;
    multiply<Reals, 4>(
        batch_.prefetcher, users, batch_.count, users,
        [&](Reals sum, int i, int n, int j) {
          return sum + in_register(w_[i][j]) * in_register(var_[n][j]);
        },
        [&](int i, int n, Reals sum) { w_var_[n * users + i] = sum; });
    return w_var_.data();
  }

  // The exact A s, by tile.
  const Complexes* a_s(const Datapath& path) {
    const double lsb = path.format(Signal::a).lsb * path.format(Signal::s).lsb;
    short_a_s_ ? multiply_a(short_, lsb) : multiply_a(long_, lsb);
    return a_s_.data();
  }

 private:
  template <class Width>
  struct Operands {
    explicit Operands(int users) : a(users, users), s(kChunk, users) {}

    Matrix<typename Width::Left> a;  // conjugated
    Matrix<typename Width::Right> s;
  };

  // Short multiplies pairs of numbers, so an entry of `short_w_` holds two rows of two columns.
  void shorten_w(const Datapath& path, Reals most_w) {
    const Format& var = path.format(Signal::var);
    const Reals per_lsb = all(path.format(Signal::w).per_lsb);
    const auto bounds = [&](Reals most) {
      return Short::Bounds{most * most, most * most * double(batch_.users)};
    };
    short_w_var_ = Short::holds(bounds(most_w * per_lsb), bounds(all(var.most * var.per_lsb)));
    for (int i = 0; short_w_var_ && i < pairs_; ++i) {
      for (int j = 0; j < pairs_; ++j)
        short_w_[i][j] = {pair(w_[2 * i], j, per_lsb), pair(w_[2 * i + 1], j, per_lsb)};
    }
  }

  static Short::Right pair(const Reals* row, int j, Reals per_lsb) {
    return Short::right(Complexes{row[2 * j], row[2 * j + 1]} * per_lsb);
  }

  const Reals* multiply_short_w(const Datapath& path) {
    const int users = batch_.users;
    const Format& var = path.format(Signal::var);
    for (int n = 0; n < batch_.count; ++n) {
      for (int j = 0; j < pairs_; ++j) short_var_[n][j] = pair(var_[n], j, all(var.per_lsb));
    }
    const Reals lsb = all(path.format(Signal::w).lsb * var.lsb);
    multiply<Short::Sum, Short::kRows>(
        batch_.prefetcher, pairs_, batch_.count, pairs_,
        [&](Short::Sum sum, int i, int n, int j) {
          return Short::plus(sum, short_w_[i][j], short_var_[n][j]);
        },
        [&](int i, int n, Short::Sum sum) {
          w_var_[n * users + 2 * i] = reals_of(sum, 0) * lsb;
          if (2 * i + 1 < users) w_var_[n * users + 2 * i + 1] = reals_of(sum, 1) * lsb;
        });
    return w_var_.data();
  }

  template <class Width>
  LAMAFD_BLOCK void multiply_a(const Operands<Width>& in, double lsb) {
    using Sum = typename Width::Sum;
    const int users = batch_.users;
    multiply<Sum, Width::kRows>(
        batch_.prefetcher, users, batch_.count, users,
        [&](Sum sum, int i, int n, int j) { return Width::plus(sum, in.a[i][j], in.s[n][j]); },
        [&](int i, int n, Sum sum) { a_s_[n * users + i] = Width::value(sum) * all(lsb); });
  }

  Batch& batch_;
  const bool tracked_;
  const double *const nominal_gains_, *const nominal_ws_;  // Algorithm 1's, by equalizer
  std::vector<Scales> scales_;                             // by user
  Operands<Short> short_;
  Operands<Long> long_;
  const int pairs_;  // of users
  Matrix<Reals> w_, var_;
  Matrix<Short::Left> short_w_;
  Matrix<Short::Right> short_var_;
  bool short_a_s_ = false, short_w_var_ = false;
  std::vector<Complexes> a_s_;
  std::vector<Reals> w_var_;
};
