// Lists each allocation's channels, for the stages that make H and y: the opening one unless it has
// no layers, one for each subcarrier with its PRB's gain, and the closing one.
//
// Holds: the allocation, the PRB's gain, and where the walk is in them and in the slot.
#pragma once

#include "stage.hpp"

namespace lamafd {

// Whether a subcarrier of a PRB is in a CDM group without data.
inline bool has_pilots(const Grant& grant, subcarrier_number_t subcarrier) {
#pragma HLS inline
  const int pair = subcarrier >> 1;
  const int group = !grant.type_2 ? int(subcarrier & 1) : pair < 3 ? pair : pair - 3;
  return group < grant.cdm_groups;
}

inline symbol_mask_t allocated_symbols(const Grant& grant) {
#pragma HLS inline
  symbol_mask_t symbols;
  for (int n = 0; n < symbol_mask_t::width; ++n) {
    symbols[n] = grant.first_symbol <= n && n <= grant.last_symbol;
  }
  return symbols;
}

inline int first_plus_last(const symbol_mask_t& symbols) {
#pragma HLS inline
  int first = 0, last = 0;
  for (int n = symbol_mask_t::width - 1; n >= 0; --n) first = symbols[n] ? n : first;
  for (int n = 0; n < symbol_mask_t::width; ++n) last = symbols[n] ? n : last;
  return first + last;
}

template <int kId, int kReaders>
void channel_walk(hls::stream<Allocation>& allocations, hls::stream<PrbGain>& gains,
                  Shared<GridChannel, kReaders>& outs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Allocation allocation;
#pragma HLS aggregate variable = allocation
  static PrbGain gain;
  static bool opens = false, walks = false, closes = false, needs_gain = true;
  static Index<12> subcarrier = 0;
  static prb_number_t prbs_left;
  static tag_subcarrier_t in_allocation;
  static channel_count_t count = 0;

  const bool starts = !opens && !walks && !closes;
  if (starts ? allocations.empty() : walks && needs_gain && gains.empty()) return;
  LAMAFD_COUNT_TRIP("channel_walk", kId, true);

  const Grant& grant = allocation.grant;
  if (starts) {
    allocation = allocations.read();
    opens = grant.layers != 0;
    closes = !opens;
    return;
  }

  GridChannel channel;
  channel.subcarrier = subcarrier;
  channel.gain = PrbGain{0, 0, 0};
  channel.layers = grant.layers;
  for (int layer = 0; layer < kMostLayers; ++layer) {
    channel.modulations[layer] = layer < grant.layers ? grant.modulations[layer] : modulation_t(0);
  }
  channel.allocation = allocation.number;
  channel.count = count;
  channel.slot_sequence = grant.slot_sequence;
  channel.bad_frame = allocation.bad_frame;

  const bool ends_slot = closes && grant.last;
  if (opens) {
    channel.symbols = 1 << kOpeningSymbol;
    channel.tag_subcarrier = first_plus_last(grant.dmrs_symbols);
    prbs_left = grant.prbs;
    in_allocation = 0;
    opens = false;
    walks = true;
  } else if (walks) {
    if (needs_gain) gain = gains.read();
    channel.gain = gain;
    const symbol_mask_t pilots =
        has_pilots(grant, subcarrier) ? grant.dmrs_symbols : symbol_mask_t(0);
    channel.symbols = symbol_mask_t(allocated_symbols(grant) & ~pilots);
    channel.tag_subcarrier = in_allocation++;
    needs_gain = step<12>(subcarrier);
    closes = needs_gain && prbs_left == 1;
    walks = !closes;
    if (needs_gain) --prbs_left;
  } else {
    channel.symbols = 1 << kClosingSymbol;
    channel.tag_subcarrier = int(grant.last) << layer_number_t::width | int(grant.layers);
    closes = false;
  }
  channel.skipped = channel.symbols == 0;
  count = ends_slot ? channel_count_t(0) : channel_count_t(count + !channel.skipped);
  write_to_all<kReaders>(outs, channel);
}

}  // namespace lamafd
