// The design as run-time values, and the operations that round into its formats.
#pragma once

#include "simd.hpp"

// run.py reads the order from here.
#define LAMAFD_SIGNALS                                                                           \
  h, y, gram, mrc, gain, a, w, noise, x, interference, b, v, z, tau, rho, magnitude, log_rho, s, \
      var, weighted, numerator, variance, llr

enum class Signal { LAMAFD_SIGNALS, count };
constexpr int kSignals = int(Signal::count);

struct Format {
  double lsb, per_lsb, half_lsb, huge, least, most;
};

// Mirrored by _Job in run.py.
struct Job {
  int64_t antennas, users, clusters, iterations, tracked, short_pairs, index_bits;
  int64_t pooled, most_code, denoiser_entries, log_rho_fraction, log_rho_offset;
  int64_t vectors_per_channel;
  double b_cap, damping;
  const Format* formats;
  const int64_t *first_antennas, *cluster_sizes;  // of the active clusters
  const double *nominal_gains, *nominal_ws;       // by equalizer
  const double *reciprocal_table, *evidence_scales, *spacing_scales;
  const int64_t* denoiser_table;  // the variance's integer above the mean's, 32 bits each
  const double *h, *y, *n0;       // n0 is already in its format
  const int8_t* modulation;
  double *z, *variance, *llr;
  bool* saturated;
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
      : job_(job), reciprocals_(job.reciprocal_table, 1 << job.index_bits) {
    for (int i = 0; i < kSignals; ++i) formats_[i] = job.formats[i];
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
    if (kFlagged) users.saturated |= clipped;
    return value;
  }

  template <Signal kSignal>
  Complexes narrow(Complexes exact, Users& users) {
    return {narrow<kSignal>(exact.re, users), narrow<kSignal>(exact.im, users)};
  }

  // The integer of the narrowed value.
  template <Signal kSignal, bool kFlagged = true>
  Reals raw(Reals exact, Users& users) {
    return narrow<kSignal, kFlagged>(exact, users) * format(kSignal).per_lsb;
  }

  // A blend lies between its two values, so it cannot saturate.
  template <Signal kSignal>
  Reals damp(Reals fresh, Reals old) const {
    const Format& f = format(kSignal);
    return round_to(old + (fresh - old) * job_.damping, f.lsb, f.half_lsb, f.huge);
  }

  template <Signal kSignal>
  Complexes damp(Complexes fresh, Complexes old) const {
    return {damp<kSignal>(fresh.re, old.re), damp<kSignal>(fresh.im, old.im)};
  }

  // The integers of the denoiser's two addresses. A double's top bits are its logarithm.
  Address log_rho(Reals rho) const {
    const Format& f = format(Signal::log_rho);
    const Reals within = at_least(rho, all(1.0 / (1 << job_.log_rho_offset)));
    const Bits steps = (Bits(within) >> (52 - job_.log_rho_fraction)) -
                       ((1023 - job_.log_rho_offset) << job_.log_rho_fraction);
    const Address found = __builtin_convertvector(steps, Address);
    const int most = f.most * f.per_lsb;
    return found < most ? found : most;
  }

  Address truncated_magnitude(Reals z) const {
    const Format& f = format(Signal::magnitude);
    return address_of(at_most(magnitude(z), all(f.most)) * f.per_lsb);
  }

  // An input's integers. NaN and infinity count as saturated, which tells the caller to look.
  template <Signal kSignal>
  Complexes quantise(Complexes input) {
    Users every = {~Bits{}, Bits{}};
    return narrow<kSignal>(input, every) * all(format(kSignal).per_lsb);
  }

  // A double is already normalised: its exponent and leading bits are the shift and the index.
  Reciprocal reciprocal(Reals x) const {
    const Bits index = (Bits(x) >> (52 - job_.index_bits)) & ((1 << job_.index_bits) - 1);
    const Reals power = Reals((2046 - ((Bits(x) >> 52) & 0x7ff)) << 52);
    return {x != 0 ? reciprocals_[__builtin_convertvector(index, Address)] : Reals{}, power};
  }

  template <Signal kSignal, bool kFlagged>
  Reals inverse(Reals x, Users& users) {
    const Reciprocal parts = reciprocal(x);
    return narrow<kSignal, kFlagged>(parts.mantissa * parts.power, users);
  }

  Reals precision(Reals noise, Reals interference, Users& users) {
    return inverse<Signal::rho, false>(narrow<Signal::tau>(noise + interference, users), users);
  }

  void add_counts(int64_t* counts) const {
    for (int i = 0; i < kSignals; ++i) {
      for (int lane = 0; lane < kLanes; ++lane) counts[i] += counts_[i][lane];
    }
  }

 private:
  const Job job_;
  const Table reciprocals_;
  Format formats_[kSignals];
  Bits counts_[kSignals] = {};
};
