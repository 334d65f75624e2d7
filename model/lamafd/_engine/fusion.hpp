// Adds up the equalizers' votes (rho z, rho), and writes the outputs: z, its variance and the LLRs.
#pragma once

#include "compact.hpp"

class Fusion {
 public:
  Fusion(const Job& job, Chunk& chunk)
      : chunk_(chunk),
        link_(job),
        rounds_votes_(link_.used() && !job.flag("pd")),
        most_code_(job.integer("most_code")),
        evidence_scales_(job.array<double>("evidence_scales")),
        spacing_scales_(job.array<double>("spacing_scales")),
        z_(job.array<double>("z")),
        variance_(job.array<double>("variance")),
        llr_(job.array<double>("llr")),
        saturated_(job.array<bool>("saturated")),
        constellations_(chunk.groups),
        votes_(chunk.tiles()) {}

  void choose(const Address* modulations) {
    for (int u = 0; u < chunk_.users; ++u) {
      const int code = modulations[u / kLanes][u % kLanes];
      Constellations& group = constellations_[u / kLanes];
      group.levels[u % kLanes] = 1 << code;
      group.evidence_scale[u % kLanes] = evidence_scales_[code];
      group.spacing_scale[u % kLanes] = spacing_scales_[code];
    }
  }

  void clear() { std::fill_n(votes_.begin(), chunk_.count * chunk_.groups, Vote{}); }

  LAMAFD_BLOCK void weigh(Datapath& path, const Equalized* estimates) {
    if (rounds_votes_) return weigh_rounded(path, estimates);
    chunk_.pass(
        [&](Tile at, const Equalized& own, Vote& vote) {
          vote.weighted = vote.weighted + path.narrow<Signal::weighted>(own.z * own.rho, at.users);
          vote.rho += own.rho;
        },
        estimates, votes_.data());
  }

  LAMAFD_BLOCK void write(Datapath& path, int64_t first_vector) {
    const Format variances = path.format(Signal::variance);
    const int users = chunk_.users;
    share_joint_flags();
    chunk_.pass(
        [&](Tile at, const Vote& vote) {
          const Reciprocal inverse = path.reciprocal(vote.rho);
          const Complexes numerator =
              path.narrow<Signal::numerator>(vote.weighted * inverse.power, at.users);
          const Complexes z = path.narrow<Signal::z>(numerator * inverse.mantissa, at.users);
          const Reals narrowed =
              path.narrow<Signal::variance, false>(inverse.mantissa * inverse.power, at.users);
          const Reals variance =
              vote.rho == 0 ? all(variances.most) : at_least(narrowed, all(variances.lsb));

          const int64_t first = (first_vector + at.vector) * users + at.group * kLanes;
          const int count = std::min(kLanes, users - at.group * kLanes);
          store_complexes(z_ + 2 * first, z, count);
          llr(path, vote, constellations_[at.group], at.users, first, count);
          copy_lanes(variance_ + first, variance, count);
          copy_lanes(saturated_ + first, __builtin_convertvector(at.users.saturated & kOwn, Bytes),
                     count);
        },
        votes_.data());
  }

 private:
  struct Constellations {
    Reals levels, evidence_scale, spacing_scale;  // levels: on each side of 0
  };

  struct Vote {
    Complexes weighted;
    Reals rho;
  };

  void weigh_rounded(Datapath& path, const Equalized* estimates) {
    chunk_.pass(
        [&](Tile at, const Equalized& own, Vote& vote) {
          link_.share_flag(at.users);
          const Equalized sent = link_.vote(path, own, at.users);
          vote.weighted =
              vote.weighted + path.narrow<Signal::weighted, false>(sent.z * sent.rho, at.users);
          vote.rho += sent.rho;
        },
        estimates, votes_.data());
  }

  void share_joint_flags() {
    const int groups = chunk_.groups;
    for (int vector = 0; vector < chunk_.count; ++vector) {
      Users* own = &chunk_.flags[vector * groups];
      Bits found = {};
      for (int group = 0; group < groups; ++group) found |= own[group].saturated;
      if (!any(found & kJoint)) continue;
      for (int group = 0; group < groups; ++group) own[group].saturated |= kOwn;
    }
  }

  void llr(Datapath& path, const Vote& vote, const Constellations& own, Users& users, int64_t first,
           int count) const {
    const int most = most_code_;
    const Reals r = vote.rho * own.spacing_scale, least = all(-path.format(Signal::llr).most);
    Complexes u = vote.weighted * own.evidence_scale;
    Reals levels = own.levels;
    for (int bit = 0; bit <= most; ++bit, levels *= 0.5) {
      const auto llr_of = [&](Reals part) {
        Reals excess = magnitude(part);
        for (int j = 1; j < 1 << (most - bit); ++j) {
          excess += levels > double(j) ? at_least(magnitude(part) - 2.0 * j * r, Reals{}) : Reals{};
        }
        const Reals exact = levels >= 1 ? with_sign_of(part, excess) : Reals{};
        return at_least(path.narrow<Signal::llr, false>(exact, users), least);
      };
      const Complexes pair = {llr_of(u.re), llr_of(u.im)};
      if (most == 0) return store_complexes(llr_ + 2 * first, pair, count);
      for (int lane = 0; lane < count; ++lane) {
        double* to = llr_ + 2 * ((first + lane) * (most + 1) + bit);
        to[0] = pair.re[lane];
        to[1] = pair.im[lane];
      }
      u = {levels * r - magnitude(u.re), levels * r - magnitude(u.im)};
    }
  }

  Chunk& chunk_;
  const CompactLink link_;
  const bool rounds_votes_;
  const int most_code_;
  const double *const evidence_scales_, *const spacing_scales_;
  double *const z_, *const variance_, *const llr_;
  bool* const saturated_;
  std::vector<Constellations> constellations_;  // by group
  std::vector<Vote> votes_;                     // by tile
};
