// Back substitution, as a product with the explicit inverse: L^-H times the output of `forward`,
// with the equilibration undone. Each row of L^-1 contributes to all users up to its own.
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
void backward(hls::stream<FactorWord>& factor, hls::stream<Group<Divided>>& in,
              hls::stream<Group<Solved>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using sum_t = Sum<Product<factor_t, quotient_t>, 2 * kUsers>;
  static Rows<Divided> rows;
  static Rows<Divided>::Words words;
  LAMAFD_RAMS(words);
  static Columns<kSolveLanes, kUsersPerBeat, Complex<sum_t>, Group<BackwardSide>> columns;

  const bool drains = columns.available();
  const bool multiplies = rows.can_read(in) && columns.has_room();
  const bool stores = !factor.empty() && rows.has_room();
  LAMAFD_COUNT_TRIP("backward", kId, multiplies);

  if (drains) {
    const auto column = columns.take();
    Group<Solved> users;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      const BackwardSide& side = column.side.user[user_lane];
      Solved& user = users.user[user_lane];
      user.flags = side.flags;
      user.flags.saturated = column.saturated;
      user.biased = shifted<biased_t, kLeastScale, kMostShift>(
          column.sums[user_lane], side.shift.to_int(), user.flags.saturated);
    }
    write_to(out, users);
  }
  if (multiplies) {
    const auto trip = rows.read(words, in);
    Complex<sum_t> terms[kSolveLanes];
    for (int lane = 0; lane < kSolveLanes; ++lane) terms[lane] = {0, 0};
    Group<BackwardSide> sides;
    bool saturated = false;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      const Divided& row = trip.own.user[user_lane];
      const Complex<quotient_t>& q = row.quotient;
      for (int lane = 0; lane < kSolveLanes; ++lane) {
        if (lane >= lanes_of(user_lane)) continue;
        const Complex<factor_t>& entry = trip.words.user[user_lane].entries[lane];
        terms[lane].re += entry.re * q.re + entry.im * q.im;
        terms[lane].im += entry.re * q.im - entry.im * q.re;
      }
      sides.user[user_lane] = {row.flags, trip.words.user[user_lane].shift};
      saturated |= row.flags.saturated;
    }
    columns.add(terms, sides, saturated);
  }
  if (stores) rows.store(words, factor.read());
}

}  // namespace lamafd
