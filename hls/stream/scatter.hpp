// Cuts the beats of a link, which in PD may have more users, into those of the equalizer.
//
// Holds: the link's beat, and the place in it and in the vector.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId, class T>
void scatter(hls::stream<LinkGroup<T>>& in, hls::stream<Group<T>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kLinkUsers % kUsersPerBeat == 0, "kUsersPerBeat must divide kLinkUsers");
  static LinkGroup<T> word;
#pragma HLS aggregate variable = word
  static Index<kLinkUsers / kUsersPerBeat> slot = 0;
  static Index<kUserBeats> beat = 0;
  if (slot == 0 && in.empty()) return;
  LAMAFD_COUNT_TRIP("scatter", kId, true);

  if (slot == 0) word = in.read();
  Group<T> users;
  for (int seat = 0; seat < kUsersPerBeat; ++seat) {
    users.seat[seat] = word.seat[slot * kUsersPerBeat + seat];
  }
  write_to(out, users);
  step<kLinkUsers / kUsersPerBeat>(slot);
  if (step<kUserBeats>(beat)) slot = 0;
}

}  // namespace lamafd
