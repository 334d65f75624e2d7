// Rounds pages to block floating point: an antenna's 12 samples share an exponent. One stage finds
// the exponents, while the page waits in a stream for the other.
//
// Each holds: the place in the page, and a value for each antenna.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

constexpr int kMostExponent = grid_word_t::width - sample_t::width;

struct Exponents {
  sample_exponent_t of[kAntennasPerBeat];
};

// In two's complement, x and -1 - x take the same number of bits.
inline ap_uint<kMostExponent + 1> high_bits(const grid_word_t& word) {
#pragma HLS inline
  ap_uint<grid_word_t::width> bits = to_bits(word);
  if (is_negative(word)) bits = ~bits;
  return bits >> (sample_t::width - 1);
}

inline sample_t mantissa_of(const grid_word_t& word, sample_exponent_t exponent) {
#pragma HLS inline
  using Doubled = ap_int<grid_word_t::width + 1>;
  using Halves = ap_fixed<sample_t::width + 1, sample_t::iwidth>;
  const Doubled halves = (Doubled(integer_of(word)) << 1) >> exponent;
  return narrow<sample_t>(from_bits<Halves>(halves));
}

template <int kId, int kBeats>
void find_exponents(hls::stream<GridSamples>& in, hls::stream<GridSamples>& out,
                    hls::stream<Exponents>& exponents) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static ap_uint<kMostExponent + 1> seen[kBeats][kAntennasPerBeat];
#pragma HLS array_partition variable = seen complete dim = 0
  static Index<kBeats> beat = 0;
  static Index<kPageSubcarriers> subcarrier = 0;
  if (in.empty()) return;

  const GridSamples samples = in.read();
  Exponents found;
  for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
    auto bits = high_bits(samples.words[lane].re);
    bits |= high_bits(samples.words[lane].im);
    if (subcarrier != 0) bits |= seen[beat][lane];
    seen[beat][lane] = bits;
    found.of[lane] = 0;
    for (int n = 0; n < kMostExponent; ++n) {
      if (bits[n]) found.of[lane] = n + 1;
    }
  }
  write_to(out, samples);
  if (subcarrier == kPageSubcarriers - 1) write_to(exponents, found);
  if (step<kBeats>(beat)) step<kPageSubcarriers>(subcarrier);
}

template <int kId, int kBeats>
void round_pages(hls::stream<GridSamples>& in, hls::stream<Exponents>& exponents,
                 hls::stream<StoredBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Exponents of_page[kBeats];
#pragma HLS aggregate variable = of_page
#pragma HLS array_partition variable = of_page complete
  static Index<kBeats> beat = 0;
  static Index<kPageSubcarriers> subcarrier = 0;
  if (in.empty() || (subcarrier == 0 && exponents.empty())) return;

  if (subcarrier == 0) of_page[beat] = exponents.read();
  const GridSamples samples = in.read();
  StoredBeat stored;
  for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
    const sample_exponent_t exponent = stored.exponents[lane] = of_page[beat].of[lane];
    stored.mantissas[lane] = {mantissa_of(samples.words[lane].re, exponent),
                              mantissa_of(samples.words[lane].im, exponent)};
  }
  write_to(out, stored);
  if (step<kBeats>(beat)) step<kPageSubcarriers>(subcarrier);
}

}  // namespace slots
}  // namespace lamafd
