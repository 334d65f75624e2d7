// The posterior mean and variance of each user's QAM symbol, from z and rho, for any equalizer.
#pragma once

#include "rotation.hpp"

class Denoiser {
 public:
  Denoiser(const Job& job, Batch& batch, Rotation& rotation)
      : batch_(batch),
        rotation_(rotation),
        most_code_(job.integer("most_code")),
        table_size_(job.integer("denoiser_entries")),
        log_rho_fraction_(job.integer("log_rho_fraction")),
        log_rho_offset_(job.integer("log_rho_offset")),
        table_(job.array<int64_t>("denoiser_table")),
        parts_(batch.users),
        addresses_(batch.tiles()),
        entries_(batch.tiles()) {}

  // The modulations' tables lie in a row, largest first, each half as long as the one before.
  void choose(const Words* modulations) {
    const int both = table_size_ + table_size_ / ((2 << most_code_) - 1);
    for (int u = 0; u < batch_.users; ++u) {
      const Words shift = most_code_ - modulations[u];
      parts_[u] = {shift, both - (both >> shift)};
    }
  }

  // Calls step(tile, mean, variance, elements...) for each tile. The variance is the exact sum over
  // both dimensions.
  template <class Step, class... Elements>
  void pass(Datapath& path, const Equalized* estimates, Step step, Elements*... by_tile) {
    const Equalized* upright = rotation_.turned_back<false>(path, estimates);
    find_addresses(path, upright);
    look_up();
    const double s_lsb = path.format(Signal::s).lsb, var_lsb = path.format(Signal::var).lsb;
    batch_.pass(
        [&](Tile at, const Equalized& estimate, const Entries& found, Elements&... elements) {
          const Complexes mean = {
              with_sign_of(estimate.z.re, reals_of(found.re & UINT32_MAX) * s_lsb),
              with_sign_of(estimate.z.im, reals_of(found.im & UINT32_MAX) * s_lsb)};
          step(at, rotation_.turned_forward(path, at, mean),
               reals_of((found.re + found.im) >> 32) * var_lsb, elements...);
        },
        upright, entries_.data(), by_tile...);
  }

 private:
  struct TablePart {
    Words shift, first_entry;
  };

  struct Addresses {
    Words re, im;
  };

  struct Entries {
    Bits re, im;  // the variance's integer above the mean's, 32 bits each
  };

  // From whole numbers of 0 to 2^52, which fit a double's mantissa as they are.
  static Reals reals_of(Bits whole) { return Reals(whole | Bits(all(0x1p52))) - 0x1p52; }

  void find_addresses(const Datapath& path, const Equalized* estimates) {
    const Format sizes = path.format(Signal::magnitude), logarithms = path.format(Signal::log_rho);
    const int steps = sizes.most * sizes.per_lsb + 1, top = logarithms.most * logarithms.per_lsb;
    const int fraction = log_rho_fraction_, offset = log_rho_offset_;
    const Reals least_rho = all(1.0 / (1 << offset));
    batch_.pass(
        [&](Tile at, const Equalized& estimate, Addresses& addresses) {
          // A double's top bits are its logarithm.
          const Bits bits = Bits(at_least(estimate.rho, least_rho)) >> (52 - fraction);
          const Words log_rho =
              __builtin_convertvector(bits - ((1023 - offset) << fraction), Words);
          const Words row = (log_rho < top ? log_rho : top) * steps;
          const TablePart& own = parts_[at.user];
          const auto address = [&](Reals z) {
            const Words size = words_of(at_most(magnitude(z), all(sizes.most)) * sizes.per_lsb);
            return own.first_entry + ((row + size) >> own.shift);
          };
          addresses = {address(estimate.z.re), address(estimate.z.im)};
        },
        estimates, addresses_.data());
  }

  // Gather instructions are slow on many processors, and plain loads in a loop are not.
  void look_up() {
    const int64_t* table = table_;
    const int32_t* addresses = reinterpret_cast<const int32_t*>(addresses_.data());
    int64_t* entries = reinterpret_cast<int64_t*>(entries_.data());
    const int count = 2 * kLanes * batch_.count * batch_.users;
#pragma GCC unroll 16
    for (int i = 0; i < count; ++i) {
      entries[i] = table[addresses[i]];
      asm("" : "+r"(entries));  // keeps the compiler from gathering after all
    }
  }

  Batch& batch_;
  Rotation& rotation_;
  const int most_code_, table_size_, log_rho_fraction_, log_rho_offset_;
  const int64_t* const table_;
  std::vector<TablePart> parts_;  // by user
  std::vector<Addresses> addresses_;
  std::vector<Entries> entries_;
};
