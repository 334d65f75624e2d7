// A width converter: splits each beat of a link into the equalizer's beats, which have fewer users.
//
// Holds: the link's beat, and the position in it and in the vector.
#pragma once

#include "stage.hpp"

namespace lamafd {

// A beat has kWidth bits. A beat of the link has kCount of them, and a vector has kItems.
template <int kId, int kWidth, int kCount, int kItems, class T>
void downsize(hls::stream<LinkGroup<T>>& in, hls::stream<Group<T>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kLinkUsers == kCount * kUsersPerBeat, "kUsersPerBeat must divide kLinkUsers");
  static LinkGroup<T> word;
#pragma HLS aggregate variable = word
  static Index<kCount> piece = 0;
  static Index<kItems> beat = 0;
  if (piece == 0 && in.empty()) return;
  LAMAFD_COUNT_TRIP("scatter", kId, true);

  if (piece == 0) word = in.read();
  Group<T> users;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
    users.user[user_lane] = word.user[piece * kUsersPerBeat + user_lane];
  }
  write_to(out, users);
  step<kCount>(piece);
  if (step<kItems>(beat)) piece = 0;
}

}  // namespace lamafd
