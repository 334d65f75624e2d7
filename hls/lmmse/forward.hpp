// Forward substitution, as a product with the explicit inverse: D^-1 L^-1 m. Each entry of m is
// first scaled as `balance` scaled its row.
//
// Holds: kFactorBanks channels' L^-1, the scaled vector up to these rows, and their running sums.
#pragma once

#include "divide.hpp"
#include "rows.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void forward(hls::stream<FactorWord>& factor, hls::stream<Group<MrcBeat>>& in,
             hls::stream<Group<Divided>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using sum_t = Sum<Product<factor_t, scaled_t>, 2 * kUsers>;
  static Rows<MrcBeat> rows;
  static Rows<MrcBeat>::Words words;
  LAMAFD_RAMS(words);
  static Complex<scaled_t> vector[kSolveLanes][SolvePlace::kBeats];
#pragma HLS array_partition variable = vector complete dim = 0
  static Complex<sum_t> sums[kUsersPerBeat];
#pragma HLS array_partition variable = sums complete

  const bool multiplies = rows.can_read(in);
  const bool stores = !factor.empty() && rows.has_room();
  LAMAFD_COUNT_TRIP("forward", kId, multiplies);

  if (multiplies) {
    const auto trip = rows.read(words, in);
    const SolvePlace& place = trip.place;
    Group<Divided> results;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      const MrcBeat& user = trip.own.user[user_lane];
      const SolveWord& word = trip.words.user[user_lane];
      Divided& row = results.user[user_lane];
      row.flags = user.flags;
      bool& saturated = row.flags.saturated;
      const Complex<scaled_t> own =
          shifted<scaled_t, kLeastScale, kMostShift>(user.mrc, word.shift.to_int(), saturated);
      Complex<sum_t> beat_sum = {0, 0};
      for (int lane = 0; lane < kSolveLanes; ++lane) {
        if (lane >= lanes_of(user_lane) || lane > place.reach() + user_lane) continue;
        Complex<scaled_t>& m = vector[lane][place.beat()];
        if (lane % kUsersPerBeat == user_lane && lane == place.reach() + user_lane) m = own;
        const Complex<factor_t>& entry = word.entries[lane];
        beat_sum.re += entry.re * m.re - entry.im * m.im;
        beat_sum.im += entry.re * m.im + entry.im * m.re;
      }
      Complex<sum_t>& sum = sums[user_lane];
      sum.re = (place.row_starts() ? sum_t(0) : sum.re) + beat_sum.re;
      sum.im = (place.row_starts() ? sum_t(0) : sum.im) + beat_sum.im;
      const forward_t re = narrow<forward_t>(sum.re, saturated);
      const forward_t im = narrow<forward_t>(sum.im, saturated);
      row.quotient = {divide<quotient_t>(re, word.pivot, saturated),
                      divide<quotient_t>(im, word.pivot, saturated)};
    }
    if (place.row_ends()) write_to(out, results);
  }
  if (stores) rows.store(words, factor.read());
}

}  // namespace lamafd
