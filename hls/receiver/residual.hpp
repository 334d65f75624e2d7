// What the layers' estimates leave of the pilots, and each PRB's energies. In one trip it takes a
// layer's estimate out of a pilot, and squares one part of a beat that has waited for that.
//
// Holds: the next pilot and its filtered beat, what the earlier layers have left of a PRB's pilots,
// the beats that wait to be squared, and a PRB's sums. Further pilots wait in their stream, while
// the filter gathers its window.
#pragma once

#include "replay.hpp"
#include "stage.hpp"

namespace lamafd {

// Two symbols have 12 pilots of a layer in a PRB.
constexpr int kReceivedDepth = kReceivedPrbs * 12 * kMostLayers * kMostAntennaBeats;

// A beat's words, or their residuals, as integers.
struct SquaredBeat {
  using part_t = ap_int<larger(grid_word_t::width, pilot_residual_t::width)>;
  Complex<part_t> values[kAntennasPerBeat];
  bool of_words, last;  // of the PRB, whose other fields then count
  leverage_sum_t leverage;
  cdm_group_t groups;
  Dmrs dmrs;
};

// word - phasor x filtered, exactly. Gauss's method takes three multipliers.
inline Complex<pilot_rest_t> less_estimate(const Complex<pilot_rest_t>& word,
                                           const Complex<phasor_t>& phasor,
                                           const Complex<filtered_t>& filtered) {
#pragma HLS inline
  const auto shared = phasor.re * (filtered.re + filtered.im);
  return {word.re - (shared - filtered.im * (phasor.re + phasor.im)),
          word.im - (shared - filtered.re * (phasor.re - phasor.im))};
}

// It lies on subcarrier 7, 9 or 11 in type 2, and on 10 or 11 in type 1.
inline bool is_last_pilot(const ReceivedBeat& pilot) {
#pragma HLS inline
  return pilot.dmrs.type_2 ? pilot.subcarrier >= 7 && pilot.subcarrier[0] : pilot.subcarrier >= 10;
}

// Adds the squares of one part to the sums, which go out after the PRB's last.
inline void add_squares(const SquaredBeat& beat, bool imaginary, PrbEnergy& sums,
                        hls::stream<PrbEnergy>& out) {
#pragma HLS inline
  ap_uint<2 * SquaredBeat::part_t::width + clog2(kAntennasPerBeat)> squares = 0;
  for (const Complex<SquaredBeat::part_t>& value : beat.values) {
    const SquaredBeat::part_t part = imaginary ? value.im : value.re;
    squares += part * part;
  }
  if (beat.of_words) {
    sums.received += from_bits<word_energy_t>(squares);
  } else {
    sums.residual += from_bits<residual_energy_t>(squares);
  }
  if (imaginary && beat.last) {
    write_to(out, PrbEnergy{sums.residual, sums.received, beat.leverage, beat.groups, beat.dmrs});
    sums.residual = 0;
    sums.received = 0;
  }
}

template <int kId, int kAntennas>
void residual(hls::stream<ReceivedBeat>& received, hls::stream<FilteredBeat>& in,
              hls::stream<PrbEnergy>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kAntennas % kAntennasPerBeat == 0, "the antennas must fill whole beats");
  constexpr int kBeats = kAntennas / kAntennasPerBeat, kSubcarriers = 12;
  using Backlog = Replay<1, kEnergyBacklog * kBeats>;
  static Backlog backlog;
  static SquaredBeat waiting[1][Backlog::kDepth];
  LAMAFD_RAMS(waiting);
  // The next layer comes to a pilot a whole place later.
  static Complex<pilot_rest_t> rests[kAntennasPerBeat][kBeats][kSubcarriers][2];
  LAMAFD_RAMS(rests);
#pragma HLS dependence variable = rests inter RAW true distance = kSubcarriers
  static ReceivedBeat pilot;
#pragma HLS aggregate variable = pilot
  static FilteredBeat beat;
#pragma HLS aggregate variable = beat
  static PrbEnergy sums = {};
  static leverage_sum_t leverage = 0;
  static cdm_group_t groups = 0;
  static bool has_pilot = false, has_beat = false, done = false, words_queued = false;
  static bool imaginary = false;

  const bool squares = backlog.available(), room = backlog.has_room();
  if (!has_pilot && !received.empty()) {
    pilot = received.read();
    has_pilot = true;
  }
  if (!has_beat && !in.empty()) {
    beat = in.read();
    has_beat = true;
  }
  const bool skips = has_beat && (done || (has_pilot && beat.subcarrier != pilot.subcarrier));
  const bool pairs = has_beat && has_pilot && !skips && room;
  LAMAFD_COUNT_TRIP("residual", kId, skips || pairs);

  if (squares) {
    add_squares(waiting[0][backlog.read(imaginary)], imaginary, sums, out);
    imaginary = !imaginary;
  }

  if (pairs) {
    // A layer that is alone in its group queues the words in one trip, and the residuals in
    // another.
    const bool first = pilot.port.first_in_group, last = pilot.port.last_in_group;
    const bool of_words = first && !words_queued;
    words_queued = of_words && last;
    has_pilot = words_queued;
    has_beat = words_queued || !pilot.last_symbol;
    const bool ends_place = !has_beat && is_last_pilot(pilot);
    const bool ends_layer = ends_place && beat.place.last_beat;
    done = ends_place && beat.subcarrier != kSubcarriers - 1;
    if (ends_layer) {
      leverage = (beat.place.layer == 0 ? leverage_sum_t(0) : leverage) + pilot.leverage;
      groups = (beat.place.layer == 0 ? cdm_group_t(0) : groups) + first;
    }

    SquaredBeat queued = {{},       of_words, ends_layer && beat.place.last_layer,
                          leverage, groups,   pilot.dmrs};
    for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
      const Complex<grid_word_t>& word = pilot.words[antenna];
      auto& kept = rests[antenna][beat.place.beat][pilot.subcarrier][pilot.last_symbol];
      const Complex<pilot_rest_t> rest =
          less_estimate(first ? Complex<pilot_rest_t>{word.re, word.im} : kept, pilot.phasor,
                        beat.filtered[antenna]);
      if (!last) kept = rest;
      if (of_words) {
        queued.values[antenna] = {integer_of(word.re), integer_of(word.im)};
      } else {
        queued.values[antenna] = {integer_of(narrow<pilot_residual_t>(rest.re)),
                                  integer_of(narrow<pilot_residual_t>(rest.im))};
      }
    }
    if (first || last) waiting[0][backlog.write()] = queued;
  } else if (skips) {
    has_beat = false;
    if (beat.subcarrier == kSubcarriers - 1) done = false;
  }
}

}  // namespace lamafd
