// L-MMSE and ZF, block for block as in _bittrue.
#pragma once

#include "factorise.hpp"

class Lmmse {
 public:
  Lmmse(const Job& job, Chunk& chunk, int equalizers)
      : chunk_(chunk),
        factoriser_(job, chunk),
        unbiased_(job.flag("needs_full_rank")),
        unbias_one_(job.real("unbias_one")),
        ill_conditioned_spread_(job.real("ill_conditioned_spread")),
        channels_(equalizers, {Factor(chunk), std::vector<Reliability>(chunk.groups),
                               std::vector<Users>(chunk.groups)}),
        vectors_(chunk, kChunk),
        sums_(chunk.tiles()) {}

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    Inverted& own = channels_[equalizer];
    std::copy_n(channel.users, chunk_.groups, own.users.begin());
    factoriser_.balance(path, equalizer, channel, own.users.data(), own.factor);
    factoriser_.factorise(path, own.factor);
    spread(path, own);
  }

  LAMAFD_BLOCK void equalize(Datapath& path, int equalizer, const Complexes* mrcs,
                             Equalized* estimates) {
    const Inverted& own = channels_[equalizer];
    const Factor::Group* groups = own.factor.groups.data();
    chunk_.pass(
        [&](Tile at, const Complexes& mrc) {
          at.users.saturated |= own.users[at.group].saturated;
          const Complexes exact = mrc * groups[at.group].scale;
          vectors_.set(at.vector, at.group, path.narrow<Signal::scaled>(exact, at.users));
          chunk_.next_y.step();
        },
        mrcs);
    TriangularProduct<Triangle::lower>{chunk_, own.factor.inverse, vectors_}.into(sums_.data());
    chunk_.pass(
        [&](Tile at, const Complexes& sum) {
          const Complexes exact =
              path.narrow<Signal::forward>(sum, at.users) * groups[at.group].per_pivot;
          vectors_.set(at.vector, at.group, path.narrow<Signal::quotient>(exact, at.users));
          chunk_.next_y.step();
        },
        sums_.data());
    TriangularProduct<Triangle::upper>{chunk_, own.factor.hermitian, vectors_}.into(sums_.data());
    chunk_.pass(
        [&](Tile at, const Complexes& sum, Equalized& estimate) {
          const Reliability& user = own.reliabilities[at.group];
          const Complexes biased =
              path.narrow<Signal::biased>(sum * groups[at.group].scale, at.users);
          estimate = {path.narrow<Signal::z>(biased * user.unbias, at.users), user.rho};
        },
        sums_.data(), estimates);
  }

  Reals tau(int equalizer, int group) const {
    return channels_[equalizer].reliabilities[group].tau;
  }

 private:
  struct Reliability {
    Reals unbias, tau, rho;
  };

  // What one equalizer keeps of a channel. The vectors are by group.
  struct Inverted {
    Factor factor;
    std::vector<Reliability> reliabilities;
    std::vector<Users> users;
  };

  Reals inverse_diagonal(Datapath& path, const Factor& factor, int group, Users& users) const {
    Reals sum = {};
    for (int i = group * kLanes; i < chunk_.users; ++i) {
      const Complexes mirrored = factor.hermitian.get(i, group);
      const Complexes rough = path.narrow<Signal::rough, false>({mirrored.re, -mirrored.im}, users);
      const Reals energy =
          path.narrow<Signal::energy, false>(rough.re * rough.re + rough.im * rough.im, users);
      const double per_pivot = factor.groups[i / kLanes].per_pivot[i % kLanes];
      sum += path.narrow<Signal::spread, false>(energy * per_pivot, users);
    }
    return path.narrow<Signal::spread, false>(sum, users);
  }

  LAMAFD_BLOCK void spread(Datapath& path, Inverted& channel) const {
    const Factor& factor = channel.factor;
    const bool useless = factor.broken || (unbiased_ && factor.singular);
    for (int group = 0; group < chunk_.groups; ++group) {
      Users& users = channel.users[group];
      const Factor::Group& own = factor.groups[group];
      const Reals diagonal = inverse_diagonal(path, factor, group, users);
      const Reals shortfall = path.narrow<Signal::shortfall, false>(own.loading * diagonal, users);
      users.saturated |=
          (useless ? ~Bits{} : (diagonal >= ill_conditioned_spread_) & ~own.silent) & kOwn;

      Reals unbias = all(unbias_one_);
      if (!unbiased_) {
        const Reals mu =
            path.narrow<Signal::shortfall, false>(at_least(1 - shortfall, Reals{}), users);
        unbias = path.inverse<Signal::unbias, false>(mu, users);
        unbias = only(unbias != path.format(Signal::unbias).most, unbias);
      }
      const Bits heard = (diagonal != path.format(Signal::spread).most) & ~own.silent;
      unbias = factor.broken ? Reals{} : only(heard, unbias);
      const Reals tau = path.narrow_above_zero<Signal::tau>(shortfall * unbias, unbias != 0, users);
      channel.reliabilities[group] = {unbias, tau, path.inverse<Signal::rho, false>(tau, users)};
    }
  }

  Chunk& chunk_;
  Factoriser factoriser_;
  const bool unbiased_;  // ZF
  const double unbias_one_, ill_conditioned_spread_;
  std::vector<Inverted> channels_;  // by equalizer
  Lines vectors_;
  std::vector<Complexes> sums_;  // by tile
};
