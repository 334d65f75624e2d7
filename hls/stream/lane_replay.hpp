// A Replay for each user of a beat, in the stage's `Words`. It takes a channel one user's row after
// another, and gives the rows of a beat's users side by side. The rows of one beat must have
// equally many words. User lanes past the last user are 0.
#pragma once

#include "replay.hpp"
#include "types.hpp"

namespace lamafd {

template <class T, int kWords, int kBanks>
class LaneReplay {
 public:
  using Words = T[kUsersPerBeat][kWords * kBanks];

  bool has_room() const {
#pragma HLS inline
    bool room = true;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane)
      room &= !chosen(user_lane) || addresses_[user_lane].has_room();
    return room;
  }

  bool available() const {
#pragma HLS inline
    bool all = true;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane)
      all &= addresses_[user_lane].available();
    return all;
  }

  void store(Words& words, const T& word, bool row_ends = true) {
#pragma HLS inline
#pragma HLS array_partition variable = addresses_ complete
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      if (chosen(user_lane))
        words[user_lane][addresses_[user_lane].write()] = empty(user_lane) ? zero<T>() : word;
    }
    if (!row_ends) return;
    step<kUsersPerBeat>(filling_);
    if (step<kUsers>(user_)) filling_ = 0;
  }

  // `release` is read only with a channel's last word.
  Group<T> read(const Words& words, bool release) {
#pragma HLS inline
    Group<T> rows;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      rows.user[user_lane] = words[user_lane][addresses_[user_lane].read(release)];
    }
    return rows;
  }

 private:
  bool empty(int user_lane) const {
    return is_empty<kUsersPerBeat>(user_lane, user_ == kUsers - 1);
  }
  bool chosen(int user_lane) const { return filling_ == user_lane || empty(user_lane); }

  Replay<kWords, kBanks> addresses_[kUsersPerBeat];
  Index<kUsers> user_ = 0;
  Index<kUsersPerBeat> filling_ = 0;
};

}  // namespace lamafd
