// Diagonal loading and equilibration: the lower triangle of G + N0 I, with each user's row and
// column scaled by a power of two, so that the diagonal lies in [1/4, 1). G itself is passed on to
// the readers of `copies`.
//
// Holds: the shifts of the rows so far, and the word that is being filled.
#pragma once

#include "stage.hpp"
#include "triangle.hpp"

namespace lamafd {

static_assert(kFactorLanes % kNormaliseLanes == 0,
              "kNormaliseLanes must divide kFactorLanes, so that whole beats of G fill a word");

template <class Total>
int shift_for(const Total& total) {
#pragma HLS inline
  int shift = kMostShift;
  for (int i = 0; i < Total::width; ++i) {
    const int octaves = ((Total::width - Total::iwidth - 1 - i) >> 1) - kLeastScale;
    if (total[i]) shift = smaller(octaves, kMostShift);
  }
  return shift;
}

template <int kId, int kLeastN0, int kReaders>
void balance(hls::stream<GramBeat>& in, hls::stream<BalancedWord>& out,
             Shared<GramBeat, kReaders>& copies) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kLeastN0 > 0 && fits<n0_t>(kLeastN0),
                "kLeastN0 must be the bits of an n0_t above 0");
  constexpr int kBeats = ceil_div(kUsers, kNormaliseLanes);
  constexpr int kPieces = kFactorLanes / kNormaliseLanes;
  using power_t = ap_ufixed<gram_t::width, gram_t::iwidth>;
  static Index<kBeats> position = 0;
  static Index<kPieces> piece = 0;
  static Index<kUsers> row = 0;
  static shift_t shifts[kNormaliseLanes][kBeats];
#pragma HLS array_partition variable = shifts complete dim = 0
  static BalancedWord word;
#pragma HLS aggregate variable = word
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("balance", kId, true);

  GramBeat beat = in.read();
  bool saturated = beat.saturated || (word.saturated && (row != 0 || position != 0));
  beat.saturated = false;  // flagged through `out`. It must not disable `refine`
  write_to_all<kReaders>(copies, beat);

  const power_t power = from_bits<power_t>(to_bits(beat.diagonal));
  const n0_t n0 = at_least(beat.n0, kLeastN0);
  const int shift = shift_for(power + n0);
  shifts[row % kNormaliseLanes][row / kNormaliseLanes] = shift;
  word.note.shift = shift;
  word.note.loading = at_least(
      shifted<loading_t, 2 * kLeastScale, 2 * kMostShift>(n0, 2 * shift, saturated), kLeastLoading);
  word.note.silent = is_zero(power);
  word.note.bad_frame = beat.bad_frame;
  word.note.label = beat.label;

  if (piece == 0) {
    for (int lane = 0; lane < kFactorLanes; ++lane) word.entries[lane] = {0, 0};
  }
  for (int lane = 0; lane < kNormaliseLanes; ++lane) {
    const int column = position * kNormaliseLanes + lane;
    if (column > row) continue;
    Complex<factor_t> entry = shifted<factor_t, 2 * kLeastScale, 2 * kMostShift>(
        beat.gram[lane], shift + shifts[lane][position].to_int(), saturated);
    // ZF loads only a user whose diagonal entry is 0, which would make G singular.
    if (column == row && (kRegularised || word.note.silent)) {
      entry.re = narrow<factor_t>(entry.re + word.note.loading, saturated);
    }
    word.entries[piece * kNormaliseLanes + lane] = entry;
  }
  word.saturated = saturated;

  const int beats_to_diagonal = row / kNormaliseLanes - position;
  if (step<kPieces>(piece) ? beats_to_diagonal >= 0 : beats_to_diagonal == 0) write_to(out, word);
  if (step<kBeats>(position)) {
    piece = 0;
    step<kUsers>(row);
  }
}

}  // namespace lamafd
