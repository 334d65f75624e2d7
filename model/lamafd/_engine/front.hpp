// G = H^H H and m = H^H y for each equalizer: a cluster's own in FD, and the sum of all in PD.
#pragma once

#include "inputs.hpp"

template <class Pairs>
class Front {
 public:
  Front(const Job& job, Chunk& chunk, const Inputs& inputs)
      : chunk_(chunk),
        inputs_(inputs),
        pooled_(job.flag("pooled")),
        y_stride_(padded(job.integer("antennas"))),
        y_(kChunk * y_stride_),
        sums_(chunk),
        gram_(chunk.users * chunk.groups),
        gram_users_(chunk.groups),
        mrc_(chunk.slots()) {
    const int64_t *firsts = job.array<int64_t>("first_antennas"),
                  *sizes = job.array<int64_t>("cluster_sizes");
    for (int c = 0, count = job.integer("clusters"); c < count; ++c) {
      clusters_.push_back({{int(firsts[c]), int(sizes[c])}, Pairs(sizes[c] * 2 * chunk.width)});
    }
  }

  int equalizers() const { return pooled_ ? 1 : clusters_.size(); }

  // Both results hold until the next call.
  LAMAFD_BLOCK Channel gram(Datapath& path, int equalizer) {
    for (int c = 0; c < sharing(); ++c) cluster_gram(path, clusters_[equalizer + c], c > 0);
    for (int j = 0; pooled_ && j < chunk_.users; ++j) {
      for (int group = 0; group < chunk_.groups; ++group) {
        Complexes& sum = gram_[j * chunk_.groups + group];
        sum = path.narrow<Signal::gram>(sum, gram_users_[group]);
      }
    }
    return {gram_.data(), gram_users_.data(), inputs_.n0(), inputs_.modulations()};
  }

  const Complexes* mrc(Datapath& path, int equalizer) {
    for (int c = 0; c < sharing(); ++c) cluster_mrc(path, clusters_[equalizer + c], c > 0);
    if (pooled_) narrow_mrc(path);
    return mrc_.data();
  }

 private:
  struct Cluster {
    Antennas antennas;
    Pairs h;
  };

  int sharing() const { return pooled_ ? clusters_.size() : 1; }

  // Column j of G is the MRC of column j of H. `adds` pools it with the cluster before.
  LAMAFD_BLOCK void cluster_gram(Datapath& path, Cluster& cluster, bool adds) {
    const int count = chunk_.users, columns = 2 * chunk_.width, groups = chunk_.groups;
    inputs_.read_h(path, cluster.antennas, cluster.h);
    Product<Pairs>{cluster.h, cluster.antennas.count, columns, cluster.h, 1, size_t(columns)}.into(
        sums_.data(), count);
    const double lsb = path.format(Signal::h).lsb * path.format(Signal::h).lsb;
    for (int group = 0; group < groups; ++group) {
      Users users = adds ? gram_users_[group] : Users{user_numbers(group) < double(count), Bits{}};
      for (int j = 0; j < count; ++j) {
        const Complexes own = path.narrow<Signal::gram>(sums_.complex(j, group, lsb), users);
        gram_[j * groups + group] = adds ? gram_[j * groups + group] + own : own;
      }
      gram_users_[group] = users;
    }
  }

  LAMAFD_BLOCK void cluster_mrc(Datapath& path, const Cluster& cluster, bool adds) {
    inputs_.read_y(path, cluster.antennas, y_, y_stride_);
    Product<Pairs>{cluster.h, cluster.antennas.count, 2 * chunk_.width, y_, y_stride_, 1}.into(
        sums_.data(), chunk_.count);
    const double lsb = path.format(Signal::h).lsb * path.format(Signal::y).lsb;
    chunk_.pass(
        [&](Slot at, Complexes& mrc) {
          at.users.live = gram_users_[at.group].live;
          const Complexes exact = sums_.complex(at.vector, at.group, lsb);
          const Complexes own = path.narrow<Signal::mrc>(exact, at.users);
          mrc = adds ? mrc + own : own;
        },
        mrc_.data());
  }

  LAMAFD_BLOCK void narrow_mrc(Datapath& path) {
    chunk_.pass([&](Slot at, Complexes& sum) { sum = path.narrow<Signal::mrc>(sum, at.users); },
                mrc_.data());
  }

  Chunk& chunk_;
  const Inputs& inputs_;
  const bool pooled_;
  const size_t y_stride_;
  std::vector<Cluster> clusters_;  // the active ones
  Pairs y_;
  ProductSums<Pairs> sums_;
  std::vector<Complexes> gram_;
  std::vector<Users> gram_users_;
  std::vector<Complexes> mrc_;
};
