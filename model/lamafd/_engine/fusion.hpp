// Adds up the equalizers' votes (rho z, rho), and writes the outputs: z, its variance and the LLRs.
#pragma once

#include "arrays.hpp"
#include "compact.hpp"

class Fusion {
 public:
  Fusion(const Job& job, Batch& batch)
      : batch_(batch),
        link_(job),
        rounds_votes_(link_.used() && !job.flag("pd")),
        most_code_(job.integer("most_code")),
        bits_(2 * most_code_ + 2),
        evidence_scales_(job.array<double>("evidence_scales")),
        spacing_scales_(job.array<double>("spacing_scales")),
        z_(job.array<double>("z")),
        variance_(job.array<double>("variance")),
        llr_(job.array<double>("llr")),
        saturated_(job.array<bool>("saturated")),
        constellations_(batch.users),
        votes_(1, batch.longest() * batch.users),
        outputs_(batch.users * bits_ + batch.users) {}

  void open_batch(const Words* modulations) {
    const int64_t first = batch_.vector(0, 0) * batch_.users,
                  count = kLanes * batch_.vectors * batch_.users;
    batch_.prefetcher.add(z_, 2 * first, 2 * count);
    batch_.prefetcher.add(variance_, first, count);
    batch_.prefetcher.add(llr_, bits_ * first, bits_ * count);
    for (int u = 0; u < batch_.users; ++u) {
      const Words codes = modulations[u];
      constellations_[u] = {by_lane<Reals>([&](int lane) { return 1 << codes[lane]; }),
                            by_lane<Reals>([&](int lane) { return evidence_scales_[codes[lane]]; }),
                            by_lane<Reals>([&](int lane) { return spacing_scales_[codes[lane]]; })};
    }
  }

  LAMAFD_BLOCK void weigh(Datapath& path, int equalizer, const Equalized* estimates) {
    batch_.pass(
        [&](Tile at, const Equalized& own, Vote& total) {
          Vote vote;
          if (rounds_votes_) {
            const Equalized sent = link_.vote(path, own, at.flags);
            vote = {path.narrow<Signal::weighted, false>(sent.z * sent.rho, at.flags), sent.rho};
          } else {
            vote = {path.narrow<Signal::weighted>(own.z * own.rho, at.flags), own.rho};
          }
          if (equalizer > 0) vote = {total.weighted + vote.weighted, total.rho + vote.rho};
          total = vote;
        },
        estimates, votes(batch_.first));
  }

  // The chunk's outputs. A lane that repeats a vector writes the same values again.
  LAMAFD_BLOCK void write(Datapath& path) {
    const int users = batch_.users;
    Reals* out = outputs_.data();
    for (int n = batch_.first; n < batch_.first + batch_.count; ++n) {
      const auto rows = [&](double* array, int each) {
        return Rows([&](int lane) { return array + batch_.vector(lane, n) * users * each; });
      };
      batch_.prefetcher.step();
      const Vote* own = votes(n);
      Flags* flags = batch_.flags(n);
      for (int u = 0; u < users; ++u) {
        divide(path, own[u], flags[u], out + 2 * u, out[2 * users + u]);
      }
      batch_.prefetcher.step();
      rows(z_, 2).write(out, 2 * users);
      rows(variance_, 1).write(out + 2 * users, users);
      for (int u = 0; u < users; ++u)
        llr(path, own[u], constellations_[u], flags[u], out + bits_ * u);
      rows(llr_, bits_).write(out, bits_ * users);
      write_flags(n);
    }
  }

 private:
  struct Constellations {
    Reals levels, evidence_scale, spacing_scale;  // levels: on each side of 0
  };

  struct Vote {
    Complexes weighted;
    Reals rho;
  };

  Vote* votes(int n) { return votes_[0] + n * batch_.users; }

  static void divide(Datapath& path, const Vote& vote, Flags& flags, Reals* z, Reals& variance) {
    const Format& variances = path.format(Signal::variance);
    const Reciprocal inverse = path.reciprocal(vote.rho);
    const Complexes numerator =
        path.narrow<Signal::numerator>(vote.weighted * inverse.power, flags);
    const Complexes mean = path.narrow<Signal::z>(numerator * inverse.mantissa, flags);
    const Reals narrowed =
        path.narrow<Signal::variance, false>(inverse.mantissa * inverse.power, flags);
    z[0] = mean.re;
    z[1] = mean.im;
    variance = vote.rho == 0 ? all(variances.most) : at_least(narrowed, all(variances.lsb));
  }

  void llr(Datapath& path, const Vote& vote, const Constellations& own, Flags& flags,
           Reals* out) const {
    const int most = most_code_;
    const Format& format = path.format(Signal::llr);
    const Reals r = vote.rho * own.spacing_scale;
    Complexes u = vote.weighted * own.evidence_scale;
    Reals levels = own.levels;
    for (int bit = 0; bit <= most; ++bit, levels *= 0.5) {
      const Complexes size = {magnitude(u.re), magnitude(u.im)};
      Complexes excess = size;
      Reals threshold = {};
      for (int j = 1; j < 1 << (most - bit); ++j) {
        threshold += 2 * r;
        const Bits inside = levels > double(j);
        excess.re += only(inside, at_least(size.re - threshold, Reals{}));
        excess.im += only(inside, at_least(size.im - threshold, Reals{}));
      }
      // LLRs often saturate, so a test that skips the clipping would be mispredicted.
      const auto llr_of = [&](Reals sign, Reals part) {
        const Reals rounded = round_to(only(levels >= 1, with_sign_of(sign, part)), format);
        return at_least(path.clip<Signal::llr, false>(rounded, flags), all(-format.most));
      };
      *out++ = llr_of(u.re, excess.re);
      *out++ = llr_of(u.im, excess.im);
      u = {levels * r - size.re, levels * r - size.im};
    }
  }

  // The array starts as all false.
  void write_flags(int n) {
    const int users = batch_.users;
    const Flags* flags = batch_.flags(n);
    Flags any = {};
    for (int u = 0; u < users; ++u) any |= flags[u];
    for (int lane = 0; any.saturated >> lane; ++lane) {
      bool* out = saturated_ + batch_.vector(lane, n) * users;
      for (int u = 0; u < users; ++u) out[u] = (flags[u].saturated | any.joint) >> lane & 1;
    }
  }

  Batch& batch_;
  const CompactLink link_;
  const bool rounds_votes_;
  const int most_code_, bits_;
  const double *const evidence_scales_, *const spacing_scales_;
  double *const z_, *const variance_, *const llr_;
  bool* const saturated_;
  std::vector<Constellations> constellations_;  // by user
  Matrix<Vote> votes_;                          // by vector and user
  std::vector<Reals> outputs_;                  // of one vector, in NumPy's order
};
