// Holds kFactorBanks channels' L^-1, and goes through it once for each vector, kSolveLanes entries
// a trip. Each row takes one beat of the vector.
#pragma once

#include "replay.hpp"
#include "triangle.hpp"

namespace lamafd {

static_assert(kSolveLanes % kSpreadLanes == 0,
              "kSpreadLanes must divide kSolveLanes, so that whole beats of L^-1 fill a word");

struct SolveWord {
  Complex<factor_t> entries[kSolveLanes];  // 0 past the diagonal
  Divisor pivot;
  shift_t shift;
};

template <class Beat>
class Rows {
 public:
  struct Trip {
    SolveWord word;
    Beat own;  // this row's
    Triangle<kSolveLanes> place;
  };

  bool has_room() const { return words_.has_room(); }
  bool can_read(hls::stream<Beat>& in) const {
    return words_.available() && (!place_.row_starts() || !in.empty());
  }

  void store(const FactorWord& beat) {
#pragma HLS inline
#pragma HLS aggregate variable = stored_
#pragma HLS reset variable = stored_ off
    for (int lane = 0; lane < kSolveLanes; ++lane) {
      if (slot_ == 0) filling_.entries[lane] = {0, 0};
      if (slot_ == lane / kSpreadLanes) filling_.entries[lane] = beat.entries[lane % kSpreadLanes];
    }
    filling_.pivot = beat.pivot;
    filling_.shift = beat.note.shift;
    if (step<kSolveLanes / kSpreadLanes>(slot_) || new_place_.row_ends()) {
      stored_[words_.write()] = filling_;
      slot_ = 0;
    }
    new_place_.step();
  }

  Trip read(hls::stream<Beat>& in) {
#pragma HLS inline
    if (place_.row_starts()) own_ = in.read();
    const Trip trip = {stored_[words_.read(own_.flags.last)], own_, place_};
    place_.step();
    return trip;
  }

 private:
  using Words = Replay<triangle_words(kSolveLanes), kFactorBanks>;

  Triangle<kSpreadLanes> new_place_;
  Index<kSolveLanes / kSpreadLanes> slot_ = 0;
  SolveWord filling_;
  Words words_;
  SolveWord stored_[Words::kDepth];
  Triangle<kSolveLanes> place_;
  Beat own_;
};

}  // namespace lamafd
