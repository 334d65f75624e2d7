// One pass of soft parallel interference cancellation after L-MMSE: z = x + A s, and the variance
// of the residual interference, 2 W var.
//
// Holds: kCouplingBanks channels' A and W, and two vectors' estimates.
#pragma once

#include "posterior.hpp"
#include "stage.hpp"
#include "sweep.hpp"

namespace lamafd {

// x waits in its stream for L-MMSE's estimate of the same vector.
constexpr int kMatchedDepth = kSolvingVectors * kUserBeats + kStreamDepth;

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
  user.unusable = own.matched.unusable;
  user.cancelled = {narrow<z_t>(own.matched.x.re + a_s.re, user.unusable),
                    narrow<z_t>(own.matched.x.im + a_s.im, user.unusable)};
  user.excess =
      shifted<excess_t, 1, 0>(narrow<interference_t>(w_var, user.unusable), 0, user.unusable);
  user.unusable |= is_largest(user.excess);
  return user;
}

template <int kId>
void refine(hls::stream<MatrixWord>& new_matrix, hls::stream<Group<Matched>>& matched,
            hls::stream<Group<Linear>>& in, hls::stream<Group<Refined>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using Rows = Sweep<Estimates, kCouplingBanks>;
  static Rows sweep;
  static Rows::MatrixWords matrices;
  LAMAFD_RAMS(matrices);
  static Rows::OwnWords own;
  LAMAFD_RAMS(own);
  static Rows::MomentWords moments;
  LAMAFD_RAMS(moments);

  const bool sweeps = sweep.can_multiply();
  const bool collects = !in.empty() && !matched.empty() && sweep.has_room_for_users();
  const bool stores = !new_matrix.empty() && sweep.has_room_for_word();
  LAMAFD_COUNT_TRIP("refine", kId, sweeps);

  if (sweeps) {
    sweep.multiply(matrices, own, moments, out,
                   [](const auto&... row) { return refined_row(row...); });
  }
  if (collects) {
    const Group<Linear> linear = in.read();
    const Group<Matched> waited = matched.read();
    Group<Rows::User> users;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      const Linear& user = linear.user[user_lane];
      const Posterior found = posterior(user.z, user.rho, user.flags);
      users.user[user_lane] = {{user.z, user.tau, user.flags, waited.user[user_lane]},
                               {found.s, found.variance}};
    }
    sweep.collect(own, moments, users);
  }
  if (stores) sweep.store(matrices, new_matrix.read());
}

}  // namespace lamafd
