// From the sum of the votes to the outputs, one user a beat: z = sum(rho z)/sum(rho),
// variance = 1/sum(rho), and the LLRs.
#pragma once

#include "llr.hpp"
#include "reciprocal.hpp"
#include "root.hpp"

namespace lamafd {

// Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of rho.
inline z_t fused_part(const votes_t& votes, const Reciprocal<precision_t>& inverse,
                      bool& saturated) {
#pragma HLS inline
  const numerator_t numerator = narrow<numerator_t>(inverse.scale(votes), saturated);
  return narrow<z_t>(numerator * inverse.mantissa(), saturated);
}

// The input is the last node's link in FD, and the one equalizer's vote in PD.
template <int kId, class Input>
void fusion(hls::stream<Input>& in, hls::stream<ZBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Index<kUsers> user = 0;
  if (!has_room(out) || in.empty()) return;
  LAMAFD_COUNT_TRIP("fusion", kId, true);

  const Votes total = votes_of(in.read());
  const Complex<votes_t>& votes = total.weighted;
  const precision_t& rho = total.rho;
  Flags flags = total.flags;
  llr_t llrs_re[kModulation + 1], llrs_im[kModulation + 1];
  llr(votes.re, rho, flags.label.modulation, llrs_re);
  llr(votes.im, rho, flags.label.modulation, llrs_im);

  const Reciprocal<precision_t> inverse(rho);
  // The variance is never 0, and it is the largest for a user whom no cluster hears.
  const variance_t variance = is_zero(rho) ? from_bits<variance_t>(-1)
                                           : at_least_one_lsb(narrow<variance_t>(inverse.exact()));
  ap_uint<kZDataBits> data = 0;
  int lsb = 0;
  append(data, lsb, fused_part(votes.re, inverse, flags.saturated));
  append(data, lsb, fused_part(votes.im, inverse, flags.saturated));
  append(data, lsb, variance);
  for (int bit = 0; bit <= kModulation; ++bit) {
    append(data, lsb, llrs_re[bit]);
    append(data, lsb, llrs_im[bit]);
  }

  ZBeat beat;
  beat.data = data;
  beat.keep = -1;
  beat.strb = -1;
  beat.user =
      (flags.bad_frame << (kTagBits + 1)) | (flags.saturated << kTagBits) | flags.tag.to_int();
  beat.last = step<kUsers>(user);
  out.write(beat);
}

}  // namespace lamafd
