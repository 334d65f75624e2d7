// Adds the clusters' votes, one user a beat: z = sum(rho z)/sum(rho), variance = 1/sum(rho) and
// LLR = 2 sqrt(2) sum(rho z). Clusters that disagree on a vector's tag or on the end of a channel
// raise bad_frame.
#pragma once

#include "reciprocal.hpp"
#include "stage.hpp"

namespace lamafd {

using votes_t = Sum<weighted_t, kClusters>;
using precision_t = Sum<rho_t, kClusters>;

// Shifting before multiplying keeps the multiplier as narrow as z, whatever the size of rho.
inline z_t fused_part(const votes_t& votes, const Reciprocal<precision_t>& inverse,
                      bool& saturated) {
#pragma HLS inline
  const numerator_t numerator = narrow<numerator_t>(inverse.scale(votes), saturated);
  return narrow<z_t>(numerator * inverse.mantissa(), saturated);
}

// Decoders negate LLRs, so the most negative value is left out.
inline llr_t fused_llr(const votes_t& votes) {
#pragma HLS inline
  const llr_t llr = narrow<llr_t>(votes * from_bits<llr_scale_t>(kLlrScale));
  const llr_t lowest = from_bits<llr_t>((1 << (llr_t::width - 1)) + 1);
  return llr < lowest ? lowest : llr;
}

template <class T>
void append(ap_uint<kZDataBits>& data, int& lsb, const T& field) {
#pragma HLS inline
  data.range(lsb + T::width - 1, lsb) = to_bits(field);
  lsb += T::width;
}

template <int kId>
void fusion(hls::stream<Vote> (&in)[kClusters], hls::stream<ZBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  static Index<kUsers> user = 0;
  bool ready = has_room(out);
  for (int c = 0; c < kClusters; ++c) ready &= !in[c].empty();
  if (!ready) return;
  LAMAFD_COUNT_TRIP("fusion", kId, true);

  Complex<votes_t> votes = {0, 0};
  precision_t rho = 0;
  Flags flags = {0, false, false, false};
  for (int c = 0; c < kClusters; ++c) {
    const Vote vote = in[c].read();
    if (c == 0) flags = vote.flags;
    votes.re += vote.weighted.re;
    votes.im += vote.weighted.im;
    rho += vote.rho;
    flags.saturated |= vote.flags.saturated;
    flags.bad_frame |=
        vote.flags.bad_frame || vote.flags.tag != flags.tag || vote.flags.last != flags.last;
  }

  const Reciprocal<precision_t> inverse(rho);
  // The variance is never 0, and it is the largest for a user whom no cluster hears.
  const variance_t variance = is_zero(rho) ? from_bits<variance_t>(-1)
                                           : at_least_one_lsb(narrow<variance_t>(inverse.exact()));
  ap_uint<kZDataBits> data = 0;
  int lsb = 0;
  append(data, lsb, fused_part(votes.re, inverse, flags.saturated));
  append(data, lsb, fused_part(votes.im, inverse, flags.saturated));
  append(data, lsb, variance);
  append(data, lsb, fused_llr(votes.re));
  append(data, lsb, fused_llr(votes.im));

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
