// The signals' formats as run-time values, and the operations that round into them.
#pragma once

#include "job.hpp"
#include "simd.hpp"

// The signals of all equalizers. A design passes the formats of only its own.
#define LAMAFD_SIGNALS                                                                             \
  h, y, gram, mrc, gain, a, w, noise, x, interference, b, v, z, tau, rho, magnitude, log_rho, s,   \
      var, weighted, numerator, variance, llr, loading, factor, ratio, pivot_reciprocal, rough,    \
      energy, spread, shortfall, unbias, scaled, forward, quotient, biased, excess, share, link_z, \
      link_rho, link_gram, link_mrc
#define LAMAFD_TEXT(...) #__VA_ARGS__
#define LAMAFD_EXPANDED_TEXT(names) LAMAFD_TEXT(names)

enum class Signal { LAMAFD_SIGNALS, count };
constexpr int kSignals = int(Signal::count);
constexpr char kSignalNames[] = LAMAFD_EXPANDED_TEXT(LAMAFD_SIGNALS);  // with ", " between them

// The bits of a flag. A saturation concerns its own user, and that of a joint signal all of them.
constexpr int64_t kOwn = 1, kJoint = 2;

struct Format {
  double lsb, per_lsb, half_lsb, huge, least, most;
  int64_t flag;
};

struct Reciprocal {
  Reals mantissa, power;  // 1/x is their product
};

// One register of users: which lanes are real users, and which have a flagged saturation.
struct Users {
  Bits live, saturated;
};

class Datapath {
 public:
  explicit Datapath(const Job& job)
      : index_bits_(job.integer("index_bits")),
        reciprocals_(job.array<double>("reciprocal_table"), 1 << index_bits_) {
    std::string_view names = kSignalNames;
    for (Format& format : formats_) {
      const std::string name(names.substr(0, names.find(',')));
      names.remove_prefix(std::min(names.size(), name.size() + 2));
      const double* limits = job.find<double>(name + ".limits");
      if (!limits) continue;
      const double lsb = limits[0], least = limits[1], most = limits[2];
      const bool joint = job.find<bool>(name + ".joint");
      format = {lsb, 1 / lsb, lsb / 2, 0x1.8p52 * lsb, least, most, joint ? kJoint : kOwn};
    }
  }

  const Format& format(Signal signal) const { return formats_[int(signal)]; }

  template <Signal kSignal, bool kFlagged = true>
  Reals narrow(Reals exact, Users& users) {
    const Format& f = format(kSignal);
    const Reals rounded = round_to(exact, f.lsb, f.half_lsb, f.huge);
    // Most signals seldom saturate. For the LLRs, a branch would often be mispredicted.
    constexpr bool kSeldom = kSignal != Signal::llr;
    if (kSeldom && __builtin_expect(all_within(rounded, f.most), 1)) return rounded;
    const Reals value = at_most(at_least(rounded, all(f.least)), all(f.most));
    const Bits clipped = (value != rounded) & users.live;
    counts_[int(kSignal)] -= clipped;
    if (kFlagged) users.saturated |= clipped & f.flag;
    return value;
  }

  template <Signal kSignal, bool kFlagged = true>
  Complexes narrow(Complexes exact, Users& users) {
    const Format& f = format(kSignal);
    const Complexes rounded = {round_to(exact.re, f.lsb, f.half_lsb, f.huge),
                               round_to(exact.im, f.lsb, f.half_lsb, f.huge)};
    // One test for both parts. A sum, unlike a maximum, keeps a NaN.
    const bool within = all_within(magnitude(rounded.re) + magnitude(rounded.im), f.most);
    if (__builtin_expect(within, 1)) return rounded;
    return {narrow<kSignal, kFlagged>(exact.re, users), narrow<kSignal, kFlagged>(exact.im, users)};
  }

  // At least one LSB in the lanes `among`.
  template <Signal kSignal>
  Reals narrow_above_zero(Reals exact, Bits among, Users& users) {
    return at_least(narrow<kSignal>(exact, users), only(among, all(format(kSignal).lsb)));
  }

  // The integer of the narrowed value.
  template <Signal kSignal, bool kFlagged = true>
  Reals raw(Reals exact, Users& users) {
    return narrow<kSignal, kFlagged>(exact, users) * format(kSignal).per_lsb;
  }

  // An input's integers. NaN and infinity count as saturated, which tells the caller to look.
  template <Signal kSignal>
  Complexes quantise(Complexes input) {
    Users every = {~Bits{}, Bits{}};
    return narrow<kSignal>(input, every) * all(format(kSignal).per_lsb);
  }

  // A double is already normalised: its exponent and leading bits are the shift and the index.
  Reciprocal reciprocal(Reals x) const {
    const Bits index = (Bits(x) >> (52 - index_bits_)) & ((1 << index_bits_) - 1);
    const Reals power = Reals((2046 - ((Bits(x) >> 52) & 0x7ff)) << 52);
    return {x != 0 ? reciprocals_[__builtin_convertvector(index, Address)] : Reals{}, power};
  }

  template <Signal kSignal, bool kFlagged>
  Reals inverse(Reals x, Users& users) {
    const Reciprocal parts = reciprocal(x);
    return narrow<kSignal, kFlagged>(parts.mantissa * parts.power, users);
  }

  void add_counts(int64_t* counts) const {
    for (int i = 0; i < kSignals; ++i) {
      for (int lane = 0; lane < kLanes; ++lane) counts[i] += counts_[i][lane];
    }
  }

 private:
  const int index_bits_;
  const Table reciprocals_;
  Format formats_[kSignals] = {};
  Bits counts_[kSignals] = {};
};
