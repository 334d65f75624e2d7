// The posterior mean and variance of each user's QAM symbol, from z and rho, for any equalizer.
#pragma once

#include "chunk.hpp"

class Denoiser {
 public:
  Denoiser(const Job& job, Chunk& chunk)
      : chunk_(chunk),
        most_code_(job.integer("most_code")),
        table_size_(job.integer("denoiser_entries")),
        log_rho_fraction_(job.integer("log_rho_fraction")),
        log_rho_offset_(job.integer("log_rho_offset")),
        table_(job.array<int64_t>("denoiser_table")),
        parts_(chunk.groups),
        addresses_(chunk.tiles()),
        entries_(chunk.tiles()) {}

  // The modulations' tables lie in a row, largest first, each half as long as the one before.
  void choose(const Address* modulations) {
    const int both = table_size_ + table_size_ / ((2 << most_code_) - 1);
    for (int group = 0; group < chunk_.groups; ++group) {
      const Address shift = most_code_ - modulations[group];
      parts_[group] = {shift, both - (both >> shift)};
    }
  }

  // Calls step(tile, estimate, mean, variance, elements...) for each tile. The variance is the
  // exact sum over both dimensions.
  template <class Step, class... Elements>
  void pass(const Datapath& path, const Equalized* estimates, Step step, Elements*... by_tile) {
    find_addresses(path, estimates);
    look_up();
    const double s_lsb = path.format(Signal::s).lsb, var_lsb = path.format(Signal::var).lsb;
    chunk_.pass(
        [&](Tile at, const Equalized& estimate, const Entries& found, Elements&... elements) {
          const Complexes mean = {
              with_sign_of(estimate.z.re, reals_of(found.re & UINT32_MAX) * s_lsb),
              with_sign_of(estimate.z.im, reals_of(found.im & UINT32_MAX) * s_lsb)};
          step(at, estimate, mean, reals_of((found.re + found.im) >> 32) * var_lsb, elements...);
        },
        estimates, entries_.data(), by_tile...);
  }

 private:
  struct TablePart {
    Address shift, first_entry;
  };

  struct Addresses {
    Address re, im;
  };

  struct Entries {
    Bits re, im;  // the variance's integer above the mean's, 32 bits each
  };

  void find_addresses(const Datapath& path, const Equalized* estimates) {
    const Format sizes = path.format(Signal::magnitude), logarithms = path.format(Signal::log_rho);
    const int steps = sizes.most * sizes.per_lsb + 1, top = logarithms.most * logarithms.per_lsb;
    const int fraction = log_rho_fraction_, offset = log_rho_offset_;
    const Reals least_rho = all(1.0 / (1 << offset));
    chunk_.pass(
        [&](Tile at, const Equalized& estimate, Addresses& addresses) {
          // A double's top bits are its logarithm.
          const Bits bits = Bits(at_least(estimate.rho, least_rho)) >> (52 - fraction);
          const Address log_rho =
              __builtin_convertvector(bits - ((1023 - offset) << fraction), Address);
          const Address row = (log_rho < top ? log_rho : top) * steps;
          const TablePart& own = parts_[at.group];
          const auto address = [&](Reals z) {
            const Address size = address_of(at_most(magnitude(z), all(sizes.most)) * sizes.per_lsb);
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
    const int count = 2 * kLanes * chunk_.count * chunk_.groups;
#pragma GCC unroll 16
    for (int i = 0; i < count; ++i) {
      entries[i] = table[addresses[i]];
      asm("" : "+r"(entries));  // keeps the compiler from gathering after all
    }
  }

  Chunk& chunk_;
  const int most_code_, table_size_, log_rho_fraction_, log_rho_offset_;
  const int64_t* const table_;
  std::vector<TablePart> parts_;  // by group
  std::vector<Addresses> addresses_;
  std::vector<Entries> entries_;
};
