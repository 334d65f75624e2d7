// LAMA, block for block as in _bittrue. With one iteration it is MRC.
#pragma once

#include "cancelling.hpp"
#include "denoiser.hpp"

class Lama {
 public:
  Lama(const Job& job, Batch& batch, Rotation& rotation)
      : batch_(batch),
        denoiser_(job, batch, rotation),
        cancelling_(job, batch),
        iterations_(job.integer("iterations")),
        b_cap_(job.real("b_cap")),
        damping_(job.real("damping")),
        firsts_(batch.users),
        states_(batch.tiles()) {}

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    if (equalizer == 0) denoiser_.choose(channel.modulations);
    cancelling_.normalise(path, equalizer, channel);
    for (int u = 0; u < batch_.users; ++u) {
      const Scales& scales = cancelling_.scales()[u];
      Flags flags = scales.flags;
      flags |= channel.flags[u];
      const Reals tau = path.narrow<Signal::tau>(scales.noise + scales.interference, flags);
      firsts_[u] = {path.inverse<Signal::rho, false>(tau, flags), flags};
    }
  }

  void equalize(Datapath& path, const Complexes* mrc, Equalized* estimates) {
    start(path, mrc, estimates);
    for (int t = 1; t < iterations_; ++t) {
      denoise(path, estimates);
      cancel(path, estimates);
    }
  }

 private:
  // The first iteration's rho and flags, which a channel's vectors share.
  struct First {
    Reals rho;
    Flags flags;
  };

  struct State {
    Complexes x, s;
    Complexes spare;  // between two passes: the residual z - s, then v
    Complexes damped_v;
    Reals damped_interference;
  };

  bool damped() const { return damping_ < 1; }

  // A blend lies between its two values, so it cannot saturate.
  template <Signal kSignal>
  Reals damp(const Datapath& path, Reals fresh, Reals old) const {
    return round_to(old + (fresh - old) * damping_, path.format(kSignal));
  }

  template <Signal kSignal>
  Complexes damp(const Datapath& path, Complexes fresh, Complexes old) const {
    return {damp<kSignal>(path, fresh.re, old.re), damp<kSignal>(path, fresh.im, old.im)};
  }

  LAMAFD_BLOCK void start(Datapath& path, const Complexes* mrcs, Equalized* estimates) {
    const Scales* all_scales = cancelling_.scales();
    const First* firsts = firsts_.data();
    batch_.pass(
        [&](Tile at, const Complexes& mrc, State& state, Equalized& estimate) {
          const Scales& scales = all_scales[at.user];
          at.flags |= firsts[at.user].flags;
          state.x = path.narrow<Signal::x>(mrc * scales.gain, at.flags);
          estimate.z = path.narrow<Signal::z>(state.x, at.flags);
          estimate.rho = firsts[at.user].rho;
          state.s = Complexes{};
          if (damped()) {
            state.damped_v = Complexes{};
            state.damped_interference = scales.interference;
          }
        },
        mrcs, states_.data(), estimates);
  }

  LAMAFD_BLOCK void denoise(Datapath& path, const Equalized* estimates) {
    denoiser_.pass(
        path, estimates,
        [&](Tile at, Complexes mean, Reals variance, const Equalized& estimate, State& state) {
          state.spare = estimate.z - state.s;
          state.s = damped() ? damp<Signal::s>(path, mean, state.s) : mean;
          cancelling_.believe(path, at, state.s, variance);
        },
        estimates, states_.data());
  }

  LAMAFD_BLOCK void cancel(Datapath& path, Equalized* estimates) {
    const Scales* scales = cancelling_.scales();
    State* states = states_.data();
    // Between this pass and the next, `rho` holds tau.
    batch_.pass(
        [&](Tile at, Reals w_var, State& state, Equalized& estimate) {
          Reals interference = path.narrow<Signal::interference>(w_var, at.flags);
          const Reals b = path.narrow<Signal::b, false>(interference * estimate.rho, at.flags);
          state.spare = state.spare * at_most(b, all(b_cap_));
          if (damped()) {
            interference = state.damped_interference =
                damp<Signal::interference>(path, interference, state.damped_interference);
          }
          const Reals noise = scales[at.user].noise;
          estimate.rho = path.narrow<Signal::tau>(noise + interference, at.flags);
        },
        cancelling_.w_var(path), states, estimates);
    batch_.pass(
        [&](Tile at, Equalized& estimate) {
          estimate.rho = path.inverse<Signal::rho, false>(estimate.rho, at.flags);
        },
        estimates);
    batch_.pass(
        [&](Tile at, Complexes a_s, State& state, Equalized& estimate) {
          Complexes v = path.narrow<Signal::v>(state.spare, at.flags);
          if (damped()) v = state.damped_v = damp<Signal::v>(path, v, state.damped_v);
          estimate.z = path.narrow<Signal::z>(state.x + a_s + v, at.flags);
        },
        cancelling_.a_s(path), states, estimates);
  }

  Batch& batch_;
  Denoiser denoiser_;
  Cancelling cancelling_;
  const int iterations_;
  const double b_cap_, damping_;
  std::vector<First> firsts_;  // by user
  std::vector<State> states_;  // by tile
};
