// One cancelling pass after L-MMSE: z = x + A s, and the variance that it leaves, 2 W var.
//
// Holds: kCouplingBanks channels' A and W, kSolvingVectors vectors x that wait for L-MMSE, and two
// vectors' estimates.
#pragma once

#include "posterior.hpp"
#include "queue.hpp"
#include "stage.hpp"
#include "sweep.hpp"

namespace lamafd {

struct Estimates {
  Complex<z_t> z;
  tau_t tau;
  Flags flags;
  Matched matched;
};

inline Refined refined_row(const Estimates& own, const Complex<a_s_t>& a_s, const w_var_t& w_var) {
#pragma HLS inline
  Refined user;
  user.z = own.z;
  user.tau = own.tau;
  user.flags = own.flags;
  user.noise = own.matched.noise;
  user.spoilt = own.matched.spoilt;
  user.cancelled = {narrow<z_t>(own.matched.x.re + a_s.re, user.spoilt),
                    narrow<z_t>(own.matched.x.im + a_s.im, user.spoilt)};
  user.excess = shifted<excess_t, 1, 0>(narrow<interference_t>(w_var, user.spoilt), 0, user.spoilt);
  user.spoilt |= is_largest(user.excess);
  return user;
}

template <int kId>
void refine(hls::stream<MatrixWord>& new_matrix, hls::stream<Matched>& new_matched,
            hls::stream<Linear>& in, hls::stream<Refined>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Sweep<Estimates, kCouplingBanks> sweep;
  static Queue<Matched, kSolvingVectors * kUsers> matched;

  const bool sweeps = sweep.can_multiply() && has_room(out);
  const bool collects = !in.empty() && matched.available() && sweep.has_room_for_user();
  const bool stores = !new_matrix.empty() && sweep.has_room_for_word();
  const bool queues = !new_matched.empty() && matched.has_room();
  LAMAFD_COUNT_TRIP("refine", kId, sweeps);

  if (sweeps) {
    const auto row = sweep.multiply();
    if (row.complete) out.write(refined_row(row.own, row.a_s, row.w_var));
  }
  if (collects) {
    const Linear user = in.read();
    const Posterior found = posterior(user.z, user.rho, user.flags.label.modulation);
    sweep.collect({user.z, user.tau, user.flags, matched.pop()}, found.s, found.variance);
  }
  if (stores) sweep.store(new_matrix.read());
  if (queues) matched.push(new_matched.read());
}

}  // namespace lamafd
