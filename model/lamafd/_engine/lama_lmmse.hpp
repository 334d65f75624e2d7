// lama-lmmse, block for block as in _bittrue.
#pragma once

#include "cancelling.hpp"
#include "denoiser.hpp"
#include "lmmse.hpp"

class LamaLmmse {
 public:
  LamaLmmse(const Job& job, Batch& batch, Rotation& rotation)
      : batch_(batch),
        linear_(job, batch, rotation),
        denoiser_(job, batch, rotation),
        cancelling_(job, batch),
        share_one_(job.real("share_one")),
        refined_(batch.tiles()) {}

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    if (equalizer == 0) denoiser_.choose(channel.modulations);
    linear_.prepare(path, equalizer, channel);
    cancelling_.normalise(path, equalizer, channel);
  }

  void equalize(Datapath& path, const Complexes* mrc, Equalized* estimates) {
    linear_.equalize(path, mrc, estimates);
    refine(path, mrc, estimates);
    mix(path, estimates);
  }

 private:
  struct Refined {
    Complexes z;
    Reals excess;
    Flags flags;  // what saturates here is no fault: that user keeps L-MMSE's estimate
  };

  LAMAFD_BLOCK void refine(Datapath& path, const Complexes* mrcs, const Equalized* estimates) {
    const Scales* scales = cancelling_.scales();
    denoiser_.pass(path, estimates, [&](Tile at, Complexes s, Reals variance) {
      cancelling_.believe(path, at, s, variance);
    });
    batch_.pass(
        [&](Tile at, Complexes a_s, const Complexes& mrc, Refined& out) {
          out.flags = {at.flags.counted, scales[at.user].flags.saturated};
          const Complexes x = path.narrow<Signal::x>(mrc * scales[at.user].gain, out.flags);
          out.z = path.narrow<Signal::z>(x + a_s, out.flags);
        },
        cancelling_.a_s(path), mrcs, refined_.data());
    batch_.pass(
        [&](Tile, Reals w_var, Refined& out) {
          const Reals interference = path.narrow<Signal::interference>(w_var, out.flags);
          out.excess = path.narrow<Signal::excess, false>(2 * interference, out.flags);
        },
        cancelling_.w_var(path), refined_.data());
  }

  LAMAFD_BLOCK void mix(Datapath& path, Equalized* estimates) {
    const Scales* scales = cancelling_.scales();
    const double most_excess = path.format(Signal::excess).most;
    // Between this pass and the next, `rho` holds tau.
    batch_.pass(
        [&](Tile at, const Refined& second, Equalized& estimate) {
          const Reals first_tau = linear_.tau(at.user);
          const Reals excess = path.narrow<Signal::excess, false>(
              at_least(first_tau - scales[at.user].noise, Reals{}), at.flags);
          const Reals total = excess + second.excess;
          const Reciprocal inverse = path.reciprocal(total);
          const Reals share = path.narrow<Signal::share, false>(
              second.excess * inverse.mantissa * inverse.power, at.flags);
          const Bits mixes =
              (total != 0) & ~mask_of(second.flags.saturated) & (second.excess != most_excess);
          const Reals theta = only(mixes, at_least(share_one_ - share, Reals{}));
          estimate.z =
              path.narrow<Signal::z>(estimate.z + (second.z - estimate.z) * theta, at.flags);
          estimate.rho = path.narrow_above_zero<Signal::tau>(
              at_least(first_tau - excess * theta, Reals{}), first_tau != 0, at.flags);
        },
        refined_.data(), estimates);
    batch_.pass(
        [&](Tile at, Equalized& estimate) {
          estimate.rho = path.inverse<Signal::rho, false>(estimate.rho, at.flags);
        },
        estimates);
  }

  Batch& batch_;
  Lmmse linear_;
  Denoiser denoiser_;
  Cancelling cancelling_;
  const double share_one_;
  std::vector<Refined> refined_;  // by tile
};
