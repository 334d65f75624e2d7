// LAMA, block for block as in _bittrue. With one iteration it is MRC.
#pragma once

#include "cancelling.hpp"
#include "denoiser.hpp"

template <class Pairs>
class Lama {
 public:
  Lama(const Job& job, Chunk& chunk, int equalizers)
      : chunk_(chunk),
        denoiser_(job, chunk),
        cancelling_(job, chunk, equalizers),
        iterations_(job.integer("iterations")),
        b_cap_(job.real("b_cap")),
        damping_(job.real("damping")),
        firsts_(equalizers * chunk.groups),
        states_(chunk.tiles()) {}

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    if (equalizer == 0) denoiser_.choose(channel.modulations);
    cancelling_.normalise(path, equalizer, channel);
    for (int group = 0; group < chunk_.groups; ++group) {
      const Scales& scales = cancelling_.scales(equalizer)[group];
      Users users = {scales.users.live, scales.users.saturated | channel.users[group].saturated};
      const Reals tau = path.narrow<Signal::tau>(scales.noise + scales.interference, users);
      const Reals rho = path.inverse<Signal::rho, false>(tau, users);
      firsts_[equalizer * chunk_.groups + group] = {rho, users.saturated};
    }
  }

  void equalize(Datapath& path, int equalizer, const Complexes* mrc, Equalized* estimates) {
    start(path, equalizer, mrc, estimates);
    for (int t = 1; t < iterations_; ++t) {
      denoise(path, estimates);
      cancel(path, equalizer, estimates);
    }
  }

 private:
  // The first iteration's rho and flags, which a channel's vectors share.
  struct First {
    Reals rho;
    Bits saturated;
  };

  struct State {
    Complexes x, s;
    Complexes spare;  // between two passes: the residual z - s, then v
    Reals interference;
    Complexes damped_v;
    Reals damped_interference;
  };

  bool damped() const { return damping_ < 1; }

  // A blend lies between its two values, so it cannot saturate.
  template <Signal kSignal>
  Reals damp(const Datapath& path, Reals fresh, Reals old) const {
    const Format& f = path.format(kSignal);
    return round_to(old + (fresh - old) * damping_, f.lsb, f.half_lsb, f.huge);
  }

  template <Signal kSignal>
  Complexes damp(const Datapath& path, Complexes fresh, Complexes old) const {
    return {damp<kSignal>(path, fresh.re, old.re), damp<kSignal>(path, fresh.im, old.im)};
  }

  LAMAFD_BLOCK void start(Datapath& path, int equalizer, const Complexes* mrcs,
                          Equalized* estimates) {
    const Scales* all_scales = cancelling_.scales(equalizer);
    const First* firsts = &firsts_[equalizer * chunk_.groups];
    chunk_.pass(
        [&](Tile at, const Complexes& mrc, State& state, Equalized& estimate) {
          const Scales& scales = all_scales[at.group];
          at.users.saturated |= firsts[at.group].saturated;
          state.x = path.narrow<Signal::x>(mrc * scales.gain, at.users);
          estimate.z = path.narrow<Signal::z>(state.x, at.users);
          estimate.rho = firsts[at.group].rho;
          state.s = Complexes{};
          if (damped()) {
            state.damped_v = Complexes{};
            state.damped_interference = scales.interference;
          }
          chunk_.next_y.step();
        },
        mrcs, states_.data(), estimates);
  }

  LAMAFD_BLOCK void denoise(Datapath& path, const Equalized* estimates) {
    denoiser_.pass(
        path, estimates,
        [&](Tile at, const Equalized& estimate, Complexes mean, Reals variance, State& state) {
          state.spare = estimate.z - state.s;
          state.s = damped() ? damp<Signal::s>(path, mean, state.s) : mean;
          cancelling_.believe(path, at, state.s, variance);
        },
        states_.data());
  }

  LAMAFD_BLOCK void cancel(Datapath& path, int equalizer, Equalized* estimates) {
    const Scales* scales = cancelling_.scales(equalizer);
    State* states = states_.data();
    cancelling_.pass_w_var(
        path, equalizer,
        [&](Tile at, Reals w_var, State& state) {
          state.interference = path.narrow<Signal::interference>(w_var, at.users);
          chunk_.next_y.step();
        },
        states);
    // Between this pass and the next, `rho` holds tau.
    chunk_.pass(
        [&](Tile at, State& state, Equalized& estimate) {
          const Reals b =
              path.narrow<Signal::b, false>(state.interference * estimate.rho, at.users);
          state.spare = state.spare * at_most(b, all(b_cap_));
          if (damped()) {
            state.interference = state.damped_interference =
                damp<Signal::interference>(path, state.interference, state.damped_interference);
          }
          const Reals noise = scales[at.group].noise;
          estimate.rho = path.narrow<Signal::tau>(noise + state.interference, at.users);
        },
        states, estimates);
    chunk_.pass(
        [&](Tile at, Equalized& estimate) {
          estimate.rho = path.inverse<Signal::rho, false>(estimate.rho, at.users);
        },
        estimates);
    cancelling_.pass_a_s(
        path, equalizer,
        [&](Tile at, Complexes a_s, State& state, Equalized& estimate) {
          Complexes v = path.narrow<Signal::v>(state.spare, at.users);
          if (damped()) v = state.damped_v = damp<Signal::v>(path, v, state.damped_v);
          estimate.z = path.narrow<Signal::z>(state.x + a_s + v, at.users);
        },
        states, estimates);
  }

  Chunk& chunk_;
  Denoiser denoiser_;
  Cancelling<Pairs> cancelling_;
  const int iterations_;
  const double b_cap_, damping_;
  std::vector<First> firsts_;  // by equalizer and group
  std::vector<State> states_;  // by tile
};
