// Reads the port schedule, and finds whether each grant keeps the rules of lamafd.Allocation and
// fits the design.
//
// Holds: nothing.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

struct JudgedGrant {
  Grant grant;
  bool kept;
  prb_number_t last_prb;
  symbol_mask_t symbols;
};

template <class T>
void read_field(const ScheduleBeat& beat, int at, T& value, int element = 0) {
#pragma HLS inline
  value = field_at<T, kScheduleDataBits>(beat.data, at, element);
}

inline Grant grant_of(const ScheduleBeat& beat) {
#pragma HLS inline
  namespace at = schedule_data;
  Grant grant;
  read_field(beat, at::kSlotSequenceAt, grant.slot_sequence);
  read_field(beat, at::kSlotAt, grant.slot);
  read_field(beat, at::kFirstCrbAt, grant.first_crb);
  read_field(beat, at::kGridPrbsAt, grant.grid_prbs);
  read_field(beat, at::kFirstPrbAt, grant.first_prb);
  read_field(beat, at::kPrbsAt, grant.prbs);
  read_field(beat, at::kFirstSymbolAt, grant.first_symbol);
  read_field(beat, at::kLastSymbolAt, grant.last_symbol);
  read_field(beat, at::kDmrsSymbolsAt, grant.dmrs_symbols);
  grant.type_2 = beat.data[at::kDmrsSymbolsAt + symbol_mask_t::width];
  grant.double_symbols = beat.data[at::kDoubleSymbolsAt];
  read_field(beat, at::kCdmGroupsAt, grant.cdm_groups);
  read_field(beat, at::kLayersAt, grant.layers);
  for (int layer = 0; layer < kMostLayers; ++layer) {
    read_field(beat, at::kPortAt, grant.ports[layer], layer);
    read_field(beat, at::kModulationAt, grant.modulations[layer], layer);
    read_field(beat, at::kScramblingIdAt, grant.scrambling_ids[layer], layer);
    grant.n_scids[layer] = beat.data[at::kNScidAt + layer];
    read_field(beat, at::kFrequencyStepAt, grant.frequency_steps[layer], layer);
  }
  grant.last = beat.last;
  return grant;
}

inline bool pilots_fit(const Grant& grant, symbol_mask_t symbols) {
#pragma HLS inline
  symbol_number_t count = 0;
  bool unpaired = false, bad_pair = false;
  for (int symbol = 0; symbol < kSlotSymbols; ++symbol) {
    const bool pilot = grant.dmrs_symbols[symbol];
    count += pilot;
    bad_pair |= unpaired && !pilot;
    unpaired = pilot && !unpaired;
  }
  const int groups = grant.type_2 ? 3 : 2;
  return count != 0 && count <= (kMostDmrsPositions << grant.double_symbols) &&
         !(grant.double_symbols && (bad_pair || unpaired)) &&
         (grant.dmrs_symbols | symbols) == symbols && grant.cdm_groups <= groups &&
         !(grant.dmrs_symbols == symbols && grant.cdm_groups == groups);
}

// Each CDM group has two ports in a symbol, and their twins in a second symbol.
inline bool layers_fit(const Grant& grant) {
#pragma HLS inline
  using Ports = ap_uint<1 << port_number_t::width>;
  Ports free = (1 << 2 * grant.cdm_groups.to_int()) - 1;
  if (grant.double_symbols) free |= free << (grant.type_2 ? 6 : 4);
  bool fit = grant.layers != 0 && grant.layers <= kMostLayers;
  for (int layer = 0; layer < kMostLayers; ++layer) {
    const int port = grant.ports[layer];
    if (layer < grant.layers) fit &= free[port] && grant.modulations[layer] <= kModulation;
    free[port] = false;
  }
  return fit;
}

template <int kId>
void grant_rules(hls::stream<ScheduleBeat>& in, hls::stream<JudgedGrant>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;

  const Grant grant = grant_of(in.read());
  const symbol_mask_t symbols = symbol_run(grant.first_symbol, grant.last_symbol);
  const bool in_carrier = grant.slot <= kLastSlotNumber && grant.first_crb <= kLastFirstCrb;
  const bool in_grid = grant.grid_prbs <= kPrbs && grant.prbs != 0 &&
                       grant.first_prb + grant.prbs <= grant.grid_prbs &&
                       grant.last_symbol < kSlotSymbols;
  const bool kept = in_carrier && in_grid && pilots_fit(grant, symbols) && layers_fit(grant);
  write_to(out, JudgedGrant{grant, kept, grant.first_prb + grant.prbs - 1, symbols});
}

}  // namespace slots
}  // namespace lamafd
