// lama-lmmse, block for block as in _bittrue.
#pragma once

#include "cancelling.hpp"
#include "denoiser.hpp"
#include "lmmse.hpp"

class LamaLmmse {
 public:
  LamaLmmse(const Job& job, Chunk& chunk, int equalizers)
      : chunk_(chunk),
        linear_(job, chunk, equalizers),
        denoiser_(job, chunk),
        cancelling_(job, chunk, equalizers),
        share_one_(job.real("share_one")),
        refined_(chunk.tiles()) {}

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    if (equalizer == 0) denoiser_.choose(channel.modulations);
    linear_.prepare(path, equalizer, channel);
    cancelling_.normalise(path, equalizer, channel);
  }

  void equalize(Datapath& path, int equalizer, const Complexes* mrc, Equalized* estimates) {
    linear_.equalize(path, equalizer, mrc, estimates);
    refine(path, equalizer, mrc, estimates);
    mix(path, equalizer, estimates);
  }

 private:
  struct Refined {
    Complexes z;
    Reals excess;
    Users users;  // what saturates here is no fault: that user keeps L-MMSE's estimate
  };

  LAMAFD_BLOCK void refine(Datapath& path, int equalizer, const Complexes* mrcs,
                           const Equalized* estimates) {
    const Scales* scales = cancelling_.scales(equalizer);
    denoiser_.pass(path, estimates, [&](Tile at, const Equalized&, Complexes s, Reals variance) {
      cancelling_.believe(path, at, s, variance);
    });
    cancelling_.pass_a_s(
        path, equalizer,
        [&](Tile at, Complexes a_s, const Complexes& mrc, Refined& out) {
          out.users = scales[at.group].users;
          const Complexes x = path.narrow<Signal::x>(mrc * scales[at.group].gain, out.users);
          out.z = path.narrow<Signal::z>(x + a_s, out.users);
        },
        mrcs, refined_.data());
    cancelling_.pass_w_var(
        path, equalizer,
        [&](Tile, Reals w_var, Refined& out) {
          const Reals interference = path.narrow<Signal::interference>(w_var, out.users);
          out.excess = path.narrow<Signal::excess, false>(2 * interference, out.users);
        },
        refined_.data());
  }

  LAMAFD_BLOCK void mix(Datapath& path, int equalizer, Equalized* estimates) {
    const Scales* scales = cancelling_.scales(equalizer);
    const double most_excess = path.format(Signal::excess).most;
    // Between this pass and the next, `rho` holds tau.
    chunk_.pass(
        [&](Tile at, const Refined& second, Equalized& estimate) {
          const Reals first_tau = linear_.tau(equalizer, at.group);
          const Reals excess = path.narrow<Signal::excess, false>(
              at_least(first_tau - scales[at.group].noise, Reals{}), at.users);
          const Reals total = excess + second.excess;
          const Reciprocal inverse = path.reciprocal(total);
          const Reals share = path.narrow<Signal::share, false>(
              second.excess * inverse.mantissa * inverse.power, at.users);
          const Bits mixes =
              (total != 0) & (second.users.saturated == 0) & (second.excess != most_excess);
          const Reals theta = only(mixes, at_least(share_one_ - share, Reals{}));
          estimate.z =
              path.narrow<Signal::z>(estimate.z + (second.z - estimate.z) * theta, at.users);
          estimate.rho = path.narrow_above_zero<Signal::tau>(
              at_least(first_tau - excess * theta, Reals{}), first_tau != 0, at.users);
        },
        refined_.data(), estimates);
    chunk_.pass(
        [&](Tile at, Equalized& estimate) {
          estimate.rho = path.inverse<Signal::rho, false>(estimate.rho, at.users);
        },
        estimates);
  }

  Chunk& chunk_;
  Lmmse linear_;
  Denoiser denoiser_;
  Cancelling<LongPairs> cancelling_;
  const double share_one_;
  std::vector<Refined> refined_;  // by tile
};
