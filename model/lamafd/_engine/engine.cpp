// The bit-true model, block for block as in _bittrue, with the users in a register's lanes.
#include <algorithm>
#include <new>
#include <vector>

#include "datapath.hpp"
#include "products.hpp"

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
        means_(job.mean_table, job.evidence_bits),
        vars_(job.var_table, job.evidence_bits),
        users_(job.users),
        width_(padded(users_)),
        groups_((users_ + kLanes - 1) / kLanes),
        y_stride_(padded(job.antennas)),
        y_(kChunk * y_stride_),
        s_(kChunk * width_),
        var_(kChunk * width_),
        sums_(std::max(kChunk, users_) * 2 * width_),
        gram_(users_ * groups_),
        states_(kChunk * groups_),
        users_of_states_(kChunk * groups_),
        votes_(kChunk * groups_) {
    for (int c = 0, first = 0; c < job.clusters; first += job.cluster_sizes[c++]) {
      const int antennas = job.cluster_sizes[c];
      clusters_.push_back({first, antennas, Pairs(antennas * 2 * width_),
                           Pairs(users_ * 2 * width_), Pairs(users_ * width_),
                           std::vector<Scales>(groups_)});
    }
  }

  // Vectors are numbered through all channels. A channel's saturations count with its first one.
  void run(int64_t vector, int64_t end, int64_t* counts) {
    Datapath path(job_), uncounted(job_);
    while (vector < end) {
      const int64_t channel = vector / job_.vectors_per_channel;
      const int64_t stop = std::min(end, (channel + 1) * job_.vectors_per_channel);
      next_h_ = Prefetcher(job_.h, 2 * job_.antennas * users_ * (channel + 1));
      for (int c = 0; c < job_.clusters; ++c) {
        Datapath& channel_path = vector % job_.vectors_per_channel == 0 ? path : uncounted;
        gram(channel_path, clusters_[c], channel);
        normalise(channel_path, c, job_.n0[channel]);
      }
      for (; vector < stop; vector += count_) {
        count_ = std::min<int64_t>(kChunk, stop - vector);
        next_y_ = Prefetcher(job_.y, 2 * job_.antennas * (vector + count_));
        std::fill_n(votes_.begin(), count_ * groups_, Vote{});
        std::fill_n(users_of_states_.begin(), count_ * groups_, Users{});
        for (const Cluster& cluster : clusters_) {
          start(path, cluster, vector);
          for (int t = 1; t < job_.iterations; ++t) {
            denoise(path);
            cancel(path, cluster);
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
    Reals gain, noise, first_rho;
    Users users;
  };

  // A matrix has a row for each term of its product: the real parts' pairs, then the imaginary's.
  struct Cluster {
    int first_antenna, antennas;
    Pairs h, a, w;
    std::vector<Scales> scales;
  };

  struct State {
    Complexes x, z, s;
    Complexes spare;  // between two passes: the evidence, or the residual z - s, then v
    Reals interference, rho;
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

  // Column j of G is the MRC of column j of H.
  void gram(Datapath& path, Cluster& cluster, int64_t channel) {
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
      Users users = {user_numbers(group) < double(users_), Bits{}};
      for (int j = 0; j < users_; ++j) {
        gram_[j * groups_ + group] = path.narrow<Signal::gram>(sum_at(j, group, lsb), users);
      }
      cluster.scales[group].users = users;
    }
  }

  void normalise(Datapath& path, int c, double n0) {
    Cluster& cluster = clusters_[c];
    const double a_lsb = path.format(Signal::a).lsb, w_lsb = path.format(Signal::w).lsb;
    for (int group = 0; group < groups_; ++group) {
      Users users = cluster.scales[group].users;
      const Reals row = user_numbers(group);
      Reals gain = all(job_.nominal_gains[c]), w = all(job_.nominal_ws[c] / w_lsb), even_w = {},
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
        cluster.a.put_turned(at, at + width_, {re, -im});
        if (j % 2 == 0) even_w = w;
        cluster.w.put(j / 2 * width_ + group * kLanes, even_w, j % 2 ? w : Reals{});
        row_sum += w;
        for (int line = 0; line < 4; ++line) next_h_.step();
      }
      const Reals least = gain != 0 ? all(path.format(Signal::noise).lsb) : Reals{};
      const Reals noise = at_least(path.narrow<Signal::noise>(n0 * gain, users), least);
      const Reals interference = path.narrow<Signal::interference>(row_sum * w_lsb, users);
      const Reals rho = path.precision(noise, interference, users);
      cluster.scales[group] = {gain, noise, rho, users};
    }
  }

  // With the MRC.
  void start(Datapath& path, const Cluster& cluster, int64_t vector) {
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
      const Scales& scales = cluster.scales[group];
      users = {scales.users.live, users.saturated | scales.users.saturated};
      state.x = path.narrow<Signal::mrc>(sum_at(n, group, lsb), users) * scales.gain;
      state.s = Complexes{};
      state.rho = scales.first_rho;
    });
    pass([&](int, int, State& state, Users& users) {
      state.x = path.narrow<Signal::x>(state.x, users);
      state.z = path.narrow<Signal::z>(state.x, users);
      next_y_.step();
    });
  }

  void denoise(Datapath& path) {
    pass([&](int, int, State& state, Users& users) {
      state.spare = {path.raw<Signal::evidence, false>(magnitude(state.z.re) * state.rho, users),
                     path.raw<Signal::evidence, false>(magnitude(state.z.im) * state.rho, users)};
    });
    pass([&](int, int, State& state, Users&) {
      const Address re = address_of(state.spare.re), im = address_of(state.spare.im);
      state.spare = state.z - state.s;
      state.s = {with_sign_of(state.z.re, means_[re]), with_sign_of(state.z.im, means_[im])};
      state.interference = vars_[re] + vars_[im];
    });
    const double per_s = path.format(Signal::s).per_lsb;
    pass([&](int n, int group, State& state, Users& users) {
      const size_t at = n * width_ + group * kLanes;
      s_.put(at, state.s.re * per_s, state.s.im * per_s);
      var_.put_paired(at / 2, path.raw<Signal::var, false>(state.interference, users));
    });
  }

  void cancel(Datapath& path, const Cluster& cluster) {
    const size_t stride = width_;
    Product<Pairs, 1>{cluster.w, (users_ + 1) / 2, width_, var_, stride / 2, 1}.into(sums_.data(),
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
      state.rho = path.narrow<Signal::tau>(cluster.scales[group].noise + state.interference, users);
    });
    pass([&](int, int, State& state, Users& users) {
      state.rho = path.inverse<Signal::rho, false>(state.rho, users);
    });
    Product<Pairs>{cluster.a, users_, 2 * width_, s_, stride, 1}.into(sums_.data(), count_);
    const double a_s_lsb = path.format(Signal::a).lsb * path.format(Signal::s).lsb;
    pass([&](int n, int group, State& state, Users& users) {
      const Complexes v = path.narrow<Signal::v>(state.spare, users);
      state.z = path.narrow<Signal::z>(state.x + sum_at(n, group, a_s_lsb) + v, users);
    });
  }

  void weigh(Datapath& path) {
    pass([&](int n, int group, State& state, Users& users) {
      Vote& vote = votes_[n * groups_ + group];
      vote.weighted = vote.weighted + path.narrow<Signal::weighted>(state.z * state.rho, users);
      vote.rho += state.rho;
    });
  }

  void fusion(Datapath& path, int64_t vector) {
    const Format variances = path.format(Signal::variance), llrs = path.format(Signal::llr);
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
      const auto llr_of = [&](Reals weighted) {
        return at_least(path.narrow<Signal::llr, false>(weighted * job_.llr_scale, users),
                        all(-llrs.most));
      };
      const Complexes llr = {llr_of(vote.weighted.re), llr_of(vote.weighted.im)};

      const int64_t first = (vector + n) * users_ + group * kLanes;
      const int count = std::min(kLanes, users_ - group * kLanes);
      store_complexes(job_.z + 2 * first, z, count);
      store_complexes(job_.llr + 2 * first, llr, count);
      copy_lanes(job_.variance + first, variance, count);
      copy_lanes(job_.saturated + first, __builtin_convertvector(users.saturated & 1, Bytes),
                 count);
    });
  }

  const Job job_;
  const Table means_, vars_;
  const int users_, width_, groups_;
  const size_t y_stride_;
  Prefetcher next_h_, next_y_;
  int count_ = 0;  // vectors in the present chunk
  std::vector<Cluster> clusters_;
  Pairs y_, s_, var_;
  Buffer<typename Pairs::Sum> sums_;
  std::vector<Complexes> gram_;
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
