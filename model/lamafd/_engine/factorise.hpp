// Equilibration (`balance`) and the L D L^H factorisation: from G and N0 to L^-1 and D^-1.
#pragma once

#include "triangles.hpp"

struct Factor {
  struct Group {
    Reals scale, loading, per_pivot;  // scale: a power of two
    Bits silent;
  };

  explicit Factor(const Chunk& chunk)
      : inverse(chunk, chunk.users), hermitian(chunk, chunk.users), groups(chunk.groups) {}

  Lines inverse, hermitian;  // the columns of L^-1, and of L^-H
  std::vector<Group> groups;
  bool singular = false, broken = false;
};

class Factoriser {
 public:
  Factoriser(const Job& job, Chunk& chunk)
      : chunk_(chunk),
        loads_all_(!job.flag("needs_full_rank")),
        least_n0s_(job.array<double>("least_n0s")),
        most_scale_(job.real("most_scale")),
        least_loading_(job.real("least_loading")),
        least_pivot_(job.real("least_pivot")),
        one_(job.real("factor_one")),
        coarse_octaves_(job.integer("coarse_octaves")),
        index_bits_(job.integer("pivot_index_bits")),
        step_bits_(job.integer("pivot_step_bits")),
        starts_(job.array<int64_t>("pivot_starts")),
        drops_(job.array<int64_t>("pivot_drops")),
        pivot_row_(chunk, 1) {}

  // `users` is by group, and collects the saturations.
  LAMAFD_BLOCK void balance(Datapath& path, int equalizer, const Channel& channel, Users* users,
                            Factor& out) const {
    const int groups = chunk_.groups;
    const double n0 = std::max(channel.n0, least_n0s_[equalizer]);
    for (int group = 0; group < groups; ++group) {
      const Reals power = chunk_.diagonal(channel.gram, group);
      // Half the exponent of a double, negated and rounded down. 2046 is twice its bias.
      const Bits octaves = (2046 + 1022 - (Bits(power + n0) >> 52)) >> 1;
      const Reals scale = at_most(Reals(octaves << 52), all(most_scale_));
      const Reals loading = path.narrow<Signal::loading>(n0 * scale * scale, users[group]);
      Factor::Group& own = out.groups[group];
      own = {scale, at_least(loading, all(least_loading_)), Reals{}, power == 0};

      const Reals row = user_numbers(group), added = loads_all_   ? own.loading
                                                     : own.silent ? own.loading
                                                                  : Reals{};
      for (int j = 0; j < chunk_.end_of(group); ++j) {
        const Reals both = scale * out.groups[j / kLanes].scale[j % kLanes];
        const Complexes lower = channel.gram[j * groups + group] * only(row >= double(j), both);
        Complexes entry = path.narrow<Signal::factor>(lower, users[group]);
        if (j >= group * kLanes) {
          const Reals loaded = entry.re + only(row == double(j), added);
          entry.re = path.narrow<Signal::factor>(loaded, users[group]);
        }
        out.inverse.set(j, group, entry);
      }
    }
  }

  LAMAFD_BLOCK void factorise(Datapath& path, Factor& factor) {
    Users rows = {~Bits{}, Bits{}};  // the lanes past the last user hold 0, and stay so
    factor.singular = false;
    for (int k = 0; k < chunk_.users; ++k) {
      const double pivot = factor.inverse.re(k, k);
      factor.singular |= pivot < least_pivot_;
      const Divisor by = divisor(path, std::max(pivot, least_pivot_));
      factor.groups[k / kLanes].per_pivot[k % kLanes] = by.reciprocal;
      read_pivot_row(path, k, factor);
      for (int group = k / kLanes; group < chunk_.groups; ++group) {
        eliminate(path, k, by, group, factor.inverse, rows);
      }
      for (int line = 0; line < 8; ++line) chunk_.next_h.step();
    }
    factor.broken = any(rows.saturated);
  }

 private:
  struct Divisor {
    double reciprocal, ratio_unit;
  };

  Divisor divisor(const Datapath& path, double pivot) const {
    const int64_t bits = load<int64_t>(&pivot), exponent = 1023 - (bits >> 52);
    const int64_t index = bits >> (52 - index_bits_) & ((1 << index_bits_) - 1);
    const int64_t along = bits >> (52 - index_bits_ - step_bits_) & ((1 << step_bits_) - 1);
    const int64_t drop = (drops_[index] * along + (1 << (step_bits_ - 1))) >> step_bits_;
    const int64_t power = (1023 + exponent) << 52;
    const double unit = path.format(Signal::pivot_reciprocal).lsb * load<double>(&power);
    return {(starts_[index] - drop) * unit,
            exponent > coarse_octaves_ ? 1 << coarse_octaves_ : 1.0};
  }

  // Up to the pivot it is a finished row of L^-1. Beyond, column k stands in for it.
  void read_pivot_row(const Datapath& path, int k, Factor& factor) {
    const Lines& matrix = factor.inverse;
    const Reals most = all(path.format(Signal::factor).most);
    for (int group = k / kLanes; group < chunk_.groups; ++group) {
      const Complexes column = matrix.get(k, group);
      pivot_row_.set(0, group, {column.re, at_most(-column.im, most)});
    }
    for (int j = 0; j < k; ++j) {
      factor.hermitian.re(k, j) = pivot_row_.re(0, j) = matrix.re(j, k);
      factor.hermitian.im(k, j) = -(pivot_row_.im(0, j) = matrix.im(j, k));
    }
    factor.hermitian.re(k, k) = pivot_row_.re(0, k) = one_;
    pivot_row_.im(0, k) = 0;
  }

  // A row that must not change gets the ratio 0.
  void eliminate(Datapath& path, int k, Divisor by, int group, Lines& matrix, Users& rows) const {
    const Reals row = user_numbers(group);
    const Complexes below =
        matrix.get(k, group) * only(row > double(k), all(by.reciprocal / by.ratio_unit));
    const Complexes minus_ratio = path.narrow<Signal::ratio>(below, rows) * all(-by.ratio_unit);
    matrix.set(k, group, {only(row == double(k), all(one_)), Reals{}});
    const auto update = [&](int j, Complexes multiple) {
      const Complexes exact =
          plus_product(matrix.get(j, group), multiple, pivot_row_.re(0, j), pivot_row_.im(0, j));
      matrix.set(j, group, path.narrow<Signal::factor>(exact, rows));
    };
    const int first = group * kLanes, end = chunk_.end_of(group);
    if (k + 1 == end) return;
    for (int j = 0; j <= first; ++j) update(j, minus_ratio);
    for (int j = first + 1; j < end; ++j) update(j, minus_ratio * only(row >= double(j), all(1)));
  }

  Chunk& chunk_;
  const bool loads_all_;  // ZF loads only a silent user
  const double* const least_n0s_;
  const double most_scale_, least_loading_, least_pivot_, one_;
  const int coarse_octaves_, index_bits_, step_bits_;
  const int64_t *const starts_, *const drops_;
  Lines pivot_row_;
};
