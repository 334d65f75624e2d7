// G = H^H H and m = H^H y for each equalizer: a cluster's own in FD, and the sum of all in PD.
//
// Long formats mostly hold small values. So the products use 16-bit integers (ShortPairs) whenever
// the inputs' energies show, by the Cauchy-Schwarz inequality, that no sum can overflow.
#pragma once

#include "compact.hpp"
#include "inputs.hpp"

template <bool kAlwaysShort>
class Front {
 public:
  Front(const Job& job, Chunk& chunk, const Inputs& inputs)
      : chunk_(chunk),
        inputs_(inputs),
        link_(job),
        pd_(job.flag("pd")),
        compact_(pd_ && link_.used()),
        y_stride_(padded(job.integer("antennas"))),
        uncounted_(job),
        short_{ShortPairs(kChunk * y_stride_), ProductSums<ShortPairs>(chunk)},
        long_{LongPairs(kChunk * y_stride_), ProductSums<LongPairs>(chunk)},
        gram_(chunk.users * chunk.groups),
        gram_users_(chunk.groups),
        mrc_(chunk.tiles()) {
    const int64_t *firsts = job.array<int64_t>("first_antennas"),
                  *sizes = job.array<int64_t>("cluster_sizes");
    for (int c = 0, count = job.integer("clusters"); c < count; ++c) {
      const size_t size = sizes[c] * 2 * chunk.width;
      clusters_.push_back({{int(firsts[c]), int(sizes[c])}, ShortPairs(size), LongPairs(size)});
    }
  }

  int equalizers() const { return pd_ ? 1 : clusters_.size(); }

  // Both results hold until the next call.
  LAMAFD_BLOCK Channel gram(Datapath& path, int equalizer) {
    for (int c = 0; c < sharing(); ++c) cluster_gram(path, clusters_[equalizer + c], c > 0);
    for (int j = 0; pd_ && j < chunk_.users; ++j) {
      for (int group = 0; group < chunk_.groups; ++group) {
        Complexes& sum = gram_[j * chunk_.groups + group];
        sum = path.narrow<Signal::gram>(sum, gram_users_[group]);
      }
    }
    if (compact_) link_.mirror(path, chunk_, gram_.data());
    return {gram_.data(), gram_users_.data(), inputs_.n0(), inputs_.modulations()};
  }

  const Complexes* mrc(Datapath& path, int equalizer) {
    for (int c = 0; c < sharing(); ++c) cluster_mrc(path, clusters_[equalizer + c], c > 0);
    if (pd_) narrow_mrc(path);
    return mrc_.data();
  }

 private:
  struct Cluster {
    Antennas antennas;
    ShortPairs short_h;
    LongPairs long_h;
    double energy = 0;  // an upper bound on each user's
    bool has_long_h = false;
  };

  template <class Pairs>
  struct Work {
    Pairs y;
    ProductSums<Pairs> sums;
  };

  static constexpr double kShortEnergy = 0x1p30;  // then each part fits 16 bits, negated too

  const LongPairs& long_h(Cluster& cluster) {
    if (!cluster.has_long_h) inputs_.read_h(uncounted_, cluster.antennas, cluster.long_h);
    cluster.has_long_h = true;
    return cluster.long_h;
  }

  int sharing() const { return pd_ ? clusters_.size() : 1; }

  // Column j of G is the MRC of column j of H. With `adds`, it is added to the previous clusters'.
  LAMAFD_BLOCK void cluster_gram(Datapath& path, Cluster& cluster, bool adds) {
    const Reals energies = inputs_.read_h(path, cluster.antennas, cluster.short_h);
    cluster.energy = kAlwaysShort ? 0 : largest(energies);
    cluster.has_long_h = false;
    if (cluster.energy < kShortEnergy) {
      multiply_h(path, cluster.short_h, cluster.antennas.count, short_.sums, adds);
    } else {
      multiply_h(path, long_h(cluster), cluster.antennas.count, long_.sums, adds);
    }
  }

  template <class Pairs>
  void multiply_h(Datapath& path, const Pairs& h, int rows, ProductSums<Pairs>& sums, bool adds) {
    const int count = chunk_.users, columns = 2 * chunk_.width, groups = chunk_.groups;
    Product<Pairs>{h, rows, columns, h, 1, size_t(columns)}.into(sums.data(), count);
    const double lsb = path.format(Signal::h).lsb * path.format(Signal::h).lsb;
    for (int group = 0; group < groups; ++group) {
      Users users = adds ? gram_users_[group] : Users{user_numbers(group) < double(count), Bits{}};
      for (int j = 0; j < count; ++j) {
        Complexes own = path.narrow<Signal::gram>(sums.complex(j, group, lsb), users);
        if (compact_) own = {link_.half(path, own, group, j, users), Reals{}};
        gram_[j * groups + group] = adds ? gram_[j * groups + group] + own : own;
      }
      gram_users_[group] = users;
    }
  }

  LAMAFD_BLOCK void cluster_mrc(Datapath& path, Cluster& cluster, bool adds) {
    const Reals energies = inputs_.read_y(path, cluster.antennas, short_.y, y_stride_);
    const double most = largest(energies);
    if (kAlwaysShort || (std::max(most, cluster.energy) < kShortEnergy &&
                         kLanes * most * cluster.energy < 0x1p61)) {
      multiply_y(path, cluster.short_h, cluster.antennas.count, short_, adds);
    } else {
      inputs_.read_y(uncounted_, cluster.antennas, long_.y, y_stride_);
      multiply_y(path, long_h(cluster), cluster.antennas.count, long_, adds);
    }
  }

  template <class Pairs>
  void multiply_y(Datapath& path, const Pairs& h, int rows, Work<Pairs>& work, bool adds) {
    Product<Pairs>{h, rows, 2 * chunk_.width, work.y, y_stride_, 1}.into(work.sums.data(),
                                                                         chunk_.count);
    const double lsb = path.format(Signal::h).lsb * path.format(Signal::y).lsb;
    chunk_.pass(
        [&](Tile at, Complexes& mrc) {
          at.users.live = gram_users_[at.group].live;
          const Complexes exact = work.sums.complex(at.vector, at.group, lsb);
          Complexes own = path.narrow<Signal::mrc>(exact, at.users);
          if (compact_) {
            link_.share_flag(at.users);
            own = link_.mrc(path, own, at.users);
          }
          mrc = adds ? mrc + own : own;
        },
        mrc_.data());
  }

  LAMAFD_BLOCK void narrow_mrc(Datapath& path) {
    chunk_.pass([&](Tile at, Complexes& sum) { sum = path.narrow<Signal::mrc>(sum, at.users); },
                mrc_.data());
  }

  Chunk& chunk_;
  const Inputs& inputs_;
  const CompactLink link_;
  const bool pd_, compact_;
  const size_t y_stride_;
  std::vector<Cluster> clusters_;  // the active ones
  Datapath uncounted_;             // for inputs that are read a second time
  Work<ShortPairs> short_;
  Work<LongPairs> long_;
  std::vector<Complexes> gram_;
  std::vector<Users> gram_users_;
  std::vector<Complexes> mrc_;
};
