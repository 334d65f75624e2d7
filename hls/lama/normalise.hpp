// Normalises G by each user's gain, once for each channel. It gives the rows of A = I - G/d and of
// W for each later iteration, and for each user gain = 1/d, noise = N0/d and interference = the sum
// of its row of W.
//
// Holds: the word of A and W that is being filled, and the present row's sum of W and its flag.
#pragma once

#include "reciprocal.hpp"
#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

static_assert(kLamaLanes % kNormaliseLanes == 0,
              "kNormaliseLanes must divide kLamaLanes, so that whole beats of G fill a word of A");

// kNominalGain and kNominalW are the bits of Algorithm 1's constants in FD. lama-tracked measures
// both, and PD looks them up, since they follow the clusters that are active.
template <int kId, int kNominalGain, int kNominalW, int kReaders>
void normalise(hls::stream<GramBeat>& in, hls::stream<Scales>& scales,
               Shared<MatrixWord, kReaders>& matrices) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(fits<gain_t>(kNominalGain) && fits<w_t>(kNominalW),
                "kNominalGain and kNominalW must be the bits of a gain_t and a w_t");
  constexpr int kBeats = ceil_div(kUsers, kNormaliseLanes);
  constexpr int kPieces = kLamaLanes / kNormaliseLanes;
  using row_sum_t = Sum<w_t, kUsers>;
  static Index<kBeats> position = 0;
  static Index<kPieces> piece = 0;
  static Index<kUsers> row = 0;
  static MatrixWord word;
#pragma HLS aggregate variable = word
  static row_sum_t row_sum = 0;
  static bool row_saturated = false;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("normalise", kId, true);

  const GramBeat beat = in.read();
  bool saturated = beat.saturated;
  const unsigned long long nominal = kNominalTable[beat.antennas.to_int()];
  const w_t nominal_w = from_bits<w_t>(kPd ? nominal >> gain_t::width : kNominalW);
  const gain_t gain = kTracked
                          ? narrow<gain_t>(Reciprocal<gram_t>(beat.diagonal).exact(), saturated)
                          : from_bits<gain_t>(kPd ? nominal : kNominalGain);

  if (piece == 0) {
    for (int lane = 0; lane < kLamaLanes; ++lane) {
      word.a[lane] = {0, 0};
      word.w[lane] = 0;
    }
  }
  row_sum_t beat_sum = 0;
  for (int lane = 0; lane < kNormaliseLanes; ++lane) {
    const int column = position * kNormaliseLanes + lane;
    // With a measured gain the diagonal is 0 by definition, not what is left of 1 - d (1/d).
    if (column >= kUsers || (kTracked && column == row)) continue;
    const ap_ufixed<1, 1> identity = column == row ? 1 : 0;
    const Complex<a_t> a = {narrow<a_t>(identity - beat.gram[lane].re * gain, saturated),
                            narrow<a_t>(-(beat.gram[lane].im * gain), saturated)};
    const w_t w = kTracked ? narrow<w_t>(a.re * a.re + a.im * a.im, saturated) : nominal_w;
    word.a[piece * kNormaliseLanes + lane] = a;
    word.w[piece * kNormaliseLanes + lane] = w;
    beat_sum += w;
  }
  row_sum = (position == 0 ? row_sum_t(0) : row_sum) + beat_sum;
  row_saturated = (position != 0 && row_saturated) || saturated;

  const bool row_ends = step<kBeats>(position);
  if (step<kPieces>(piece) || row_ends) {
    write_to_all<kReaders>(matrices, word);
    piece = 0;
  }
  if (row_ends) {
    Scales user;
    user.label = beat.label;
    user.bad_frame = beat.bad_frame;
    user.saturated = row_saturated;
    user.gain = gain;
    // Noise never rounds to 0, so that tau = 0 marks a silent user and nothing else.
    const noise_t noise = narrow<noise_t>(at_least_one_lsb(beat.n0) * gain, user.saturated);
    user.noise = is_zero(gain) ? noise : at_least_one_lsb(noise);
    user.interference = narrow<interference_t>(row_sum, user.saturated);
    write_to(scales, user);
    step<kUsers>(row);
  }
}

}  // namespace lamafd
