// Equilibration (`balance`) and the L D L^H factorisation: from G and N0 to L^-1 and D^-1.
#pragma once

#include "batch.hpp"

struct Factor {
  struct User {
    Reals scale, loading, per_pivot;  // scale: a power of two
    Bits silent;
  };

  explicit Factor(int count) : inverse(count, count + 1), users(count) {
    for (int u = 0; u < count; ++u) inverse[u][u + 1] = Complexes{};
  }

  Matrix<Complexes> inverse;  // L^-1
  std::vector<User> users;
  Lanes singular = 0, broken = 0;
};

class Factoriser {
 public:
  Factoriser(const Job& job, Batch& batch)
      : batch_(batch),
        loads_all_(!job.flag("needs_full_rank")),
        least_n0s_(job.array<double>("least_n0s")),
        most_scale_(job.real("most_scale")),
        least_loading_(job.real("least_loading")),
        least_pivot_(job.real("least_pivot")),
        one_(job.real("factor_one")),
        coarse_unit_(1 << job.integer("coarse_octaves")),
        index_bits_(job.integer("pivot_index_bits")),
        step_bits_(job.integer("pivot_step_bits")),
        pivot_row_(batch.users),
        minus_ratios_(batch.users) {}

  // `flags` is by user.
  LAMAFD_BLOCK void balance(Datapath& path, int equalizer, const Channel& channel, Flags* flags,
                            Factor& out) const {
    const Reals n0 = at_least(channel.n0, all(least_n0s_[equalizer]));
    for (int i = 0; i < batch_.users; ++i) {
      const Reals power = channel.gram[i][i].re;
      // Half the exponent of a double, negated and rounded down. 2046 is twice its bias.
      const Bits octaves = (2046 + 1022 - (Bits(power + n0) >> 52)) >> 1;
      const Reals scale = at_most(Reals(octaves << 52), all(most_scale_));
      const Reals loading = path.narrow<Signal::loading>(n0 * scale * scale, flags[i]);
      Factor::User& own = out.users[i];
      own = {scale, at_least(loading, all(least_loading_)), Reals{}, power == 0};

      Complexes* row = out.inverse[i];
      for (int j = 0; j <= i; ++j) {
        row[j] = path.narrow<Signal::factor>(channel.gram[i][j] * (scale * out.users[j].scale),
                                             flags[i]);
      }
      const Reals added = loads_all_ ? own.loading : only(own.silent, own.loading);
      row[i].re = path.narrow<Signal::factor>(row[i].re + added, flags[i]);
    }
  }

  LAMAFD_BLOCK void factorise(Datapath& path, Factor& factor) {
    const int users = batch_.users;
    const Reals most = all(path.format(Signal::factor).most);
    Matrix<Complexes>& matrix = factor.inverse;
    Complexes *pivot_row = pivot_row_.data(), *minus_ratios = minus_ratios_.data();
    Flags flags = {batch_.opening};
    factor.singular = 0;
    for (int k = 0; k < users; ++k) {
      const Reals pivot = at_least(matrix[k][k].re, all(least_pivot_));
      factor.singular |= differing(pivot, matrix[k][k].re);
      const Reals per_pivot = factor.users[k].per_pivot = reciprocal(path, pivot);
      const Reals unit = inverse_power(pivot) > coarse_unit_ ? all(coarse_unit_) : all(1);

      // Up to the pivot, its row is a finished row of L^-1. Beyond, column k stands in for it.
      matrix[k][k] = {all(one_), Reals{}};
      for (int j = 0; j <= k; ++j) pivot_row[j] = matrix[k][j];
      for (int i = k + 1; i < users; ++i) {
        const Complexes below = matrix[i][k];
        pivot_row[i] = {below.re, at_most(-below.im, most)};
        minus_ratios[i] =
            path.narrow<Signal::ratio>(below * (per_pivot * inverse_power(unit)), flags) * -unit;
        matrix[i][k] = Complexes{};
      }
      for (int i = k + 1; i < users; ++i) {
        const Complexes minus_ratio = minus_ratios[i];
        Complexes* row = matrix[i];
        for (int j = 0; j <= i; ++j) {
          row[j] =
              path.narrow<Signal::factor>(plus_product(row[j], minus_ratio, pivot_row[j]), flags);
        }
        batch_.prefetcher.step();
      }
    }
    factor.broken = flags.saturated;
  }

 private:
  // Interpolates between two entries of the table.
  Reals reciprocal(const Datapath& path, Reals pivot) const {
    const double entries = 1 << index_bits_;
    const Reals index = mantissa_of(pivot, index_bits_);
    const Reals along = (mantissa_of(pivot, index_bits_ + step_bits_) - index) * entries;
    const Reals start = path.table_entry<Signal::pivot_reciprocal>(index);
    const Reals drop = start - path.table_entry<Signal::pivot_reciprocal>(index + 1 / entries);
    return (start - round_to(drop * along, path.format(Signal::pivot_reciprocal))) *
           inverse_power(pivot);
  }

  Batch& batch_;
  const bool loads_all_;  // ZF loads only a silent user
  const double* const least_n0s_;
  const double most_scale_, least_loading_, least_pivot_, one_;
  const double coarse_unit_;  // of the ratios to a small pivot
  const int index_bits_, step_bits_;
  std::vector<Complexes> pivot_row_, minus_ratios_;
};
