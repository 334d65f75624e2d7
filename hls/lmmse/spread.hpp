// The diagonal of the inverse K = (G + N0 I)^-1: the sum of |L^-1|^2 / pivot down each column. From
// it come each user's bias correction and error variance.
// L-MMSE has mu = 1 - N0 diag(K), unbias = 1/mu and tau = (1 - mu)/mu. ZF has tau = N0 diag(K).
//
// Holds: the columns' sums, and their rows' notes.
#pragma once

#include "columns.hpp"
#include "divide.hpp"
#include "reciprocal.hpp"
#include "stage.hpp"

namespace lamafd {

struct SpreadSide {
  Note note;
  bool broken;
};

inline Reliability reliability_of(const spread_t& diagonal, const SpreadSide& side,
                                  bool saturated) {
#pragma HLS inline
  const Note& note = side.note;
  const shortfall_t shortfall = narrow<shortfall_t>(diagonal * note.loading);
  bool heard = !is_largest(diagonal) && !side.broken && !note.silent;
  unbias_t gain = from_bits<unbias_t>(kUnbiasOne);
  if (kRegularised) {
    const shortfall_t mu = narrow<shortfall_t>(ap_ufixed<1, 1>(1) - shortfall);
    gain = narrow<unbias_t>(Reciprocal<shortfall_t>(mu).exact());
    heard &= !is_largest(gain);  // so faint that z would stay biased
  }

  Reliability user;
  user.label = note.label;
  user.bad_frame = note.bad_frame;
  const bool ill_conditioned = to_bits(diagonal) >= kIllConditionedSpread && !note.silent;
  user.saturated = saturated || side.broken || ill_conditioned;
  user.unbias = heard ? gain : unbias_t(0);
  const tau_t tau = narrow<tau_t>(shortfall * user.unbias, user.saturated);
  user.tau = is_zero(user.unbias) ? tau : at_least_one_lsb(tau);
  user.rho = narrow<rho_t>(Reciprocal<tau_t>(user.tau).exact());
  return user;
}

template <int kId>
void spread(hls::stream<FactorWord>& in, hls::stream<Reliability>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using sum_t = Sum<spread_t, kUsers>;
  static Columns<kSpreadLanes, 1, sum_t, SpreadSide> columns;

  const bool adds = !in.empty() && columns.has_room();
  const bool drains = columns.available();
  LAMAFD_COUNT_TRIP("spread", kId, adds || drains);

  if (drains) {
    const auto user = columns.take();
    write_to(out, reliability_of(narrow<spread_t>(user.sums[0]), user.side, user.saturated));
  }
  if (adds) {
    const FactorWord word = in.read();
    sum_t terms[kSpreadLanes];
    bool ignored = false;  // the user is then flagged anyway, by its large diag(K)
    for (int lane = 0; lane < kSpreadLanes; ++lane) {
      const rough_t re = narrow<rough_t>(word.entries[lane].re);
      const rough_t im = narrow<rough_t>(word.entries[lane].im);
      terms[lane] = divide<spread_t>(narrow<energy_t>(re * re + im * im), word.pivot, ignored);
    }
    columns.add(terms, {word.note, word.broken}, word.saturated);
  }
}

}  // namespace lamafd
