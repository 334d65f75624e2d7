// A Replay for each user of a beat, in the stage's `Words`. It takes a channel one user's row after
// another, and gives the rows of a beat's users side by side. The rows of one beat must have
// equally many words. The places past the last user hold 0.
#pragma once

#include "replay.hpp"
#include "types.hpp"

namespace lamafd {

template <class T, int kWords, int kBanks>
class Seats {
 public:
  using Words = T[kUsersPerBeat][kWords * kBanks];

  bool has_room() const {
#pragma HLS inline
    bool room = true;
    for (int seat = 0; seat < kUsersPerBeat; ++seat)
      room &= !chosen(seat) || places_[seat].has_room();
    return room;
  }

  bool available() const {
#pragma HLS inline
    bool all = true;
    for (int seat = 0; seat < kUsersPerBeat; ++seat) all &= places_[seat].available();
    return all;
  }

  void store(Words& words, const T& word, bool row_ends = true) {
#pragma HLS inline
#pragma HLS array_partition variable = places_ complete
    for (int seat = 0; seat < kUsersPerBeat; ++seat) {
      if (chosen(seat)) words[seat][places_[seat].write()] = empty(seat) ? zero<T>() : word;
    }
    if (!row_ends) return;
    step<kUsersPerBeat>(filling_);
    if (step<kUsers>(user_)) filling_ = 0;
  }

  // `release` counts on a channel's last word.
  Group<T> read(const Words& words, bool release) {
#pragma HLS inline
    Group<T> rows;
    for (int seat = 0; seat < kUsersPerBeat; ++seat) {
      rows.seat[seat] = words[seat][places_[seat].read(release)];
    }
    return rows;
  }

 private:
  bool empty(int seat) const { return is_empty<kUsersPerBeat>(seat, user_ == kUsers - 1); }
  bool chosen(int seat) const { return filling_ == seat || empty(seat); }

  Replay<kWords, kBanks> places_[kUsersPerBeat];
  Index<kUsers> user_ = 0;
  Index<kUsersPerBeat> filling_ = 0;
};

}  // namespace lamafd
