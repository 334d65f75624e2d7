// The bit-true model, block for block as in _bittrue, with the users in a register's lanes.
#include <algorithm>
#include <new>
#include <vector>

#include "datapath.hpp"
#include "products.hpp"

// A block is compiled as one function. Left to itself, the compiler stops inlining half way.
#define LAMAFD_BLOCK __attribute__((flatten, noinline))

namespace {

constexpr int kChunk = 16;  // vectors of a channel that pass each block together

int padded(int64_t count) { return (count + 2 * kLanes - 1) / (2 * kLanes) * (2 * kLanes); }

// Fetches the next inputs from memory, a cache line at a time, while the arithmetic runs. A fetch
// past their end is harmless.
class Prefetcher {
 public:
  Prefetcher() = default;
  Prefetcher(const double* array, int64_t index) : address_(uintptr_t(array + index)) {}

  void step() {
    __builtin_prefetch(reinterpret_cast<const void*>(address_), 0, 2);
    address_ += 64;
  }

 private:
  uintptr_t address_ = 0;
};

template <class Pairs>
class Engine {
 public:
  explicit Engine(const Job& job)
      : job_(job),
        users_(job.users),
        width_(padded(users_)),
        groups_((users_ + kLanes - 1) / kLanes),
        y_stride_(padded(job.antennas)),
        y_(kChunk * y_stride_),
        s_(kChunk * width_),
        var_(kChunk * width_),
        sums_(std::max(kChunk, users_) * 2 * width_),
        addresses_(2 * kLanes * kChunk * groups_),
        entries_(2 * kLanes * kChunk * groups_),
        gram_(users_ * groups_),
        gram_users_(groups_),
        modulations_(groups_),
        states_(kChunk * groups_),
        users_of_states_(kChunk * groups_),
        votes_(kChunk * groups_) {
    for (int c = 0; c < job.clusters; ++c) {
      const int antennas = job.cluster_sizes[c];
      clusters_.push_back({int(job.first_antennas[c]), antennas, Pairs(antennas * 2 * width_)});
      if (job.pooled && c > 0) continue;
      equalizers_.push_back(
          {Pairs(users_ * 2 * width_), Pairs(users_ * width_), std::vector<Scales>(groups_)});
    }
  }

  // Vectors are numbered through all channels. A channel's saturations count with its first one.
  void run(int64_t vector, int64_t end, int64_t* counts) {
    Datapath path(job_), uncounted(job_);
    while (vector < end) {
      const int64_t channel = vector / job_.vectors_per_channel;
      const int64_t stop = std::min(end, (channel + 1) * job_.vectors_per_channel);
      next_h_ = Prefetcher(job_.h, 2 * job_.antennas * users_ * (channel + 1));
      const int equalizers = equalizers_.size(), sharing = job_.clusters / equalizers;
      read_modulations(channel);
      for (int e = 0; e < equalizers; ++e) {
        Datapath& channel_path = vector % job_.vectors_per_channel == 0 ? path : uncounted;
        for (int c = 0; c < sharing; ++c) gram(channel_path, clusters_[e + c], channel, c > 0);
        normalise(channel_path, e, job_.n0[channel]);
      }
      for (; vector < stop; vector += count_) {
        count_ = std::min<int64_t>(kChunk, stop - vector);
        next_y_ = Prefetcher(job_.y, 2 * job_.antennas * (vector + count_));
        std::fill_n(votes_.begin(), count_ * groups_, Vote{});
        std::fill_n(users_of_states_.begin(), count_ * groups_, Users{});
        for (int e = 0; e < equalizers; ++e) {
          for (int c = 0; c < sharing; ++c) mrc(path, clusters_[e + c], vector, c > 0);
          start(path, equalizers_[e]);
          for (int t = 1; t < job_.iterations; ++t) {
            denoise(path);
            cancel(path, equalizers_[e]);
          }
          weigh(path);
        }
        fusion(path, vector);
      }
    }
    path.add_counts(counts);
  }

 private:
  struct Scales {
    Reals gain, noise, first_interference, first_rho;
    Users users;
  };

  // A matrix has a row for each term of its product: the real parts' pairs, then the imaginary's.
  struct Cluster {
    int first_antenna, antennas;
    Pairs h;
  };

  struct Equalizer {
    Pairs a, w;
    std::vector<Scales> scales;
  };

  struct Modulations {
    Reals code, evidence_scale, spacing_scale;
    Address shift, first_entry;  // in the denoiser's tables
  };

  struct State {
    Complexes x, z, s;
    Complexes spare;  // between two passes: the residual z - s, then v
    Reals interference, rho;
    Complexes damped_v;
    Reals damped_interference;
  };

  struct Vote {
    Complexes weighted;
    Reals rho;
  };

  static Reals user_numbers(int group) {
    Reals numbers;
    for (int lane = 0; lane < kLanes; ++lane) numbers[lane] = group * kLanes + lane;
    return numbers;
  }

  Complexes sum_at(int row, int group, double lsb) const {
    const typename Pairs::Sum* re = &sums_[row * 2 * width_ + group * kLanes];
    return {Pairs::get(re) * lsb, Pairs::get(re + width_) * lsb};
  }

  // A block is several short passes, since the processor overlaps more trips of a short one.
  template <class Step>
  void pass(Step step) {
    const int count = count_, groups = groups_;
    State* state = states_.data();
    Users* users = users_of_states_.data();
    for (int n = 0; n < count; ++n) {
      for (int group = 0; group < groups; ++group) step(n, group, *state++, *users++);
    }
  }

  int magnitude_steps(const Datapath& path) const {
    return path.format(Signal::magnitude).most * path.format(Signal::magnitude).per_lsb + 1;
  }

  void read_modulations(int64_t channel) {
    const int both = job_.denoiser_entries + job_.denoiser_entries / ((2 << job_.most_code) - 1);
    for (int u = 0; u < users_; ++u) {
      const int code = job_.modulation[channel * users_ + u], shift = job_.most_code - code;
      Modulations& group = modulations_[u / kLanes];
      group.code[u % kLanes] = code;
      group.evidence_scale[u % kLanes] = job_.evidence_scales[code];
      group.spacing_scale[u % kLanes] = job_.spacing_scales[code];
      group.shift[u % kLanes] = shift;
      group.first_entry[u % kLanes] = both - (both >> shift);
    }
  }

  // Column j of G is the MRC of column j of H. `adds` pools it with the cluster before.
  LAMAFD_BLOCK void gram(Datapath& path, Cluster& cluster, int64_t channel, bool adds) {
    const double* row = job_.h + 2 * (channel * job_.antennas + cluster.first_antenna) * users_;
    for (int antenna = 0; antenna < cluster.antennas; ++antenna, row += 2 * users_) {
      for (int u = 0; u < users_; u += kLanes) {
        const Complexes h = path.quantise<Signal::h>(load_complexes(row + 2 * u, users_ - u));
        cluster.h.put_turned(antenna * 2 * width_ + u, antenna * 2 * width_ + width_ + u, h);
      }
    }
    const size_t next_antenna = 2 * width_;
    Product<Pairs>{cluster.h, cluster.antennas, 2 * width_, cluster.h, 1, next_antenna}.into(
        sums_.data(), users_);
    const double lsb = path.format(Signal::h).lsb * path.format(Signal::h).lsb;
    for (int group = 0; group < groups_; ++group) {
      Users users = adds ? gram_users_[group] : Users{user_numbers(group) < double(users_), Bits{}};
      for (int j = 0; j < users_; ++j) {
        const Complexes own = path.narrow<Signal::gram>(sum_at(j, group, lsb), users);
        gram_[j * groups_ + group] = adds ? gram_[j * groups_ + group] + own : own;
      }
      gram_users_[group] = users;
    }
  }

  LAMAFD_BLOCK void normalise(Datapath& path, int e, double n0) {
    Equalizer& equalizer = equalizers_[e];
    const double a_lsb = path.format(Signal::a).lsb, w_lsb = path.format(Signal::w).lsb;
    for (int group = 0; group < groups_; ++group) {
      Users users = gram_users_[group];
      for (int j = 0; job_.pooled && j < users_; ++j) {
        gram_[j * groups_ + group] = path.narrow<Signal::gram>(gram_[j * groups_ + group], users);
      }
      const Reals row = user_numbers(group);
      Reals gain = all(job_.nominal_gains[e]), w = all(job_.nominal_ws[e] / w_lsb), even_w = {},
            row_sum = {};
      if (job_.tracked) {
        Reals d = {};
        for (int u = group * kLanes; u < std::min(users_, (group + 1) * kLanes); ++u) {
          d = row == double(u) ? gram_[u * groups_ + group].re : d;
        }
        gain = path.inverse<Signal::gain, true>(d, users);
      }
      const Reals diagonal_gain = job_.tracked ? Reals{} : gain, one = all(!job_.tracked);
      for (int j = 0; j < users_; ++j) {
        const Bits on_diagonal = row == double(j);
        const Complexes scaled = gram_[j * groups_ + group] * (on_diagonal ? diagonal_gain : gain);
        const Reals re = path.raw<Signal::a>((on_diagonal ? one : Reals{}) - scaled.re, users);
        const Reals im = path.raw<Signal::a>(-scaled.im, users);
        if (job_.tracked) w = path.raw<Signal::w>((re * re + im * im) * (a_lsb * a_lsb), users);
        const size_t at = j * 2 * width_ + group * kLanes;
        equalizer.a.put_turned(at, at + width_, {re, -im});
        if (j % 2 == 0) even_w = w;
        equalizer.w.put(j / 2 * width_ + group * kLanes, even_w, j % 2 ? w : Reals{});
        row_sum += w;
        for (int line = 0; line < 4; ++line) next_h_.step();
      }
      const Reals least = gain != 0 ? all(path.format(Signal::noise).lsb) : Reals{};
      const Reals noise = at_least(path.narrow<Signal::noise>(n0 * gain, users), least);
      const Reals interference = path.narrow<Signal::interference>(row_sum * w_lsb, users);
      const Reals rho = path.precision(noise, interference, users);
      equalizer.scales[group] = {gain, noise, interference, rho, users};
    }
  }

  // Leaves m in the state's x.
  LAMAFD_BLOCK void mrc(Datapath& path, const Cluster& cluster, int64_t vector, bool adds) {
    for (int n = 0; n < count_; ++n) {
      const double* samples = job_.y + 2 * ((vector + n) * job_.antennas + cluster.first_antenna);
      for (int i = 0; i < cluster.antennas; i += kLanes) {
        const Complexes y =
            path.quantise<Signal::y>(load_complexes(samples + 2 * i, cluster.antennas - i));
        y_.put(n * y_stride_ + i, y.re, y.im);
      }
    }
    Product<Pairs>{cluster.h, cluster.antennas, 2 * width_, y_, y_stride_, 1}.into(sums_.data(),
                                                                                   count_);
    const double lsb = path.format(Signal::h).lsb * path.format(Signal::y).lsb;
    pass([&](int n, int group, State& state, Users& users) {
      users.live = gram_users_[group].live;
      const Complexes own = path.narrow<Signal::mrc>(sum_at(n, group, lsb), users);
      state.x = adds ? state.x + own : own;
    });
  }

  LAMAFD_BLOCK void start(Datapath& path, const Equalizer& equalizer) {
    if (job_.pooled) {
      pass([&](int, int, State& state, Users& users) {
        state.x = path.narrow<Signal::mrc>(state.x, users);
      });
    }
    pass([&](int, int group, State& state, Users& users) {
      const Scales& scales = equalizer.scales[group];
      users.saturated |= scales.users.saturated;
      state.x = path.narrow<Signal::x>(state.x * scales.gain, users);
      state.z = path.narrow<Signal::z>(state.x, users);
      state.s = Complexes{};
      state.rho = scales.first_rho;
      if (damped()) {
        state.damped_v = Complexes{};
        state.damped_interference = scales.first_interference;
      }
      next_y_.step();
    });
  }

  bool damped() const { return job_.damping < 1; }

  LAMAFD_BLOCK void denoise(Datapath& path) {
    const int steps = magnitude_steps(path);
    pass([&](int n, int group, State& state, Users&) {
      const Modulations& own = modulations_[group];
      const Address row = path.log_rho(state.rho) * steps;
      int32_t* to = &addresses_[2 * kLanes * (n * groups_ + group)];
      store(to, own.first_entry + ((row + path.truncated_magnitude(state.z.re)) >> own.shift));
      store(to + kLanes,
            own.first_entry + ((row + path.truncated_magnitude(state.z.im)) >> own.shift));
    });
    // Gather instructions are slow on many processors, and plain loads in a loop are not.
    const int64_t* table = job_.denoiser_table;
    const int32_t* addresses = addresses_.data();
    int64_t* entries = entries_.data();
#pragma GCC unroll 16
    for (int i = 0, count = 2 * kLanes * count_ * groups_; i < count; ++i) {
      entries[i] = table[addresses[i]];
      asm("" : "+r"(entries));  // keeps the compiler from gathering after all
    }
    const Format means = path.format(Signal::s);
    const double var_lsb = path.format(Signal::var).lsb;
    pass([&](int n, int group, State& state, Users& users) {
      const int64_t* found = entries + 2 * kLanes * (n * groups_ + group);
      const Bits re = load<Bits>(found), im = load<Bits>(found + kLanes);
      const Complexes s = {with_sign_of(state.z.re, reals_of(re & UINT32_MAX) * means.lsb),
                           with_sign_of(state.z.im, reals_of(im & UINT32_MAX) * means.lsb)};
      state.spare = state.z - state.s;
      state.s = damped() ? path.damp<Signal::s>(s, state.s) : s;
      const size_t at = n * width_ + group * kLanes;
      s_.put(at, state.s.re * means.per_lsb, state.s.im * means.per_lsb);
      var_.put_paired(at / 2,
                      path.raw<Signal::var, false>(reals_of((re + im) >> 32) * var_lsb, users));
    });
  }

  LAMAFD_BLOCK void cancel(Datapath& path, const Equalizer& equalizer) {
    const size_t stride = width_;
    Product<Pairs, 1>{equalizer.w, (users_ + 1) / 2, width_, var_, stride / 2, 1}.into(sums_.data(),
                                                                                       count_);
    const double w_var_lsb = path.format(Signal::w).lsb * path.format(Signal::var).lsb;
    pass([&](int n, int group, State& state, Users& users) {
      const Reals w_var = Pairs::get(&sums_[n * width_ + group * kLanes]) * w_var_lsb;
      state.interference = path.narrow<Signal::interference>(w_var, users);
      next_y_.step();
    });
    pass([&](int, int group, State& state, Users& users) {
      const Reals b = path.narrow<Signal::b, false>(state.interference * state.rho, users);
      state.spare = state.spare * at_most(b, all(job_.b_cap));
      if (damped()) {
        state.interference = state.damped_interference =
            path.damp<Signal::interference>(state.interference, state.damped_interference);
      }
      const Reals noise = equalizer.scales[group].noise;
      state.rho = path.narrow<Signal::tau>(noise + state.interference, users);
    });
    pass([&](int, int, State& state, Users& users) {
      state.rho = path.inverse<Signal::rho, false>(state.rho, users);
    });
    Product<Pairs>{equalizer.a, users_, 2 * width_, s_, stride, 1}.into(sums_.data(), count_);
    const double a_s_lsb = path.format(Signal::a).lsb * path.format(Signal::s).lsb;
    pass([&](int n, int group, State& state, Users& users) {
      Complexes v = path.narrow<Signal::v>(state.spare, users);
      if (damped()) v = state.damped_v = path.damp<Signal::v>(v, state.damped_v);
      state.z = path.narrow<Signal::z>(state.x + sum_at(n, group, a_s_lsb) + v, users);
    });
  }

  LAMAFD_BLOCK void weigh(Datapath& path) {
    pass([&](int n, int group, State& state, Users& users) {
      Vote& vote = votes_[n * groups_ + group];
      vote.weighted = vote.weighted + path.narrow<Signal::weighted>(state.z * state.rho, users);
      vote.rho += state.rho;
    });
  }

  LAMAFD_BLOCK void fusion(Datapath& path, int64_t vector) {
    const Format variances = path.format(Signal::variance);
    pass([&](int n, int group, State&, Users& users) {
      const Vote& vote = votes_[n * groups_ + group];
      const Reciprocal inverse = path.reciprocal(vote.rho);
      const Complexes numerator =
          path.narrow<Signal::numerator>(vote.weighted * inverse.power, users);
      const Complexes z = path.narrow<Signal::z>(numerator * inverse.mantissa, users);
      const Reals narrowed =
          path.narrow<Signal::variance, false>(inverse.mantissa * inverse.power, users);
      const Reals variance =
          vote.rho == 0 ? all(variances.most) : at_least(narrowed, all(variances.lsb));

      const int64_t first = (vector + n) * users_ + group * kLanes;
      const int count = std::min(kLanes, users_ - group * kLanes);
      store_complexes(job_.z + 2 * first, z, count);
      llr(path, vote, modulations_[group], users, first, count);
      copy_lanes(job_.variance + first, variance, count);
      copy_lanes(job_.saturated + first, __builtin_convertvector(users.saturated & 1, Bytes),
                 count);
    });
  }

  void llr(Datapath& path, const Vote& vote, const Modulations& own, Users& users, int64_t first,
           int count) const {
    const int most = job_.most_code;
    const Reals r = vote.rho * own.spacing_scale, least = all(-path.format(Signal::llr).most);
    Complexes u = vote.weighted * own.evidence_scale;
    Reals levels = Reals((__builtin_convertvector(own.code, Bits) + 1023) << 52);  // 2^code
    for (int bit = 0; bit <= most; ++bit, levels *= 0.5) {
      const auto llr_of = [&](Reals part) {
        Reals excess = magnitude(part);
        for (int j = 1; j < 1 << (most - bit); ++j) {
          excess += levels > double(j) ? at_least(magnitude(part) - 2.0 * j * r, Reals{}) : Reals{};
        }
        const Reals exact = levels >= 1 ? with_sign_of(part, excess) : Reals{};
        return at_least(path.narrow<Signal::llr, false>(exact, users), least);
      };
      const Complexes pair = {llr_of(u.re), llr_of(u.im)};
      if (most == 0) return store_complexes(job_.llr + 2 * first, pair, count);
      for (int lane = 0; lane < count; ++lane) {
        double* to = job_.llr + 2 * ((first + lane) * (most + 1) + bit);
        to[0] = pair.re[lane];
        to[1] = pair.im[lane];
      }
      u = {levels * r - magnitude(u.re), levels * r - magnitude(u.im)};
    }
  }

  const Job job_;
  const int users_, width_, groups_;
  const size_t y_stride_;
  Prefetcher next_h_, next_y_;
  int count_ = 0;  // vectors in the present chunk
  std::vector<Cluster> clusters_;
  std::vector<Equalizer> equalizers_;  // one for each cluster, or one for all
  Pairs y_, s_, var_;
  Buffer<typename Pairs::Sum> sums_;
  Buffer<int32_t> addresses_;
  Buffer<int64_t> entries_;
  std::vector<Complexes> gram_;
  std::vector<Users> gram_users_;
  std::vector<Modulations> modulations_;
  std::vector<State> states_;
  std::vector<Users> users_of_states_;
  std::vector<Vote> votes_;
};

}  // namespace

#define LAMAFD_TEXT(...) #__VA_ARGS__
#define LAMAFD_EXPANDED_TEXT(names) LAMAFD_TEXT(names)

extern "C" const char* lamafd_signals() { return LAMAFD_EXPANDED_TEXT(LAMAFD_SIGNALS); }

// Equalizes vectors `first` to `end` - 1, and adds their saturations to `counts`. False if memory
// ran out.
extern "C" bool lamafd_run(const Job* job, int64_t first, int64_t end, int64_t* counts) {
  try {
    if (job->short_pairs) {
      Engine<ShortPairs>(*job).run(first, end, counts);
    } else {
      Engine<LongPairs>(*job).run(first, end, counts);
    }
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }
}
