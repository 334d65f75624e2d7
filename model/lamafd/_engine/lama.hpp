// LAMA, block for block as in _bittrue. With one iteration it is MRC.
#pragma once

#include "denoiser.hpp"

template <class Pairs>
class Lama {
 public:
  Lama(const Job& job, Chunk& chunk, int equalizers)
      : chunk_(chunk),
        denoiser_(job, chunk),
        iterations_(job.integer("iterations")),
        tracked_(job.flag("tracked")),
        b_cap_(job.real("b_cap")),
        damping_(job.real("damping")),
        s_(kChunk * chunk.width),
        var_(kChunk * chunk.width),
        sums_(chunk),
        states_(chunk.slots()) {
    const size_t entries = chunk.users * chunk.width;
    for (int e = 0; e < equalizers; ++e) {
      channels_.push_back({job.array<double>("nominal_gains")[e],
                           job.array<double>("nominal_ws")[e], Pairs(2 * entries), Pairs(entries),
                           std::vector<Scales>(chunk.groups)});
    }
  }

  void prepare(Datapath& path, int equalizer, const Channel& channel) {
    if (equalizer == 0) denoiser_.choose(channel.modulations);
    normalise(path, channel, channels_[equalizer]);
  }

  void equalize(Datapath& path, int equalizer, const Complexes* mrc, Equalized* estimates) {
    start(path, channels_[equalizer], mrc, estimates);
    for (int t = 1; t < iterations_; ++t) {
      denoise(path, estimates);
      cancel(path, channels_[equalizer], estimates);
    }
  }

 private:
  struct Scales {
    Reals gain, noise, first_interference, first_rho;
    Bits saturated;
  };

  // What one equalizer keeps of a channel.
  struct Normalised {
    double nominal_gain, nominal_w;  // Algorithm 1's constants
    Pairs a, w;
    std::vector<Scales> scales;  // by group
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

  LAMAFD_BLOCK void normalise(Datapath& path, const Channel& channel, Normalised& out) {
    const int count = chunk_.users, width = chunk_.width, groups = chunk_.groups;
    const bool tracked = tracked_;
    const double a_lsb = path.format(Signal::a).lsb, w_lsb = path.format(Signal::w).lsb;
    for (int group = 0; group < groups; ++group) {
      const Complexes* columns = channel.gram + group;
      Users users = channel.users[group];
      const Reals row = user_numbers(group);
      Reals gain = all(out.nominal_gain), w = all(out.nominal_w / w_lsb), even_w = {}, row_sum = {};
      if (tracked) {
        Reals d = {};
        for (int u = group * kLanes; u < std::min(count, (group + 1) * kLanes); ++u) {
          d = row == double(u) ? columns[u * groups].re : d;
        }
        gain = path.inverse<Signal::gain, true>(d, users);
      }
      const Reals diagonal_gain = tracked ? Reals{} : gain, one = all(!tracked);
      for (int j = 0; j < count; ++j) {
        const Bits on_diagonal = row == double(j);
        const Complexes scaled = columns[j * groups] * (on_diagonal ? diagonal_gain : gain);
        const Reals re = path.raw<Signal::a>((on_diagonal ? one : Reals{}) - scaled.re, users);
        const Reals im = path.raw<Signal::a>(-scaled.im, users);
        if (tracked) w = path.raw<Signal::w>((re * re + im * im) * (a_lsb * a_lsb), users);
        const size_t at = j * 2 * width + group * kLanes;
        out.a.put_turned(at, at + width, {re, -im});
        if (j % 2 == 0) even_w = w;
        out.w.put(j / 2 * width + group * kLanes, even_w, j % 2 ? w : Reals{});
        row_sum += w;
        for (int line = 0; line < 4; ++line) chunk_.next_h.step();
      }
      const Reals least = gain != 0 ? all(path.format(Signal::noise).lsb) : Reals{};
      const Reals noise = at_least(path.narrow<Signal::noise>(channel.n0 * gain, users), least);
      const Reals interference = path.narrow<Signal::interference>(row_sum * w_lsb, users);
      const Reals tau = path.narrow<Signal::tau>(noise + interference, users);
      const Reals rho = path.inverse<Signal::rho, false>(tau, users);
      out.scales[group] = {gain, noise, interference, rho, users.saturated};
    }
  }

  LAMAFD_BLOCK void start(Datapath& path, const Normalised& channel, const Complexes* mrcs,
                          Equalized* estimates) {
    chunk_.pass(
        [&](Slot at, const Complexes& mrc, State& state, Equalized& estimate) {
          const Scales& scales = channel.scales[at.group];
          at.users.saturated |= scales.saturated;
          state.x = path.narrow<Signal::x>(mrc * scales.gain, at.users);
          estimate.z = path.narrow<Signal::z>(state.x, at.users);
          estimate.rho = scales.first_rho;
          state.s = Complexes{};
          if (damped()) {
            state.damped_v = Complexes{};
            state.damped_interference = scales.first_interference;
          }
          chunk_.next_y.step();
        },
        mrcs, states_.data(), estimates);
  }

  LAMAFD_BLOCK void denoise(Datapath& path, const Equalized* estimates) {
    const double per_lsb = path.format(Signal::s).per_lsb;
    const int width = chunk_.width;
    denoiser_.pass(
        path, estimates,
        [&](Slot at, const Equalized& estimate, Complexes mean, Reals variance, State& state) {
          state.spare = estimate.z - state.s;
          state.s = damped() ? damp<Signal::s>(path, mean, state.s) : mean;
          const size_t entry = at.vector * width + at.group * kLanes;
          s_.put(entry, state.s.re * per_lsb, state.s.im * per_lsb);
          var_.put_paired(entry / 2, path.raw<Signal::var, false>(variance, at.users));
        },
        states_.data());
  }

  LAMAFD_BLOCK void cancel(Datapath& path, const Normalised& channel, Equalized* estimates) {
    const int users = chunk_.users, width = chunk_.width;
    const size_t stride = width;
    State* states = states_.data();
    Product<Pairs, 1>{channel.w, (users + 1) / 2, width, var_, stride / 2, 1}.into(sums_.data(),
                                                                                   chunk_.count);
    const double w_var_lsb = path.format(Signal::w).lsb * path.format(Signal::var).lsb;
    chunk_.pass(
        [&](Slot at, State& state) {
          const Reals w_var = sums_.real(at.vector, at.group, w_var_lsb);
          state.interference = path.narrow<Signal::interference>(w_var, at.users);
          chunk_.next_y.step();
        },
        states);
    // Between this pass and the next, `rho` holds tau.
    chunk_.pass(
        [&](Slot at, State& state, Equalized& estimate) {
          const Reals b =
              path.narrow<Signal::b, false>(state.interference * estimate.rho, at.users);
          state.spare = state.spare * at_most(b, all(b_cap_));
          if (damped()) {
            state.interference = state.damped_interference =
                damp<Signal::interference>(path, state.interference, state.damped_interference);
          }
          const Reals noise = channel.scales[at.group].noise;
          estimate.rho = path.narrow<Signal::tau>(noise + state.interference, at.users);
        },
        states, estimates);
    chunk_.pass(
        [&](Slot at, Equalized& estimate) {
          estimate.rho = path.inverse<Signal::rho, false>(estimate.rho, at.users);
        },
        estimates);
    Product<Pairs>{channel.a, users, 2 * width, s_, stride, 1}.into(sums_.data(), chunk_.count);
    const double a_s_lsb = path.format(Signal::a).lsb * path.format(Signal::s).lsb;
    chunk_.pass(
        [&](Slot at, State& state, Equalized& estimate) {
          Complexes v = path.narrow<Signal::v>(state.spare, at.users);
          if (damped()) v = state.damped_v = damp<Signal::v>(path, v, state.damped_v);
          const Complexes a_s = sums_.complex(at.vector, at.group, a_s_lsb);
          estimate.z = path.narrow<Signal::z>(state.x + a_s + v, at.users);
        },
        states, estimates);
  }

  Chunk& chunk_;
  Denoiser denoiser_;
  const int iterations_;
  const bool tracked_;
  const double b_cap_, damping_;
  std::vector<Normalised> channels_;  // by equalizer
  Pairs s_, var_;
  ProductSums<Pairs> sums_;
  std::vector<State> states_;  // by slot
};
