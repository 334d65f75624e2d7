// The Wiener filter: from a window of averaged pilots to the 12 subcarriers of each place. Four dot
// products give a cubic's backward differences, of which order k is stored times 4^k. In one trip
// it stores a pilot, accumulates a tap, and steps the cubic of the place before.
//
// Holds: a ring of PRBs with each place's settings, one place's sums, and the cubic before it.
#pragma once

#include "filter_window.hpp"
#include "stage.hpp"

namespace lamafd {

static_assert(entries_of(kDifference0Table) == kFilterWords,
              "the filters' tables must have an entry for each tap of each window");

// One real lane's differences, at their true weights. In 16 steps the value reaches 27 times the
// largest `polynomial`.
struct Cubic {
  using value_t = ap_fixed<polynomial_t::width + 11, polynomial_t::iwidth + 5>;
  value_t difference[4];

  filtered_t step() {
#pragma HLS inline
    for (int order = 2; order >= 0; --order) difference[order] += difference[order + 1];
    return narrow<filtered_t>(difference[0]);
  }
};

// What a place's pilots have in common.
struct FilterSettings {
  bool type_2, shared;
  cdm_group_t group;
  filter_number_t filter;
  phase_step_t delay_step;
  Place place;
};

template <int kId, int kAntennas, int kReaders>
void filter(hls::stream<AveragedBeat>& in, Shared<FilteredBeat, kReaders>& outs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kAntennas % kAntennasPerBeat == 0, "the antennas must fill whole beats");
  constexpr int kPlaces = kMostLayers * kAntennas / kAntennasPerBeat, kLanes = 2 * kAntennasPerBeat;
  constexpr int kSubcarriers = 12, kSteps = kSubcarriers + 4;
  using Window = FilterWindow<kPlaces>;
  using sum_t = Sum<Product<averaged_t, coefficient_t>, kFilterTaps>;
  static Window window;
  static averaged_t ring[kLanes][Window::kBanks][kPlaces][Window::kPilots];
  LAMAFD_RAMS(ring);
  static FilterSettings settings[1][Window::kBanks][kPlaces];
  LAMAFD_RAMS(settings);
  static sum_t sums[kLanes][4];
#pragma HLS array_partition variable = sums complete dim = 0
  static Cubic cubics[kLanes];
#pragma HLS aggregate variable = cubics
#pragma HLS array_partition variable = cubics complete
  static FilterSettings stepped;
  static Index<kSteps + 1> steps_left = 0;

  const bool steps = steps_left != 0, plays = window.complete();
  const bool stores = !in.empty() && window.has_room();
  LAMAFD_COUNT_TRIP("filter", kId, plays);

  if (steps) {
    // All CDM groups share the filters, and start at different steps of the cubic.
    const int group = stepped.group, skipped = stepped.type_2 ? 2 * (2 - group) : 1 - group;
    const int subcarrier = kSteps - steps_left.to_int() - skipped;
    FilteredBeat beat;
    for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
      beat.filtered[antenna] = {cubics[2 * antenna].step(), cubics[2 * antenna + 1].step()};
    }
    beat.subcarrier = subcarrier;
    beat.delay_step = stepped.delay_step;
    beat.place = stepped.place;
    if (subcarrier >= 0 && subcarrier < kSubcarriers) write_to_all<kReaders>(outs, beat);
    --steps_left;
  }

  if (plays) {
    const typename Window::Played at = window.play();
    const FilterSettings own = settings[0][at.bank][at.index];
    const int tap = at.tap, prb = own.type_2 ? tap / 4 : tap / 6;
    const int pilot = own.type_2 ? tap % 4 : tap % 6;
    const bool inside = prb < at.prbs;
    const typename Window::Bank bank = at.bank - at.position + prb;
    const int kind = own.type_2 << 4 | at.prbs.to_int() << 2 | at.position.to_int();
    const int address = kFilterStartTable[own.shared << filter_number_t::width | own.filter] +
                        kWindowStartTable[kind] + (inside ? tap : 0);
    const coefficient_t coefficients[4] = {from_bits<coefficient_t>(kDifference0Table[address]),
                                           from_bits<coefficient_t>(kDifference1Table[address]),
                                           from_bits<coefficient_t>(kDifference2Table[address]),
                                           from_bits<coefficient_t>(kDifference3Table[address])};
    for (int lane = 0; lane < kLanes; ++lane) {
      const averaged_t averaged = inside ? ring[lane][bank][at.index][pilot] : averaged_t(0);
      for (int order = 0; order < 4; ++order) {
        sum_t& sum = sums[lane][order];
        sum = (tap == kFilterTaps - 1 ? sum_t(0) : sum) + averaged * coefficients[order];
        if (tap == 0) {
          cubics[lane].difference[order] = Cubic::value_t(narrow<polynomial_t>(sum)) >> 2 * order;
        }
      }
    }
    if (tap == 0) {
      stepped = own;
      steps_left = kSteps;
    }
  }

  if (stores) {
    const AveragedBeat beat = in.read();
    const typename Window::Written at = window.store(beat);
    for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
      ring[2 * antenna][at.bank][at.index][at.pilot] = beat.averaged[antenna].re;
      ring[2 * antenna + 1][at.bank][at.index][at.pilot] = beat.averaged[antenna].im;
    }
    settings[0][at.bank][at.index] = {beat.type_2, beat.shared,     beat.group,
                                      beat.filter, beat.delay_step, beat.place};
  }
}

}  // namespace lamafd
