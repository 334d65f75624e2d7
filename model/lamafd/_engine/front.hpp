// G = H^H H and m = H^H y for each equalizer: a cluster's own in FD, and the sum of all in PD.
#pragma once

#include "compact.hpp"
#include "inputs.hpp"

class Front {
 public:
  Front(const Job& job, Batch& batch, const Inputs& inputs)
      : batch_(batch),
        inputs_(inputs),
        link_(job),
        pd_(job.flag("pd")),
        clusters_(job.integer("clusters")),
        firsts_(job.array<int64_t>("first_antennas")),
        sizes_(job.array<int64_t>("cluster_sizes")),
        short_(batch, *std::max_element(sizes_, sizes_ + clusters_)),
        long_(batch, *std::max_element(sizes_, sizes_ + clusters_)),
        total_(batch),
        part_(batch),
        gram_flags_(batch.users) {}

  int equalizers() const { return pd_ ? 1 : clusters_; }

  // The result and `mrc` hold until the next call.
  Channel compute(Datapath& path, int equalizer) {
    std::fill(gram_flags_.begin(), gram_flags_.end(), Flags{batch_.opening});
    cluster(path, equalizer, total_);
    for (int c = 1; pd_ && c < clusters_; ++c) {
      cluster(path, c, part_);
      add_part(path, c + 1 == clusters_);
    }
    if (pd_ && link_.used()) link_.mirror(path, batch_.users, total_.gram);
    return {total_.gram, gram_flags_.data(), inputs_.n0(), inputs_.modulations()};
  }

  // The chunk's, by tile.
  const Complexes* mrc() const { return total_.mrc[0] + batch_.first * batch_.users; }

 private:
  struct Products {
    explicit Products(const Batch& batch)
        : gram(batch.users, batch.users), mrc(1, batch.longest() * batch.users) {}

    Matrix<Complexes> gram, mrc;
  };

  void cluster(Datapath& path, int c, Products& out) {
    const Antennas own = {int(firsts_[c]), int(sizes_[c])};
    if (inputs_.read(path, own, short_)) {
      products(path, short_, own.count, out);
    } else {
      inputs_.read(path, own, long_);
      products(path, long_, own.count, out);
    }
    if (pd_ && link_.used()) send(path, out);
  }

  template <class Width>
  LAMAFD_BLOCK void products(Datapath& path, const Operands<Width>& in, int antennas,
                             Products& out) {
    using Sum = typename Width::Sum;
    const int users = batch_.users;
    const double h_lsb = path.format(Signal::h).lsb, y_lsb = path.format(Signal::y).lsb;
    multiply<Sum, Width::kRows, Shape::hermitian>(
        batch_.prefetcher, users, users, antennas,
        [&](Sum sum, int i, int j, int b) {
          return Width::plus(sum, in.h[i][b], Width::right(in.h[j][b]));
        },
        [&](int i, int j, Sum sum) {
          // Ties round upward, so the two triangles may differ by more than a sign.
          const Complexes exact = Width::value(sum) * all(h_lsb * h_lsb);
          out.gram[i][j] = path.narrow<Signal::gram>(exact, gram_flags_[i]);
          if (j < i) out.gram[j][i] = path.narrow<Signal::gram>(conjugate(exact), gram_flags_[j]);
        });
    multiply<Sum, Width::kRows>(
        batch_.prefetcher, users, batch_.vectors, antennas,
        [&](Sum sum, int u, int n, int b) { return Width::plus(sum, in.h[u][b], in.y[n][b]); },
        [&](int u, int n, Sum sum) {
          const Complexes exact = Width::value(sum) * all(h_lsb * y_lsb);
          out.mrc[0][n * users + u] = path.narrow<Signal::mrc>(exact, batch_.flags(n)[u]);
        });
  }

  LAMAFD_BLOCK void send(Datapath& path, Products& own) {
    const int users = batch_.users;
    for (int i = 0; i < users; ++i) {
      for (int j = 0; j < users; ++j)
        own.gram[i][j] = link_.half(path, own.gram[i][j], j <= i, gram_flags_[i]);
    }
    for (int k = 0; k < batch_.vectors * users; ++k) {
      own.mrc[0][k] = link_.mrc(path, own.mrc[0][k], batch_.flags(0)[k]);
    }
  }

  LAMAFD_BLOCK void add_part(Datapath& path, bool last) {
    const int users = batch_.users;
    for (int i = 0; i < users; ++i) {
      for (int j = 0; j < users; ++j) {
        const Complexes sum = total_.gram[i][j] + part_.gram[i][j];
        total_.gram[i][j] = last ? path.narrow<Signal::gram>(sum, gram_flags_[i]) : sum;
      }
    }
    for (int k = 0; k < batch_.vectors * users; ++k) {
      const Complexes sum = total_.mrc[0][k] + part_.mrc[0][k];
      total_.mrc[0][k] = last ? path.narrow<Signal::mrc>(sum, batch_.flags(0)[k]) : sum;
    }
  }

  Batch& batch_;
  const Inputs& inputs_;
  const CompactLink link_;
  const bool pd_;
  const int clusters_;  // the active ones
  const int64_t *const firsts_, *const sizes_;
  Operands<Short> short_;
  Operands<Long> long_;
  Products total_, part_;
  std::vector<Flags> gram_flags_;  // by row
};
