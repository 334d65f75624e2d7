// The vectors y of each channel, a beat in every trip: the stored samples times their PRB's gain.
// The opening and the closing vector are 0 but for a constant at the first antenna.
//
// Holds: the channel, with a bit for this vector and for each later one, and the beat's number.
#pragma once

#include "stage.hpp"

namespace lamafd {

inline y_t whitened(const sample_t& mantissa, sample_exponent_t exponent, const PrbGain& gain) {
#pragma HLS inline
  constexpr int kMostExponent = grid_word_t::width - sample_t::width;
  if (kShiftsYOperands) {
    constexpr int kBits = whitening_t::width + kMostGainOctaves;
    using Factor = ap_ufixed<kBits, whitening_t::iwidth + kMostGainOctaves + kLeastGainOctave>;
    const ap_int<grid_word_t::width> word = ap_int<grid_word_t::width>(integer_of(mantissa))
                                            << exponent;
    const Factor factor = from_bits<Factor>(ap_uint<kBits>(to_bits(gain.grid)) << gain.octaves);
    return narrow<y_t>(from_bits<grid_word_t>(word) * factor);
  }
  bool ignored = false;
  return shifted<y_t, kLeastGainOctave - kMostExponent, kMostExponent + kMostGainOctaves>(
      mantissa * gain.grid, exponent + gain.octaves, ignored);
}

inline tag_t first_tag(const GridChannel& channel) {
#pragma HLS inline
  symbol_number_t symbol = 0;
  for (int n = vector_mask_t::width - 1; n >= 0; --n) {
    if (channel.symbols[n]) symbol = n;
  }
  tag_t tag = channel.slot_sequence;
  tag = tag << allocation_number_t::width | channel.allocation;
  tag = tag << tag_subcarrier_t::width | channel.tag_subcarrier;
  return tag << symbol_number_t::width | symbol;
}

template <int kId, int kAntennas>
void whiten_y(hls::stream<GridChannel>& channels, hls::stream<StoredBeat>& in,
              hls::stream<Samples>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kBeats = kAntennas / kAntennasPerBeat;
  static GridChannel channel;
#pragma HLS aggregate variable = channel
  static bool busy = false;
  static Index<kBeats> beat = 0;

  const bool measures = channel.symbols[kOpeningSymbol] || channel.symbols[kClosingSymbol];
  const vector_mask_t later_symbols = channel.symbols & (channel.symbols - 1);
  const bool issues = busy && (measures || !in.empty());
  const bool ends = issues && beat == kBeats - 1 && later_symbols == 0;
  const bool loads = !channels.empty() && (!busy || ends);
  LAMAFD_COUNT_TRIP("whiten_y", kId, issues || loads);

  if (issues) {
    Samples samples;
    if (measures) {
      for (Complex<y_t>& y : samples.y) y = {0, 0};
      if (beat == 0) samples.y[0].re = from_bits<y_t>(kMeasuringSample);
    } else {
      const StoredBeat stored = in.read();
      for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
        const Complex<sample_t>& mantissa = stored.mantissas[lane];
        samples.y[lane] = {whitened(mantissa.re, stored.exponents[lane], channel.gain),
                           whitened(mantissa.im, stored.exponents[lane], channel.gain)};
      }
    }
    samples.tag = first_tag(channel);
    samples.last = later_symbols == 0;
    samples.bad_frame = channel.bad_frame;
    write_to(out, samples);
    if (step<kBeats>(beat)) channel.symbols = later_symbols;
  }

  if (loads) channel = channels.read();
  busy = loads ? !channel.skipped : busy && !ends;
}

}  // namespace lamafd
