// The second triangular product, L^-H times the quotients, back on the symbols' scale. Each row of
// L^-1 adds its part to the sums of all users up to its own.
//
// Holds: kFactorBanks channels' L^-1, and the users' sums.
#pragma once

#include "columns.hpp"
#include "rows.hpp"
#include "stage.hpp"

namespace lamafd {

struct BackwardSide {
  Flags flags;
  shift_t shift;
};

template <int kId>
void backward(hls::stream<FactorWord>& factor, hls::stream<Divided>& in, hls::stream<Solved>& out) {
#pragma HLS pipeline II = 1 style = flp
  using sum_t = Sum<Product<factor_t, quotient_t>, 2 * kUsers>;
  static Rows<Divided> rows;
  static Columns<kSolveLanes, Complex<sum_t>, BackwardSide> columns;

  const bool drains = columns.available() && has_room(out);
  const bool multiplies = rows.can_read(in) && columns.has_room();
  const bool stores = !factor.empty() && rows.has_room();
  LAMAFD_COUNT_TRIP("backward", kId, multiplies);

  if (drains) {
    const auto column = columns.take();
    Solved user;
    user.flags = column.side.flags;
    user.flags.saturated = column.saturated;
    user.biased = shifted<biased_t, kLeastScale, kMostShift>(column.sum, column.side.shift.to_int(),
                                                             user.flags.saturated);
    out.write(user);
  }
  if (multiplies) {
    const auto trip = rows.read(in);
    const Complex<quotient_t>& q = trip.own.quotient;
    Complex<sum_t> terms[kSolveLanes];
    for (int lane = 0; lane < kSolveLanes; ++lane) {
      const Complex<factor_t>& entry = trip.word.entries[lane];
      terms[lane] = {entry.re * q.re + entry.im * q.im, entry.re * q.im - entry.im * q.re};
    }
    columns.add(terms, {trip.own.flags, trip.word.shift}, trip.own.flags.saturated);
  }
  if (stores) rows.store(factor.read());
}

}  // namespace lamafd
