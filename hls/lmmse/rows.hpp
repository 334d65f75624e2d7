// Stores kFactorBanks channels' L^-1, and goes through it once for each vector, kSolveLanes entries
// a trip, for the rows of a beat's users at once. Each such group of rows consumes one beat of the
// vector.
#pragma once

#include "lane_replay.hpp"
#include "triangle.hpp"

namespace lamafd {

static_assert(kSolveLanes % kSpreadLanes == 0,
              "kSpreadLanes must divide kSolveLanes, so that whole beats of L^-1 fill a word");
static_assert(kSolveLanes % kUsersPerBeat == 0,
              "kUsersPerBeat must divide kSolveLanes, so that a beat's rows end in the same word");

using SolvePlace = Triangle<kSolveLanes, kUsersPerBeat>;

// Entries beyond the longest row that a user lane serves are always 0, and need no multipliers.
constexpr int lanes_of(int user_lane) {
  return smaller(kSolveLanes, kUsers - (kUsers - 1 - user_lane) % kUsersPerBeat);
}

struct SolveWord {
  Complex<factor_t> entries[kSolveLanes];  // 0 past the diagonal
  Divisor pivot;
  shift_t shift;
};

template <class User>
class Rows {
  using Channels = LaneReplay<SolveWord, triangle_words(kSolveLanes), kFactorBanks>;

 public:
  using Words = Channels::Words;  // the stage's RAMs
  using Beat = Group<User>;
  struct Trip {
    Group<SolveWord> words;
    Beat own;  // these rows'
    SolvePlace place;
  };

  bool has_room() const { return channels_.has_room(); }
  bool can_read(hls::stream<Beat>& in) const {
    return channels_.available() && (!place_.row_starts() || !in.empty());
  }

  void store(Words& words, const FactorWord& beat) {
#pragma HLS inline
#pragma HLS aggregate variable = filling_
    for (int lane = 0; lane < kSolveLanes; ++lane) {
      if (piece_ == 0) filling_.entries[lane] = {0, 0};
      if (piece_ == lane / kSpreadLanes) filling_.entries[lane] = beat.entries[lane % kSpreadLanes];
    }
    filling_.pivot = beat.pivot;
    filling_.shift = beat.note.shift;
    if (step<kSolveLanes / kSpreadLanes>(piece_) || new_place_.row_ends()) {
      channels_.store(words, filling_, new_place_.row_ends());
      piece_ = 0;
    }
    new_place_.step();
  }

  Trip read(const Words& words, hls::stream<Beat>& in) {
#pragma HLS inline
#pragma HLS aggregate variable = own_
    if (place_.row_starts()) own_ = in.read();
    const Trip trip = {channels_.read(words, own_.user[0].flags.last), own_, place_};
    place_.step();
    return trip;
  }

 private:
  Triangle<kSpreadLanes> new_place_;
  Index<kSolveLanes / kSpreadLanes> piece_ = 0;
  SolveWord filling_;
  Channels channels_;
  SolvePlace place_;
  Group<User> own_;
};

}  // namespace lamafd
