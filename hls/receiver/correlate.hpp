// Correlates each layer's pairs of pilots at the lags 0 to 4, and from each DM-RS position to the
// next. A pair takes three trips, called turns, on two complex dot products over its antennas:
//
//   turn   near    far
//   0      lag 0   lag 3
//   1      lag 1   lag 4
//   2      lag 2   across, from the position before
//
// In one trip it takes a turn, takes a beat, and gives a statistic of a finished layer.
//
// Holds: the last four pairs and their energies for each layer, antenna beat and position, and the
// sums of two allocations.
#pragma once

#include "pilot_pairs.hpp"
#include "queue.hpp"
#include "stage.hpp"
#include "statistics.hpp"

namespace lamafd {

using pair_sum_t = ap_int<2 * pair_t::width + clog2(2 * kAntennasPerBeat)>;

// The sum of conj(left) right, with Gauss's three products for each antenna.
inline Complex<pair_sum_t> correlation_of(const Pairs& left, const Pairs& right) {
#pragma HLS inline
  pair_sum_t shared = 0, re = 0, im = 0;
  for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
    const auto a = integer_of(left.of[antenna].re), b = integer_of(left.of[antenna].im);
    const auto c = integer_of(right.of[antenna].re), d = integer_of(right.of[antenna].im);
    shared += (a - b) * c;
    re += b * (d + c);
    im += a * (d - c);
  }
  return {shared + re, shared + im};
}

// The pair whose turns are being taken.
struct PairInTurn {
  LayerSetup setup;
  antenna_beat_t beat;
  dmrs_position_t position;
  ap_uint<2> index;  // in its allocation, modulo 4
  bool early;        // that index is exact
  bool first;        // it starts its position's sums
  bool crosses;      // it has a term across
  bool ends_layer;
};

inline PairInTurn pair_of(const PilotBeat& beat) {
#pragma HLS inline
  const Place& place = beat.place;
  const ap_uint<2> in_prb = beat.pilot >> 1;
  PairInTurn pair;
  pair.setup = {beat.given_step,  place.prb, place.layer,
                beat.port.shared, beat.dmrs, place.last_layer};
  pair.beat = place.beat;
  pair.position = beat.position;
  pair.index = place.prb * (beat.dmrs.type_2 ? 2 : 3) + in_prb;
  pair.early = place.prb == 0 || (place.prb == 1 && pair.index >= 2);
  pair.first = place.prb == 0 && place.beat == 0 && in_prb == 0;
  pair.crosses = beat.position != 0 && (beat.dmrs.type_2 || in_prb != 0);
  pair.ends_layer = beat.position == beat.dmrs.last_position && beat.last_pilot &&
                    place.last_beat && place.last_prb;
  return pair;
}

template <int kId, int kAntennas>
void correlate(hls::stream<PilotBeat>& in, hls::stream<StatisticBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kAntennas % kAntennasPerBeat == 0, "a cluster must be a whole number of beats");
  constexpr int kSeries = kMostLayers * (kAntennas / kAntennasPerBeat) * kMostPositions;
  constexpr int kTurns = 3, kEntries = kStatistics / 4, kLags = 4;
  // Each side has its own copy, so that every RAM has one reader and one writer.
  static Pairs earlier_pairs[2][kSeries * kLags];
  LAMAFD_RAMS(earlier_pairs);
  static pair_sum_t earlier_energies[2][kSeries * kLags];
  LAMAFD_RAMS(earlier_energies);
  static LagSums running[2][kMostLayers * kEntries];
  LAMAFD_RAMS(running);
#pragma HLS dependence variable = running inter RAW true distance = kTurns
  static LagSums banks[2][2 * kMostLayers * kEntries];
  LAMAFD_RAMS(banks);
  static PilotPairs pilots;
#pragma HLS aggregate variable = pilots
  static Pairs own_pair, across_before;
#pragma HLS aggregate variable = own_pair
#pragma HLS aggregate variable = across_before
  static pair_sum_t own_energy;
  static PairInTurn pair;
  static Queue<LayerSetup, 2 * kMostLayers> finished;
  static Index<kTurns> turn = 0;
  static Index<kStatistics> word = 0;
  static Index<3> full_banks = 0;
  static EnergyShift shift;
  static bool turning = false, odd = false, ending = false, bank = false, read_bank = false, silent;

  const bool turns = turning, gives = finished.available();
  const bool may_take = full_banks < 2 && !ending && !(odd && turning && turn != kTurns - 1);
  const bool takes = may_take && !in.empty();
  LAMAFD_COUNT_TRIP("correlate", kId, turns || takes);

  if (gives) {
    const int entry = word >> 2, part = word & 3;
    const bool ends = step<kStatistics>(word);
    const LayerSetup setup = finished.pop(ends);
    const LagSums sums =
        banks[entry >= kTurns][(read_bank * kMostLayers + setup.layer) * kEntries + entry];
    if (entry == 0 && part == 0) {
      shift = shift_of(sums.energy);
      silent = sums.energy == 0;
    }
    const bool absent = entry > kLags && (part == 0 || entry - kLags > setup.dmrs.last_position);
    StatisticBeat beat = {statistic_of(sums, part, shift), setup.last_layer};
    if (silent || absent) beat.value = 0;
    if (part == 3) beat.value = setting_of(setup, entry, kAntennas);
    write_to(out, beat);
    if (ends && setup.last_layer) {
      read_bank = !read_bank;
      --full_banks;
    }
  }

  if (turns) {
    const int layer = pair.setup.layer;
    const int series =
        (layer * (kAntennas / kAntennasPerBeat) + pair.beat) * kMostPositions + pair.position;
    const bool last_turn = turn == kTurns - 1;
    const Pairs fresh = pilots.pairs(last_turn && !pair.setup.dmrs.type_2);
    if (turn == 0) own_pair = fresh;
    for (int far = 0; far < 2; ++far) {
      const bool own = !far && turn == 0, across = far && last_turn;
      const int lag = turn + far * kTurns;
      const int earlier = series * kLags + ap_uint<2>(pair.index - lag);
      const Pairs left = own ? fresh : across ? across_before : earlier_pairs[far][earlier];
      const Complex<pair_sum_t> term = correlation_of(left, far ? fresh : own_pair);
      if (own) own_energy = term.re;

      const int entry = across ? kLags + int(pair.position) : lag;
      LagSums sums = running[far][layer * kEntries + entry];
      if (pair.first && (across || pair.position == 0)) sums = {0, 0, 0};
      if (across ? pair.crosses : !pair.early || pair.index >= lag) {
        sums.energy += own_energy + (own ? own_energy : earlier_energies[far][earlier]);
        sums.re += term.re;
        sums.im += term.im;
      }
      if (!across || pair.position != 0) {
        running[far][layer * kEntries + entry] = sums;
        banks[far][(bank * kMostLayers + layer) * kEntries + entry] = sums;
      }
      if (last_turn) {
        earlier_pairs[far][series * kLags + pair.index] = own_pair;
        earlier_energies[far][series * kLags + pair.index] = own_energy;
      }
    }
    if (last_turn) {
      across_before = fresh;
      if (pair.ends_layer) finished.push(pair.setup);
      if (ending) {
        bank = !bank;
        ++full_banks;
      }
      turning = ending = false;
    }
    step<kTurns>(turn);
  }

  if (takes) {
    const PilotBeat beat = in.read();
    pilots.add(beat);
    odd = bool(beat.pilot[0]) != (beat.position == beat.dmrs.last_position);
    if (beat.pilot[0]) {
      pair = pair_of(beat);
      turning = true;
      ending = pair.ends_layer && pair.setup.last_layer;
    }
  }
}

}  // namespace lamafd
