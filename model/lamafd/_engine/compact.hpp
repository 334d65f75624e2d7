// What a cluster's results are after the compact link has rounded them, as in _bittrue/compact.py.
#pragma once

#include "chunk.hpp"

class CompactLink {
 public:
  explicit CompactLink(const Job& job)
      : used_(job.flag("compact")),
        most_octaves_(job.real("link_most_octaves")),
        most_rho_(job.real("link_most_rho")) {}

  bool used() const { return used_; }

  // A frame has one saturation flag for all its users.
  static void share_flag(Users& users) { users.saturated |= (users.saturated & kOwn) * kJoint; }

  Equalized vote(Datapath& path, const Equalized& own, Users& users) const {
    const Reals rho = at_most(own.rho, all(most_rho_));
    const Reals unit = unit_of(path.format(Signal::rho), rho);
    return {path.narrow<Signal::link_z, false>(own.z, users),
            path.narrow<Signal::link_rho, false>(rho / unit, users) * unit};
  }

  Complexes mrc(Datapath& path, Complexes own, Users& users) const {
    const Format& format = path.format(Signal::mrc);
    const Reals unit = at_least(unit_of(format, own.re), unit_of(format, own.im));
    return path.narrow<Signal::link_mrc, false>(own * (1 / unit), users) * unit;
  }

  // Of a group's rows in column j: the real part up to the diagonal, and else the imaginary part.
  Reals half(Datapath& path, Complexes own, int group, int j, Users& users) const {
    const Reals part = user_numbers(group) >= double(j) ? own.re : own.im;
    const Reals unit = unit_of(path.format(Signal::gram), part);
    return path.narrow<Signal::link_gram, false>(part / unit, users) * unit;
  }

  // From those values, which are in the real parts, to G.
  static void mirror(const Datapath& path, const Chunk& chunk, Complexes* gram) {
    const double most = path.format(Signal::gram).most;
    for (int i = 0; i < chunk.users; ++i) {
      for (int j = 0; j < i; ++j) {
        Complexes& below = gram[j * chunk.groups + i / kLanes];
        Complexes& above = gram[i * chunk.groups + j / kLanes];
        const double im = above.re[j % kLanes];
        below.im[i % kLanes] = std::min(-im, most);
        above.re[j % kLanes] = below.re[i % kLanes];
        above.im[j % kLanes] = im;
      }
    }
  }

 private:
  // The power of two that a mantissa of 1 stands for.
  Reals unit_of(const Format& format, Reals value) const {
    const double least = std::max((format.most + format.lsb) / most_octaves_, format.lsb);
    const Reals size = value < 0 ? -value - format.lsb : value;
    return at_least(2 * Reals(Bits(size) & int64_t{0x7ff} << 52), all(least));
  }

  const bool used_;
  const double most_octaves_, most_rho_;  // the first as a factor
};
