// L-MMSE and ZF, block for block as in _bittrue.
#pragma once

#include "factorise.hpp"
#include "rotation.hpp"

class Lmmse {
 public:
  Lmmse(const Job& job, Batch& batch, Rotation&)
      : batch_(batch),
        factoriser_(job, batch),
        unbiased_(job.flag("needs_full_rank")),
        unbias_one_(job.real("unbias_one")),
        ill_conditioned_spread_(job.real("ill_conditioned_spread")),
        factor_(batch.users),
        reliabilities_(batch.users),
        flags_(batch.users),
        scaled_(kChunk, batch.users),
        quotients_(kChunk, batch.users) {}

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    std::copy_n(channel.flags, batch_.users, flags_.begin());
    factoriser_.balance(path, equalizer, channel, flags_.data(), factor_);
    factoriser_.factorise(path, factor_);
    spread(path);
  }

  LAMAFD_BLOCK void equalize(Datapath& path, const Complexes* mrcs, Equalized* estimates) {
    const int users = batch_.users;
    const Factor::User* own = factor_.users.data();
    const Matrix<Complexes>& inverse = factor_.inverse;
    batch_.pass(
        [&](Tile at, const Complexes& mrc) {
          at.flags |= flags_[at.user];
          scaled_[at.vector][at.user] =
              path.narrow<Signal::scaled>(mrc * own[at.user].scale, at.flags);
        },
        mrcs);
    multiply<Complexes, Long::kRows, Shape::lower>(
        batch_.prefetcher, users, batch_.count, users,
        [&](Complexes sum, int i, int n, int j) {
          return plus_product(sum, inverse[i][j], scaled_[n][j]);
        },
        [&](int i, int n, Complexes sum) {
          Flags& flags = batch_.tile(n, i).flags;
          const Complexes exact = path.narrow<Signal::forward>(sum, flags) * own[i].per_pivot;
          quotients_[n][i] = path.narrow<Signal::quotient>(exact, flags);
        });
    multiply<Complexes, Long::kRows, Shape::upper>(
        batch_.prefetcher, users, batch_.count, users,
        [&](Complexes sum, int j, int n, int i) {
          return Long::plus(sum, inverse[i][j], quotients_[n][i]);
        },
        [&](int j, int n, Complexes sum) {
          Flags& flags = batch_.tile(n, j).flags;
          const Reliability& user = reliabilities_[j];
          const Complexes biased = path.narrow<Signal::biased>(sum * own[j].scale, flags);
          estimates[n * users + j] = {path.narrow<Signal::z>(biased * user.unbias, flags),
                                      user.rho};
        });
  }

  Reals tau(int user) const { return reliabilities_[user].tau; }

 private:
  struct Reliability {
    Reals unbias, tau, rho;
  };

  Reals inverse_diagonal(Datapath& path, int user, Flags& flags) const {
    Reals sum = {};
    for (int i = user; i < batch_.users; ++i) {
      const Complexes rough = path.narrow<Signal::rough, false>(factor_.inverse[i][user], flags);
      const Reals energy = path.narrow<Signal::energy, false>(squared_magnitude(rough), flags);
      sum += path.narrow<Signal::spread, false>(energy * factor_.users[i].per_pivot, flags);
    }
    return path.narrow<Signal::spread, false>(sum, flags);
  }

  LAMAFD_BLOCK void spread(Datapath& path) {
    const Lanes useless = factor_.broken | (unbiased_ ? factor_.singular : 0);
    for (int u = 0; u < batch_.users; ++u) {
      Flags& flags = flags_[u];
      const Factor::User& own = factor_.users[u];
      const Reals diagonal = inverse_diagonal(path, u, flags);
      const Reals shortfall = path.narrow<Signal::shortfall, false>(own.loading * diagonal, flags);
      const Bits ill_conditioned = (diagonal >= ill_conditioned_spread_) & ~own.silent;
      flags.saturated |= useless | lanes_of(ill_conditioned);

      Reals unbias = all(unbias_one_);
      if (!unbiased_) {
        const Reals mu =
            path.narrow<Signal::shortfall, false>(at_least(1 - shortfall, Reals{}), flags);
        unbias = path.inverse<Signal::unbias, false>(mu, flags);
        unbias = only(unbias != path.format(Signal::unbias).most, unbias);
      }
      const Bits heard = (diagonal != path.format(Signal::spread).most) & ~own.silent;
      unbias = only(heard & ~mask_of(factor_.broken), unbias);
      const Reals tau = path.narrow_above_zero<Signal::tau>(shortfall * unbias, unbias != 0, flags);
      reliabilities_[u] = {unbias, tau, path.inverse<Signal::rho, false>(tau, flags)};
    }
  }

  Batch& batch_;
  Factoriser factoriser_;
  const bool unbiased_;  // ZF
  const double unbias_one_, ill_conditioned_spread_;
  Factor factor_;
  std::vector<Reliability> reliabilities_;  // by user
  std::vector<Flags> flags_;                // by user
  Matrix<Complexes> scaled_, quotients_;    // a row for each vector of the chunk
};
