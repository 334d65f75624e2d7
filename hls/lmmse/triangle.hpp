// An address generator that walks a lower triangle kRows rows at a time, in words of kLanes
// entries. A row ends with its diagonal. Its outputs are those of the first row, and hold for all
// as long as kRows divides kLanes.
#pragma once

#include "types.hpp"

namespace lamafd {

constexpr int kMostShift = (1 << shift_t::width) - 1;

// The words of a lower triangle, for one user lane.
constexpr int triangle_words(int lanes) {
  int words = 0;
  for (int row = 0; row < kUsers; row += kUsersPerBeat) words += row / lanes + 1;
  return words;
}

template <int kLanes, int kRows = 1>
class Triangle {
 public:
  static constexpr int kBeats = ceil_div(kUsers, kLanes);

  explicit Triangle(int first_row = 0) : row_(first_row), reach_(first_row), beat_(0) {}

  int row() const { return row_; }
  int beat() const { return beat_; }
  int column(int lane) const { return beat_ * kLanes + lane; }
  int reach() const { return reach_; }  // the diagonal's lane, also if it lies past this word
  bool row_starts() const { return beat_ == 0; }
  bool row_ends() const { return reach_ < kLanes; }
  bool last_row() const { return row_ == (kUsers - 1) / kRows * kRows; }
  bool last() const { return row_ends() && last_row(); }

  // True when it starts again.
  bool step() {
#pragma HLS inline
    const bool ends = last();
    if (row_ends()) {
      *this = Triangle(ends ? 0 : row() + kRows);
    } else {
      reach_ -= kLanes;
      ++beat_;
    }
    return ends;
  }

 private:
  Index<kUsers> row_, reach_;
  Index<kBeats> beat_;
};

template <int kLanes>
struct Entries {
  Complex<factor_t> lane[kLanes];
};

}  // namespace lamafd
