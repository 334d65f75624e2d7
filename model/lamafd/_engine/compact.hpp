// What a cluster's results are after the compact link has rounded them, as in _bittrue/compact.py.
#pragma once

#include "batch.hpp"

class CompactLink {
 public:
  explicit CompactLink(const Job& job)
      : used_(job.flag("compact")),
        most_octaves_(job.real("link_most_octaves")),
        most_rho_(job.real("link_most_rho")) {}

  bool used() const { return used_; }

  Equalized vote(Datapath& path, const Equalized& own, Flags& flags) const {
    share(flags);
    const Reals rho = at_most(own.rho, all(most_rho_));
    const Reals unit = unit_of(path.format(Signal::rho), rho);
    return {path.narrow<Signal::link_z, false>(own.z, flags),
            path.narrow<Signal::link_rho, false>(rho / unit, flags) * unit};
  }

  Complexes mrc(Datapath& path, Complexes own, Flags& flags) const {
    share(flags);
    const Format& format = path.format(Signal::mrc);
    const Reals unit = at_least(unit_of(format, own.re), unit_of(format, own.im));
    return path.narrow<Signal::link_mrc, false>(own * (1 / unit), flags) * unit;
  }

  // An entry of G sends its real part up to the diagonal, and else its imaginary part.
  Complexes half(Datapath& path, Complexes own, bool lower, Flags& flags) const {
    const Reals part = lower ? own.re : own.im;
    const Reals unit = unit_of(path.format(Signal::gram), part);
    return {path.narrow<Signal::link_gram, false>(part / unit, flags) * unit, Reals{}};
  }

  // From those values, which are in the real parts, to G.
  static void mirror(const Datapath& path, int users, Matrix<Complexes>& gram) {
    const Reals most = all(path.format(Signal::gram).most);
    for (int i = 0; i < users; ++i) {
      for (int j = 0; j < i; ++j) {
        const Reals re = gram[i][j].re, im = gram[j][i].re;
        gram[i][j] = {re, at_most(-im, most)};
        gram[j][i] = {re, im};
      }
    }
  }

 private:
  // A frame has one saturation flag for all its users.
  static void share(Flags& flags) { flags.joint |= flags.saturated; }

  // The power of two that a mantissa of 1 stands for.
  Reals unit_of(const Format& format, Reals value) const {
    const double least = std::max((format.most + format.lsb) / most_octaves_, format.lsb);
    const Reals size = value < 0 ? -value - format.lsb : value;
    return at_least(2 * Reals(Bits(size) & kExponent), all(least));
  }

  const bool used_;
  const double most_octaves_, most_rho_;  // the first as a factor
};
