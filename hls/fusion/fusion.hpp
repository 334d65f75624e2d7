// Fusion: the precision-weighted mean of the equalizers' estimates. It takes the sums of their
// votes (rho z, rho), and gives z = sum(rho z)/sum(rho), variance = 1/sum(rho), and the LLRs.
//
// Holds: the count of the vector's beats, for TLAST.
#pragma once

#include "llr.hpp"
#include "reciprocal.hpp"
#include "stage.hpp"

namespace lamafd {

// Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of rho.
inline z_t fused_part(const weighted_sum_t& votes, const Reciprocal<rho_sum_t>& inverse,
                      bool& saturated) {
#pragma HLS inline
  const numerator_t numerator = narrow<numerator_t>(inverse.scale(votes), saturated);
  return narrow<z_t>(numerator * inverse.mantissa(), saturated);
}

inline void fuse(const Votes& total, int user_lane, Fused& fused) {
#pragma HLS inline
  const Reciprocal<rho_sum_t> inverse(total.rho);
  bool& saturated = fused.saturated[user_lane];
  saturated = total.flags.saturated;
  fused.z[user_lane].re = fused_part(total.weighted.re, inverse, saturated);
  fused.z[user_lane].im = fused_part(total.weighted.im, inverse, saturated);
  // The variance is never 0, and it is the largest value where sum(rho) = 0.
  fused.variance[user_lane] = is_zero(total.rho)
                                  ? from_bits<variance_t>(-1)
                                  : at_least_one_lsb(narrow<variance_t>(inverse.exact()));

  llr_t llrs_re[kModulation + 1], llrs_im[kModulation + 1];
  llr(total.weighted.re, total.rho, total.flags.label.modulation, llrs_re);
  llr(total.weighted.im, total.rho, total.flags.label.modulation, llrs_im);
  for (int bit = 0; bit <= kModulation; ++bit) {
    fused.llr[user_lane * kLlrs + 2 * bit] = llrs_re[bit];
    fused.llr[user_lane * kLlrs + 2 * bit + 1] = llrs_im[bit];
  }
}

inline ZBeat z_beat(const Fused& fused) {
#pragma HLS inline
  ap_uint<kZDataBits> data = 0;
  ap_uint<kZUserBits> user = 0;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
    put_field(data, z_data::kZAt, fused.z[user_lane].re, 2 * user_lane);
    put_field(data, z_data::kZAt, fused.z[user_lane].im, 2 * user_lane + 1);
    put_field(data, z_data::kVarianceAt, fused.variance[user_lane], user_lane);
    user[z_user::kSaturatedAt + user_lane] = fused.saturated[user_lane];
  }
  for (int bit = 0; bit < kLlrsPerBeat; ++bit) put_field(data, z_data::kLlrAt, fused.llr[bit], bit);
  put_field(user, z_user::kTagAt, fused.tag);
  user[z_user::kBadFrameAt] = fused.bad_frame;
  return beat_of<ZBeat>(data, user, fused.last_user);
}

inline void write_fused(hls::stream<ZBeat>& port, const Fused& fused) {
#pragma HLS inline
  write_to(port, z_beat(fused));
}

inline void write_fused(hls::stream<Fused>& out, const Fused& fused) {
#pragma HLS inline
  write_to(out, fused);
}

// The input is Votes in FD, and in PD the one equalizer's Vote. Without a grid, the output is z.
template <int kId, class Input, class Output>
void fusion(hls::stream<Group<Input>>& in, hls::stream<Output>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Index<kUserBeats> beat = 0;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("fusion", kId, true);

  const Group<Input> votes = in.read();
  Fused fused = zero<Fused>();
  fused.tag = votes.user[0].flags.tag;
  fused.bad_frame = votes.user[0].flags.bad_frame;
  fused.last_user = step<kUserBeats>(beat);
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
    const Input& user = votes.user[user_lane];
    if (is_empty<kUsersPerBeat>(user_lane, fused.last_user)) continue;
    fuse({{user.weighted.re, user.weighted.im}, user.rho, user.flags}, user_lane, fused);
  }
  write_fused(out, fused);
}

}  // namespace lamafd
