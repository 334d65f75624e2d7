// Soft interference cancellation, for LAMA and lama-lmmse: A and W of each channel, and their
// products with the beliefs.
#pragma once

#include "chunk.hpp"

struct Scales {
  Reals gain, noise, interference;  // the last is before anything is cancelled
  Users users;                      // with the saturations of these, A and W
};

template <class Pairs>
class Cancelling {
 public:
  Cancelling(const Job& job, Chunk& chunk, int equalizers)
      : chunk_(chunk),
        tracked_(job.flag("tracked")),
        s_(kChunk * chunk.width),
        var_(kChunk * chunk.width),
        sums_(chunk) {
    const size_t entries = chunk.users * chunk.width;
    for (int e = 0; e < equalizers; ++e) {
      channels_.push_back({job.array<double>("nominal_gains")[e],
                           job.array<double>("nominal_ws")[e], Pairs(2 * entries), Pairs(entries),
                           std::vector<Scales>(chunk.groups)});
    }
  }

  LAMAFD_BLOCK void normalise(Datapath& path, int equalizer, const Channel& channel) {
    Normalised& out = channels_[equalizer];
    const int count = chunk_.users, width = chunk_.width, groups = chunk_.groups;
    const bool tracked = tracked_;
    const double a_lsb = path.format(Signal::a).lsb, w_lsb = path.format(Signal::w).lsb;
    for (int group = 0; group < groups; ++group) {
      const Complexes* columns = channel.gram + group;
      Users users = {channel.users[group].live, Bits{}};
      const Reals row = user_numbers(group);
      Reals gain = all(out.nominal_gain), w = all(out.nominal_w / w_lsb), even_w = {}, row_sum = {};
      if (tracked) {
        gain = path.inverse<Signal::gain, true>(chunk_.diagonal(channel.gram, group), users);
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
      const Reals noise =
          path.narrow_above_zero<Signal::noise>(channel.n0 * gain, gain != 0, users);
      const Reals interference = path.narrow<Signal::interference>(row_sum * w_lsb, users);
      out.scales[group] = {gain, noise, interference, users};
    }
  }

  const Scales* scales(int equalizer) const { return channels_[equalizer].scales.data(); }

  // Takes one tile's posterior mean, and the exact sum of its variances.
  void believe(Datapath& path, Tile at, Complexes s, Reals variance) {
    const double per_lsb = path.format(Signal::s).per_lsb;
    const size_t entry = at.vector * chunk_.width + at.group * kLanes;
    s_.put(entry, s.re * per_lsb, s.im * per_lsb);
    var_.put_paired(entry / 2, path.raw<Signal::var, false>(variance, at.users));
  }

  // Calls step(tile, the exact W var, elements...) for each tile.
  template <class Step, class... Elements>
  void pass_w_var(const Datapath& path, int equalizer, Step step, Elements*... by_tile) {
    const int width = chunk_.width;
    Product<Pairs, 1>{channels_[equalizer].w, (chunk_.users + 1) / 2, width, var_, width / 2ul, 1}
        .into(sums_.data(), chunk_.count);
    const double lsb = path.format(Signal::w).lsb * path.format(Signal::var).lsb;
    chunk_.pass(
        [&](Tile at, Elements&... own) { step(at, sums_.real(at.vector, at.group, lsb), own...); },
        by_tile...);
  }

  // The same with A s.
  template <class Step, class... Elements>
  void pass_a_s(const Datapath& path, int equalizer, Step step, Elements*... by_tile) {
    const int width = chunk_.width;
    Product<Pairs>{channels_[equalizer].a, chunk_.users, 2 * width, s_, size_t(width), 1}.into(
        sums_.data(), chunk_.count);
    const double lsb = path.format(Signal::a).lsb * path.format(Signal::s).lsb;
    chunk_.pass(
        [&](Tile at, Elements&... own) {
          step(at, sums_.complex(at.vector, at.group, lsb), own...);
        },
        by_tile...);
  }

 private:
  // What one equalizer keeps of a channel.
  struct Normalised {
    double nominal_gain, nominal_w;  // Algorithm 1's constants
    Pairs a, w;
    std::vector<Scales> scales;  // by group
  };

  Chunk& chunk_;
  const bool tracked_;
  std::vector<Normalised> channels_;  // by equalizer
  Pairs s_, var_;
  ProductSums<Pairs> sums_;
};
