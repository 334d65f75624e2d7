// The first triangular product, D^-1 L^-1 m, with m on the matrix's scale. One row after another.
//
// Holds: kFactorBanks channels' L^-1, the scaled vector up to this row, and the row's running sum.
#pragma once

#include "divide.hpp"
#include "rows.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId>
void forward(hls::stream<FactorWord>& factor, hls::stream<MrcBeat>& in, hls::stream<Divided>& out) {
#pragma HLS pipeline II = 1 style = flp
  using sum_t = Sum<Product<factor_t, scaled_t>, 2 * kUsers>;
  static Rows<MrcBeat> rows;
  static Complex<scaled_t> vector[kSolveLanes][Triangle<kSolveLanes>::kBeats];
#pragma HLS array_partition variable = vector complete dim = 0
  static Complex<sum_t> sum;

  const bool multiplies = rows.can_read(in) && has_room(out);
  const bool stores = !factor.empty() && rows.has_room();
  LAMAFD_COUNT_TRIP("forward", kId, multiplies);

  if (multiplies) {
    const auto trip = rows.read(in);
    Divided row;
    row.flags = trip.own.flags;
    bool& saturated = row.flags.saturated;
    const Complex<scaled_t> own = shifted<scaled_t, kLeastScale, kMostShift>(
        trip.own.mrc, trip.word.shift.to_int(), saturated);
    Complex<sum_t> beat_sum = {0, 0};
    for (int lane = 0; lane < kSolveLanes; ++lane) {
      if (lane > trip.place.reach()) continue;
      Complex<scaled_t>& m = vector[lane][trip.place.beat()];
      if (lane == trip.place.reach()) m = own;
      const Complex<factor_t>& entry = trip.word.entries[lane];
      beat_sum.re += entry.re * m.re - entry.im * m.im;
      beat_sum.im += entry.re * m.im + entry.im * m.re;
    }
    sum.re = (trip.place.row_starts() ? sum_t(0) : sum.re) + beat_sum.re;
    sum.im = (trip.place.row_starts() ? sum_t(0) : sum.im) + beat_sum.im;
    if (trip.place.row_ends()) {
      const forward_t re = narrow<forward_t>(sum.re, saturated);
      const forward_t im = narrow<forward_t>(sum.im, saturated);
      row.quotient = {divide<quotient_t>(re, trip.word.pivot, saturated),
                      divide<quotient_t>(im, trip.word.pivot, saturated)};
      out.write(row);
    }
  }
  if (stores) rows.store(factor.read());
}

}  // namespace lamafd
