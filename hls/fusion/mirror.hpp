// Rebuilds the Hermitian G from the U x U real values that the compact link carries: the real parts
// up to the diagonal, and the imaginary parts right of it. They arrive in the entries' real parts.
//
// Holds: two banks of those values, and of what comes with each beat.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId>
void mirror(hls::stream<GramBeat>& in, hls::stream<GramBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kBeats = ceil_div(kUsers, kNormaliseLanes), kSpan = kBeats * kNormaliseLanes;
  static gram_t values[2][kSpan][kSpan];
#pragma HLS array_partition variable = values cyclic factor = kNormaliseLanes dim = 2
#pragma HLS array_partition variable = values cyclic factor = kNormaliseLanes dim = 3
#pragma HLS bind_storage variable = values type = ram_1wnr
#pragma HLS dependence variable = values intra false
#pragma HLS reset variable = values off
  static GramBeat beats[2][kUsers][kBeats];
#pragma HLS aggregate variable = beats
#pragma HLS dependence variable = beats intra false
#pragma HLS reset variable = beats off
  static Index<kUsers> in_row = 0, row = 0;
  static Index<kBeats> in_place = 0, place = 0;
  static Index<2> write_bank = 0, read_bank = 0;
  static Index<3> full_banks = 0;

  const bool gives = full_banks != 0;
  const bool stores = !in.empty() && full_banks != 2;
  LAMAFD_COUNT_TRIP("mirror", kId, gives);

  if (gives) {
    GramBeat beat = beats[read_bank][row][place];
    beat.diagonal = values[read_bank][row][row];
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      const int column = place * kNormaliseLanes + lane;
      if (column >= kUsers) continue;
      const gram_t own = beat.gram[lane].re, across = values[read_bank][column][row];
      if (column < row) beat.gram[lane] = {own, narrow<gram_t>(-across)};
      if (column > row) beat.gram[lane] = {across, own};
    }
    write_to(out, beat);
    if (step<kBeats>(place) && step<kUsers>(row)) {
      step<2>(read_bank);
      --full_banks;
    }
  }

  if (stores) {
    const GramBeat beat = in.read();
    beats[write_bank][in_row][in_place] = beat;
    for (int lane = 0; lane < kNormaliseLanes; ++lane) {
      values[write_bank][in_row][in_place * kNormaliseLanes + lane] = beat.gram[lane].re;
    }
    if (step<kBeats>(in_place) && step<kUsers>(in_row)) {
      step<2>(write_bank);
      ++full_banks;
    }
  }
}

}  // namespace lamafd
