// One of LAMA's later iterations: z = x + A s + v and tau = noise + W var, where
// v = b (z - s) of the last iteration and b = rho W var. It collects a vector's beliefs while it
// sweeps the matrix for the vector before, one row for each user, kLamaLanes columns a trip.
//
// Holds: kMatrixBanks channels' A and W, two vectors' beliefs, and the running sums of one row.
#pragma once

#include "damp.hpp"
#include "precision.hpp"
#include "replay.hpp"
#include "stage.hpp"

namespace lamafd {

static_assert(kLamaLanes >= 1, "an iteration needs at least one lane");

using a_s_t = Sum<Product<a_t, s_t>, 2 * kUsers>;
using w_var_t = Sum<Product<w_t, var_t>, kUsers>;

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
void cancel(hls::stream<MatrixWord>& new_matrix, hls::stream<Belief>& in,
            hls::stream<Estimate>& out) {
#pragma HLS pipeline II = 1 style = flp
  static_assert(fits<w_t>(kNominalW), "kNominalW must be the bits of a w_t");
  constexpr int kBeats = ceil_div(kUsers, kLamaLanes);
  using Matrices = Replay<kUsers * kBeats, kMatrixBanks>;
  static Matrices matrices;
  static MatrixWord matrix[Matrices::kDepth];
#pragma HLS aggregate variable = matrix
#pragma HLS reset variable = matrix off
  // Two banks of beliefs. s and var are kept once more, by lane, for the inner products.
  static Belief own[2][kUsers];
#pragma HLS aggregate variable = own
#pragma HLS reset variable = own off
  static Complex<s_t> s[kLamaLanes][2][kBeats];
#pragma HLS array_partition variable = s complete dim = 1
#pragma HLS reset variable = s off
  static var_t var[kLamaLanes][2][kBeats];
#pragma HLS array_partition variable = var complete dim = 1
#pragma HLS reset variable = var off
  static Index<kUsers> in_user = 0, row = 0;
  static Index<kBeats> beat = 0;
  static Index<2> write_bank = 0, read_bank = 0;
  static Index<3> full_banks = 0;
  static Complex<a_s_t> a_s;
  static w_var_t w_var;
  if (!has_room(out)) return;

  const bool sweeps = full_banks != 0 && matrices.available();
  const bool collects = !in.empty() && full_banks != 2;
  const bool stores = !new_matrix.empty() && matrices.has_room();
  LAMAFD_COUNT_TRIP("cancel", kId, sweeps || collects || stores);

  if (sweeps) {
    const Belief user = own[read_bank][row];
    const MatrixWord word = matrix[matrices.read(user.flags.last)];
    Complex<a_s_t> beat_a_s = {0, 0};
    w_var_t beat_w_var = 0;
    for (int lane = 0; lane < kLamaLanes; ++lane) {
      if (beat * kLamaLanes + lane >= kUsers) continue;
      const Complex<a_t>& a = word.a[lane];
      const Complex<s_t> mean = s[lane][read_bank][beat];
      beat_a_s.re += a.re * mean.re - a.im * mean.im;
      beat_a_s.im += a.re * mean.im + a.im * mean.re;
      const w_t w = kTracked || kPooled ? word.w[lane] : from_bits<w_t>(kNominalW);
      beat_w_var += w * var[lane][read_bank][beat];
    }
    a_s.re = (beat == 0 ? a_s_t(0) : a_s.re) + beat_a_s.re;
    a_s.im = (beat == 0 ? a_s_t(0) : a_s.im) + beat_a_s.im;
    w_var = (beat == 0 ? w_var_t(0) : w_var) + beat_w_var;
    if (step<kBeats>(beat)) {
      out.write(finish_row(user, a_s, w_var));
      if (step<kUsers>(row)) {
        step<2>(read_bank);
        --full_banks;
      }
    }
  }

  if (collects) {
    const Belief user = in.read();
    own[write_bank][in_user] = user;
    s[in_user % kLamaLanes][write_bank][in_user / kLamaLanes] = user.s;
    var[in_user % kLamaLanes][write_bank][in_user / kLamaLanes] = user.variance;
    if (step<kUsers>(in_user)) {
      step<2>(write_bank);
      ++full_banks;
    }
  }

  if (stores) matrix[matrices.write()] = new_matrix.read();
}

}  // namespace lamafd
