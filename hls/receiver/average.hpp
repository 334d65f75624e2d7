// Each pilot's mean over the DM-RS symbols, without its layer's offsets. For the noise, it also
// passes on the pilot's words in the first and in the last DM-RS symbol, with their phasors.
//
// A round of three trips gathers up to two beats of one pilot, and multiplies those of the round
// before. Each of their four symbols has one multiplier for each antenna, which gives Gauss's
// products in turn:
//
//   (a + jb)(c + jd) = (a + b) c - b (c + d) + j (a (d - c) + (a + b) c)
//
// A trip gives at most one received beat, so a lone double position gives its second a trip later.
//
// Holds: what was measured of two allocations' layers, two rounds' beats, and one pilot's sums.
#pragma once

#include "layer_table.hpp"
#include "phasor.hpp"
#include "stage.hpp"

namespace lamafd {

// The first pass may be a whole slot ahead.
constexpr int kAverageMeasuredDepth = kMostAllocations * kMostLayers;

// In halves of a step's LSB, with one more bit, since the narrowest step has no room for eighths.
using pilot_phase_t = ap_uint<phase_step_t::width + 1>;

// With `middle` the phase that a layer's offsets have between a position's two symbols, this is
// sent + middle -+ step / 2.
inline pilot_phase_t pilot_phase(const PilotBeat& beat, const Measured& own, bool second,
                                 const phase_step_t& step) {
#pragma HLS inline
  const ap_int<symbol_number_t::width + 2> half_symbols =
      2 * beat.symbol + 1 - beat.dmrs.first_symbol - beat.dmrs.last_symbol;
  const ap_uint<prb_number_t::width + 4> subcarrier = 12 * beat.place.prb + beat.subcarrier;
  const pilot_phase_t middle =
      integer_of(own.frequency_step) * half_symbols + 2 * (integer_of(own.delay_step) * subcarrier);
  const pilot_phase_t offsets =
      second ? pilot_phase_t(middle + integer_of(step)) : pilot_phase_t(middle - integer_of(step));
  const pilot_phase_t eighths = 2 * beat.quadrants[second] + 1;
  return (offsets << 1) + (eighths << (pilot_phase_t::width - 3));
}

inline ReceivedBeat received_of(const PilotBeat& beat, const Measured& own, bool second,
                                bool last_symbol) {
#pragma HLS inline
  ReceivedBeat received;
  for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
    received.words[lane] = second ? beat.second_words[lane] : beat.words[lane];
  }
  received.phasor = phasor_of(pilot_phase(beat, own, second, own.frequency_step));
  received.subcarrier = beat.subcarrier;
  received.last_symbol = last_symbol;
  received.leverage = own.leverage;
  received.dmrs = beat.dmrs;
  received.port = beat.port;
  return received;
}

// Up to two beats of one pilot. A symbol that it lacks has the weight 0.
struct PilotRound {
  static constexpr int kSymbols = 2 * kPositionSymbols;
  Complex<grid_word_t> words[kSymbols][kAntennasPerBeat];
  Complex<weight_t> weights[kSymbols];
  AveragedBeat result;  // all but its mean
  bool used, last;      // `last`: the pilot has no further beat
};

// Within a double symbol, a layer takes out its partner's frequency offset instead of its own.
inline void add_to_round(const PilotBeat& beat, const Measured& own, const Measured& partner,
                         bool late, PilotRound& round) {
#pragma HLS inline
  for (int half = 0; half < kPositionSymbols; ++half) {
    const int symbol = late * kPositionSymbols + half;
    const pilot_phase_t back = -pilot_phase(beat, own, half, partner.frequency_step);
    bool ignored = false;
    round.weights[symbol] = scale<weight_t>(phasor_of(back), own.share, ignored);
    for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
      round.words[symbol][lane] = half ? beat.second_words[lane] : beat.words[lane];
    }
  }
  round.used = true;
  round.last = beat.position == beat.dmrs.last_position;
  round.result.last_pilot = beat.last_pilot;
  round.result.type_2 = beat.dmrs.type_2;
  round.result.group = beat.port.group;
  round.result.shared = beat.port.shared;
  round.result.filter = own.filter;
  round.result.delay_step = own.delay_step;
  round.result.place = beat.place;
}

using pilot_sum_t = Sum<Product<grid_word_t, weight_t>, 2 * kPositionSymbols * kMostPositions>;

// Adds one of Gauss's three products, for all of a round's symbols.
inline void add_products(const PilotRound& round, int product,
                         Complex<pilot_sum_t> (&sums)[kAntennasPerBeat]) {
#pragma HLS inline
  using left_t = ap_fixed<grid_word_t::width + 1, grid_word_t::iwidth + 1>;
  using right_t = ap_fixed<weight_t::width + 1, weight_t::iwidth + 1>;
  right_t right[PilotRound::kSymbols];
  for (int symbol = 0; symbol < PilotRound::kSymbols; ++symbol) {
    const weight_t c = round.weights[symbol].re, d = round.weights[symbol].im;
    right[symbol] = product == 0 ? right_t(d - c) : product == 1 ? right_t(c) : right_t(c + d);
  }
  for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
    pilot_sum_t sum = 0;
    for (int symbol = 0; symbol < PilotRound::kSymbols; ++symbol) {
      const grid_word_t a = round.words[symbol][lane].re, b = round.words[symbol][lane].im;
      const left_t left = product == 0 ? left_t(a) : product == 1 ? left_t(a + b) : left_t(b);
      sum += left * right[symbol];
    }
    if (product != 2) sums[lane].im += sum;
    if (product != 0) sums[lane].re += product == 1 ? sum : pilot_sum_t(-sum);
  }
}

template <int kId>
void average(hls::stream<Measured>& measured, hls::stream<PilotBeat>& in,
             hls::stream<AveragedBeat>& out, hls::stream<ReceivedBeat>& received) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kProducts = 3;
  static LayerTable<Measured> layers;
  static PilotBeat beat;
#pragma HLS aggregate variable = beat
  static PilotRound gathered, multiplied;
#pragma HLS aggregate variable = gathered
#pragma HLS aggregate variable = multiplied
  static Complex<pilot_sum_t> sums[kAntennasPerBeat] = {};
#pragma HLS array_partition variable = sums complete
  static Index<kProducts> product = 0;
  static bool again = false;

  const bool has_turn = product == 0 || (product == 1 && gathered.used && !gathered.last);
  const bool takes = has_turn && !in.empty() && layers.available();
  const bool stores = !measured.empty() && layers.has_room();
  const bool works = takes || gathered.used || multiplied.used;
  LAMAFD_COUNT_TRIP("average", kId, gathered.used || takes);

  if (multiplied.used) add_products(multiplied, product, sums);
  if (multiplied.used && multiplied.last && product == kProducts - 1) {
    AveragedBeat result = multiplied.result;
    for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
      result.averaged[lane] = {narrow<averaged_t>(sums[lane].re),
                               narrow<averaged_t>(sums[lane].im)};
      sums[lane] = {0, 0};
    }
    write_to(out, result);
  }

  if (takes) beat = in.read();
  if (takes || again) {
    const Measured own = layers[beat.place.layer];
    const Dmrs dmrs = beat.dmrs;
    const bool last_position = beat.position == dmrs.last_position;
    again = takes && dmrs.double_symbols && dmrs.last_position == 0;
    const bool ends = last_position && !again;
    if (takes) add_to_round(beat, own, layers[beat.port.partner], product == 1, gathered);
    if (last_position || beat.position == 0) {
      write_to(received, received_of(beat, own, ends && dmrs.double_symbols, ends));
    }
    const Place place = beat.place;
    if (ends && beat.last_pilot && place.last_beat && place.last_layer && place.last_prb) {
      layers.release();
    }
  }

  if (works && step<kProducts>(product)) {
    multiplied = gathered;
    gathered.used = false;
    for (Complex<weight_t>& weight : gathered.weights) weight = {0, 0};
  }

  if (stores) {
    const Measured layer = measured.read();
    layers.push(layer, layer.last_layer);
  }
}

}  // namespace lamafd
