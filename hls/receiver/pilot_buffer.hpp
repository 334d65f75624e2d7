// Holds one PRB's DM-RS symbols while the next PRB's are written, and gives each sent pilot the
// words that were received in its place. Each symbol of a double position has its own RAM.
//
// Holds: two PRBs' words, and the shape of the allocation that is being written.
#pragma once

#include "stage.hpp"

namespace lamafd {

struct AntennaWords {
  Complex<grid_word_t> antenna[kAntennasPerBeat];
};

inline AntennaWords pilot_words_of(const StoredBeat& stored) {
#pragma HLS inline
  using bits_t = ap_int<grid_word_t::width>;
  AntennaWords words;
  for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
    const Complex<sample_t>& mantissa = stored.mantissas[lane];
    const sample_exponent_t exponent = stored.exponents[lane];
    words.antenna[lane] = {from_bits<grid_word_t>(bits_t(integer_of(mantissa.re)) << exponent),
                           from_bits<grid_word_t>(bits_t(integer_of(mantissa.im)) << exponent)};
  }
  return words;
}

inline int pilot_address(int beat, bool bank, int position, int subcarrier) {
#pragma HLS inline
  return ((beat * 2 + bank) * kMostPositions + position) << subcarrier_number_t::width | subcarrier;
}

template <int kId, int kAntennas>
void pilot_buffer(hls::stream<DmrsShape>& shapes, hls::stream<SentPilot>& sent_pilots,
                  hls::stream<StoredBeat>& in, hls::stream<PilotBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kBeats = kAntennas / kAntennasPerBeat, kSubcarriers = 12;
  constexpr int kDepth = kBeats * 2 * kMostPositions << subcarrier_number_t::width;
  static AntennaWords words[kPositionSymbols][kDepth];
  LAMAFD_RAMS(words);
  static DmrsShape shape;
  static Index<kBeats> beat = 0;
  static Index<kSubcarriers> subcarrier = 0;
  static dmrs_position_t position = 0;
  static prb_number_t prb;
  static ap_uint<2> full = 0;
  static bool has_shape = false, second = false, write_bank = false, read_bank = false;

  const bool gives = !sent_pilots.empty() && full[read_bank];
  const bool stores = !in.empty() && has_shape && !full[write_bank];
  const bool starts = !has_shape && !shapes.empty();
  LAMAFD_COUNT_TRIP("pilot_buffer", kId, gives || stores);

  if (gives) {
    const SentPilot sent = sent_pilots.read();
    const int address = pilot_address(sent.place.beat, read_bank, sent.position, sent.subcarrier);
    const AntennaWords first_words = words[0][address], second_words = words[1][address];
    PilotBeat pilot;
    for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
      pilot.words[lane] = first_words.antenna[lane];
      pilot.second_words[lane] =
          sent.dmrs.double_symbols ? second_words.antenna[lane] : Complex<grid_word_t>{0, 0};
    }
    for (int half = 0; half < kPositionSymbols; ++half) {
      pilot.quadrants[half] = sent.quadrants[half];
    }
    pilot.symbol = sent.symbol;
    pilot.position = sent.position;
    pilot.pilot = sent.pilot;
    pilot.subcarrier = sent.subcarrier;
    pilot.last_pilot = sent.last_pilot;
    pilot.given_step = sent.given_step;
    pilot.place = sent.place;
    pilot.dmrs = sent.dmrs;
    pilot.port = sent.port;
    write_to(out, pilot);

    const bool ends_place = sent.last_pilot && sent.position == sent.dmrs.last_position;
    if (ends_place && sent.place.last_beat && sent.place.last_layer) {
      full[read_bank] = false;
      read_bank = !read_bank;
    }
  }

  if (stores) {
    words[second][pilot_address(beat, write_bank, position, subcarrier)] =
        pilot_words_of(in.read());
    const bool ends_symbol = step<kBeats>(beat) && step<kSubcarriers>(subcarrier);
    const bool ends_position = ends_symbol && second == shape.double_symbols;
    const bool ends_prb = ends_position && position == shape.last_position;
    if (ends_symbol) second = !ends_position;
    if (ends_position) position = ends_prb ? dmrs_position_t(0) : dmrs_position_t(position + 1);
    if (ends_prb) {
      full[write_bank] = true;
      write_bank = !write_bank;
      has_shape = prb != shape.last_prb;
      ++prb;
    }
  }

  if (starts) {
    shape = shapes.read();
    prb = 0;
    has_shape = true;
  }
}

}  // namespace lamafd
