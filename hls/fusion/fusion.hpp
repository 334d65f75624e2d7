// From the sum of the votes to the outputs: z = sum(rho z)/sum(rho),
// variance = 1/sum(rho), and the LLRs.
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

inline void fuse(const Votes& total, int seat, Fused& fused) {
#pragma HLS inline
  const Reciprocal<rho_sum_t> inverse(total.rho);
  bool& saturated = fused.saturated[seat];
  saturated = total.flags.saturated;
  fused.z[seat].re = fused_part(total.weighted.re, inverse, saturated);
  fused.z[seat].im = fused_part(total.weighted.im, inverse, saturated);
  // The variance is never 0, and it is the largest for a user whom no cluster hears.
  fused.variance[seat] = is_zero(total.rho) ? from_bits<variance_t>(-1)
                                            : at_least_one_lsb(narrow<variance_t>(inverse.exact()));

  llr_t llrs_re[kModulation + 1], llrs_im[kModulation + 1];
  llr(total.weighted.re, total.rho, total.flags.label.modulation, llrs_re);
  llr(total.weighted.im, total.rho, total.flags.label.modulation, llrs_im);
  for (int bit = 0; bit <= kModulation; ++bit) {
    fused.llr[seat * kLlrs + 2 * bit] = llrs_re[bit];
    fused.llr[seat * kLlrs + 2 * bit + 1] = llrs_im[bit];
  }
}

inline ZBeat z_beat(const Fused& fused) {
#pragma HLS inline
  ap_uint<kZDataBits> data = 0;
  ap_uint<kZUserBits> user = 0;
  for (int seat = 0; seat < kUsersPerBeat; ++seat) {
    put_field(data, z_data::kZAt, fused.z[seat].re, 2 * seat);
    put_field(data, z_data::kZAt, fused.z[seat].im, 2 * seat + 1);
    put_field(data, z_data::kVarianceAt, fused.variance[seat], seat);
    user[z_user::kSaturatedAt + seat] = fused.saturated[seat];
  }
  for (int bit = 0; bit < kLlrsPerBeat; ++bit) put_field(data, z_data::kLlrAt, fused.llr[bit], bit);
  put_field(user, z_user::kTagAt, fused.tag);
  user[z_user::kBadFrameAt] = fused.bad_frame;
  return beat_of<ZBeat>(data, user, fused.last_user);
}

// The input is Votes in FD, and in PD the one equalizer's Vote.
template <int kId, class Input>
void fusion(hls::stream<Group<Input>>& in, hls::stream<ZBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Index<kUserBeats> beat = 0;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("fusion", kId, true);

  const Group<Input> votes = in.read();
  Fused fused = zero<Fused>();
  fused.tag = votes.seat[0].flags.tag;
  fused.bad_frame = votes.seat[0].flags.bad_frame;
  fused.last_user = step<kUserBeats>(beat);
  for (int seat = 0; seat < kUsersPerBeat; ++seat) {
    const Input& user = votes.seat[seat];
    if (is_empty<kUsersPerBeat>(seat, fused.last_user)) continue;
    fuse({{user.weighted.re, user.weighted.im}, user.rho, user.flags}, seat, fused);
  }
  write_to(out, z_beat(fused));
}

}  // namespace lamafd
