// Passes the data vectors on to z, and adds up each user's variances. A beat of an opening or a
// closing vector takes the sums away, as a beat of totals. A closing one has bad_frame if any
// vector of its allocation had, or if the opening one was lost.
//
// Holds: the sums, and what the allocation's vectors have shown so far.
#pragma once

#include "fusion.hpp"
#include "tones.hpp"

namespace lamafd {

// A closing vector and the next opening one find room while `report` divides.
constexpr int kTotalsDepth = 2 * kUserBeats + kSkewDepth;

template <int kId>
void sum_variances(hls::stream<Fused>& in, hls::stream<VarianceTotals>& totals,
                   hls::stream<ZBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static BeatRing<variance_sum_t> ring;
  static vector_count_t vectors = 0;
  static owner_t owner = 0;
  static bool empty = true, opened = false, bad = false;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("sum_variances", kId, true);

  const Fused fused = in.read();
  const bool tone = is_tone(fused.tag), opening = is_opening(fused.tag);
  const bool spoilt = !opening && (bad || !opened || owner_of(fused.tag) != owner);
  VarianceTotals total;
  Group<variance_sum_t> added;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
    total.sums[user_lane] = empty ? variance_sum_t(0) : ring.front().user[user_lane];
    added.user[user_lane] = total.sums[user_lane] + to_bits(fused.variance[user_lane]);
  }
  total.vectors = vectors;
  total.tag = fused.tag;
  total.bad_frame = fused.bad_frame || (layers_of(fused.tag) != 0 && spoilt);
  if (tone) {
    write_to(totals, total);
  } else {
    write_fused(out, fused);
  }

  ring.turn(added);
  bad = spoilt || fused.bad_frame;
  if (opening) owner = owner_of(fused.tag);
  if (!fused.last_user) return;
  empty = tone;
  vectors = tone ? vector_count_t(0) : vector_count_t(vectors + 1);
  if (tone) opened = opening;
}

}  // namespace lamafd
