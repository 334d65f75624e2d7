// The signals' formats as run-time values, and the operations that round into them.
#pragma once

#include "job.hpp"
#include "simd.hpp"

// The signals of all equalizers. A design passes the formats of only its own.
#define LAMAFD_SIGNALS                                                                             \
  h, y, gram, mrc, gain, a, w, noise, x, interference, b, v, z, tau, rho, magnitude, log_rho, s,   \
      var, weighted, numerator, variance, llr, loading, factor, ratio, pivot_reciprocal, rough,    \
      energy, spread, shortfall, unbias, scaled, forward, quotient, biased, excess, share, link_z, \
      link_rho, link_gram, link_mrc, reciprocal
#define LAMAFD_TEXT(...) #__VA_ARGS__
#define LAMAFD_EXPANDED_TEXT(names) LAMAFD_TEXT(names)

enum class Signal { LAMAFD_SIGNALS, count };
constexpr int kSignals = int(Signal::count);
constexpr char kSignalNames[] = LAMAFD_EXPANDED_TEXT(LAMAFD_SIGNALS);  // with ", " between them

struct Format {
  double lsb, per_lsb, half_lsb, huge, least, most, most_squared;
  bool joint;
};

// With ties toward +infinity. Adding `huge` pushes out the bits below the LSB, under RoundingDown.
inline Reals round_to(Reals x, const Format& format) {
  return (x + format.half_lsb + format.huge) - format.huge;
}

// The saturations of one user, in each lane.
struct Flags {
  Lanes counted;        // the other lanes repeat work, and must not count it again
  Lanes saturated = 0;  // of this user
  Lanes joint = 0;      // of a signal on which all users depend

  void operator|=(const Flags& other) {
    saturated |= other.saturated;
    joint |= other.joint;
  }
};

struct Reciprocal {
  Reals mantissa, power;  // 1/x is their product
};

// A positive double is already normalised: it is a mantissa in [1, 2) times a power of two.
constexpr int64_t kExponent = int64_t{0x7ff} << 52;

inline Reals inverse_power(Reals x) { return Reals(Bits(all(0x1p1023)) - (Bits(x) & kExponent)); }

// Only the first `bits` after the leading one are kept.
inline Reals mantissa_of(Reals x, int bits) {
  return Reals((Bits(x) & ((int64_t{1} << 52) - (int64_t{1} << (52 - bits)))) | Bits(all(1)));
}

class Datapath {
 public:
  explicit Datapath(const Job& job)
      : index_bits_(job.integer("index_bits")), half_index_(0.5 / (1 << index_bits_)) {
    std::string_view names = kSignalNames;
    for (Format& format : formats_) {
      const std::string name(names.substr(0, names.find(',')));
      names.remove_prefix(std::min(names.size(), name.size() + 2));
      const double* limits = job.find<double>(name + ".limits");
      if (!limits) continue;
      const double lsb = limits[0], least = limits[1], most = limits[2];
      const bool joint = job.find<bool>(name + ".joint");
      format = {lsb, 1 / lsb, lsb / 2, 0x1.8p52 * lsb, least, most, most * most, joint};
    }
  }

  const Format& format(Signal signal) const { return formats_[int(signal)]; }

  // Most signals seldom saturate, so one test skips the clipping.
  template <Signal kSignal, bool kFlagged = true>
  Reals narrow(Reals exact, Flags& flags) {
    const Reals rounded = round_to(exact, format(kSignal));
    if (__builtin_expect(!beyond(magnitude(rounded), format(kSignal).most), 1)) return rounded;
    return clip<kSignal, kFlagged>(rounded, flags);
  }

  template <Signal kSignal, bool kFlagged = true>
  Complexes narrow(Complexes exact, Flags& flags) {
    const Format& f = format(kSignal);
    const Complexes z = {round_to(exact.re, f), round_to(exact.im, f)};
    if (__builtin_expect(!beyond(squared_magnitude(z), f.most_squared), 1)) return z;
    return {clip<kSignal, kFlagged>(z.re, flags), clip<kSignal, kFlagged>(z.im, flags)};
  }

  template <Signal kSignal, bool kFlagged>
  Reals clip(Reals rounded, Flags& flags) {
    const Format& f = format(kSignal);
    const Reals value = at_most(at_least(rounded, all(f.least)), all(f.most));
    const Lanes clipped = differing(value, rounded);
    counts_[int(kSignal)] += __builtin_popcount(clipped & flags.counted);
    if (kFlagged) flags |= {0, clipped, f.joint ? clipped : Lanes{}};
    return value;
  }

  // At least one LSB in the lanes `among`.
  template <Signal kSignal>
  Reals narrow_above_zero(Reals exact, Bits among, Flags& flags) {
    return at_least(narrow<kSignal>(exact, flags), only(among, all(format(kSignal).lsb)));
  }

  // An input's integers. NaN and infinity count as saturated, which tells the caller to look.
  template <Signal kSignal>
  Complexes quantise(Complexes input, Lanes counted) {
    Flags flags = {counted};
    return narrow<kSignal, false>(input, flags) * all(format(kSignal).per_lsb);
  }

  // An entry of a table of 1/m. To compute it again is faster than to look it up in every lane.
  template <Signal kSignal>
  Reals table_entry(Reals m) const {
    return at_most(round_to(1 / m, format(kSignal)), all(format(kSignal).most));
  }

  Reciprocal reciprocal(Reals x) const {
    const Reals middle = mantissa_of(x, index_bits_) + half_index_;
    return {only(x != 0, table_entry<Signal::reciprocal>(middle)), inverse_power(x)};
  }

  template <Signal kSignal, bool kFlagged>
  Reals inverse(Reals x, Flags& flags) {
    const Reciprocal parts = reciprocal(x);
    return narrow<kSignal, kFlagged>(parts.mantissa * parts.power, flags);
  }

  void add_counts(int64_t* counts) const {
    for (int i = 0; i < kSignals; ++i) counts[i] += counts_[i];
  }

 private:
  const int index_bits_;
  const double half_index_;
  Format formats_[kSignals] = {};
  int64_t counts_[kSignals] = {};
};
