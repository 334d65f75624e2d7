// Soft interference cancellation, in each LAMA iteration after the first:
// z = x + A s + v and tau = noise + W var.
// The Onsager term is v = b (z - s), with z and s of the iteration before, and b = rho W var.
//
// Holds: kMatrixBanks channels' A and W, two vectors' beliefs, and the running sums of a beat's
// rows.
#pragma once

#include "damp.hpp"
#include "precision.hpp"
#include "stage.hpp"
#include "sweep.hpp"

namespace lamafd {

inline Estimate finish_row(const Belief& own, const Complex<a_s_t>& a_s, const w_var_t& w_var) {
#pragma HLS inline
  Estimate estimate;
  estimate.flags = own.flags;
  bool& saturated = estimate.flags.saturated;
  const interference_t interference = narrow<interference_t>(w_var, saturated);
  const b_t b = narrow<b_t>(interference * own.rho), cap = from_bits<b_t>(kBCap);
  const Complex<v_t> v =
      damp(scale<v_t>(own.residual, b < cap ? b : cap, saturated), own.history.v);
  // W is linear, so damping W var does the job of damping var.
  estimate.history.v = v;
  estimate.history.interference = damp(interference, own.history.interference);
  estimate.z = {narrow<z_t>(own.x.re + a_s.re + v.re, saturated),
                narrow<z_t>(own.x.im + a_s.im + v.im, saturated)};
  estimate.rho = precision(own.noise, estimate.history.interference, saturated);
  estimate.s = own.s;
  estimate.x = own.x;
  estimate.noise = own.noise;
  return estimate;
}

template <int kId, int kNominalW>
void cancel(hls::stream<MatrixWord>& new_matrix, hls::stream<Group<Belief>>& in,
            hls::stream<Group<Estimate>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using Rows = Sweep<Belief, kMatrixBanks, kNominalW>;
  static Rows sweep;
  static typename Rows::MatrixWords matrices;
  LAMAFD_RAMS(matrices);
  static typename Rows::OwnWords own;
  LAMAFD_RAMS(own);
  static typename Rows::MomentWords moments;
  LAMAFD_RAMS(moments);

  const bool sweeps = sweep.can_multiply();
  const bool collects = !in.empty() && sweep.has_room_for_users();
  const bool stores = !new_matrix.empty() && sweep.has_room_for_word();
  LAMAFD_COUNT_TRIP("cancel", kId, sweeps || collects || stores);

  if (sweeps) {
    sweep.multiply(matrices, own, moments, out,
                   [](const auto&... row) { return finish_row(row...); });
  }
  if (collects) {
    const Group<Belief> beliefs = in.read();
    Group<typename Rows::User> users;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      const Belief& user = beliefs.user[user_lane];
      users.user[user_lane] = {user, {user.s, user.variance}};
    }
    sweep.collect(own, moments, users);
  }
  if (stores) sweep.store(matrices, new_matrix.read());
}

}  // namespace lamafd
