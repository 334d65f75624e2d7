// Each user's frequency offset, as a phasor for each vector and equalizer: _bittrue/rotate.py.
#pragma once

#include "arrays.hpp"
#include "batch.hpp"

class Rotation {
 public:
  Rotation(const Job& job, Batch& batch, int equalizers)
      : batch_(batch),
        given_(job.find<double>("rotation")),
        period_(given_ ? job.integer("rotation_period") : 0),
        equalizers_(equalizers),
        phasors_(batch.tiles()),
        upright_(batch.tiles()) {}

  LAMAFD_BLOCK void open_chunk(int equalizer) {
    const int users = batch_.users;
    for (int n = 0; given_ && n < batch_.count; ++n) {
      const Rows rows([&](int lane) {
        return given_ + batch_.vector(lane, batch_.first + n) % period_ * equalizers_ * 2 * users;
      });
      rows.read(equalizer * users, users,
                [&](int u, Complexes phasor) { phasors_[n * users + u] = phasor; });
    }
  }

  // By tile. The result holds until the next call.
  template <bool kFlagged = true>
  LAMAFD_BLOCK const Equalized* turned_back(Datapath& path, const Equalized* estimates) {
    if (!given_) return estimates;
    batch_.pass(
        [&](Tile at, const Equalized& own, const Complexes& phasor, Equalized& upright) {
          upright = {path.narrow<Signal::z, kFlagged>(own.z * conjugate(phasor), at.flags),
                     own.rho};
        },
        estimates, phasors_.data(), upright_.data());
    return upright_.data();
  }

  Complexes turned_forward(Datapath& path, Tile at, Complexes s) const {
    if (!given_) return s;
    return path.narrow<Signal::s, false>(s * phasors_[at.vector * batch_.users + at.user],
                                         at.flags);
  }

 private:
  Batch& batch_;
  double* const given_;   // already in their format, or null
  const int64_t period_;  // the vectors after which they repeat
  const int equalizers_;
  std::vector<Complexes> phasors_;  // by tile
  std::vector<Equalized> upright_;
};
