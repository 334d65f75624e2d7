// Prepares an allocation's pilots while those of the one before are still being given.
//
// 1. It scans the slot's symbols for the DM-RS positions, one a trip, and then gives the shape.
// 2. It gives the layers, one a trip.
// 3. From a table's state of the Gold sequences, it hops on to the first pilot, two pilots a trip,
//    and then gives the plan.
//
// Holds: one grant, and its plan so far.
#pragma once

#include "gold.hpp"
#include "stage.hpp"

namespace lamafd {

// Of TS 38.211, tables 6.4.1.1.3-1 and -2.
struct PortCodes {
  cdm_group_t group;
  bool negates_odd, negates_second;
};

inline PortCodes codes_of(const port_number_t& port, bool type_2) {
#pragma HLS inline
  const int groups = type_2 ? 3 : 2, pair = port >> 1;
  const bool negates_second = pair >= groups;
  return {negates_second ? pair - groups : pair, bool(port[0]), negates_second};
}

inline DmrsLayer dmrs_layer_of(const Grant& grant, const layer_number_t& number) {
#pragma HLS inline
  const PortCodes own = codes_of(grant.ports[number], grant.type_2);
  DmrsLayer layer;
  layer.scrambling_id = grant.scrambling_ids[number];
  layer.n_scid = grant.n_scids[number];
  layer.negates_odd = own.negates_odd;
  layer.negates_second = own.negates_second;
  layer.given_step = grant.frequency_steps[number];
  layer.last_layer = number + 1 == grant.layers;
  DmrsPort& port = layer.port;
  port.group = own.group;
  port.first_in_group = port.last_in_group = true;
  port.shared = false;
  port.partner = number;
  for (int other = 0; other < kMostLayers; ++other) {
    const PortCodes codes = codes_of(grant.ports[other], grant.type_2);
    if (other >= grant.layers || codes.group != own.group) continue;
    const bool in_frequency = codes.negates_odd != own.negates_odd;
    const bool in_time = codes.negates_second != own.negates_second;
    if (other < number) port.first_in_group = false;
    if (other > number) port.last_in_group = false;
    if (in_frequency && !in_time) port.shared = true;
    if (in_time && !in_frequency) port.partner = other;
  }
  return layer;
}

template <int kId>
void dmrs_setup(hls::stream<Allocation>& allocations, hls::stream<DmrsShape>& shapes,
                hls::stream<DmrsPlan>& plans, hls::stream<DmrsLayer>& layers) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kSymbols = symbol_mask_t::width;
  enum Task { kWaiting, kScanning, kGivingLayers, kHopping };
  static Task task = kWaiting;
  static Grant grant;
#pragma HLS aggregate variable = grant
  static DmrsPlan plan;
#pragma HLS aggregate variable = plan
  static GoldState entry;
  static Index<kSymbols> symbol = 0;
  static layer_number_t layer;
  static ap_uint<crb_number_t::width + 2> hops;
  static ap_uint<kGoldFineBits> hops_left;
  static bool second;

  if (task == kWaiting && allocations.empty()) return;
  LAMAFD_COUNT_TRIP("dmrs_setup", kId, true);

  Dmrs& dmrs = plan.dmrs;
  if (task == kWaiting) {
    grant = allocations.read().grant;
    plan.slot_start = kSymbols * grant.slot + 1;
    plan.last_prb = grant.prbs - 1;
    for (symbol_number_t& first : plan.symbols) first = 0;
    dmrs.type_2 = grant.type_2;
    dmrs.double_symbols = grant.double_symbols;
    dmrs.cdm_groups = grant.cdm_groups;
    dmrs.last_position = -1;
    hops = (grant.first_crb + grant.first_prb) * (grant.type_2 ? 2 : 3);
    second = false;
    layer = 0;
    task = kScanning;
  } else if (task == kScanning) {
    if (grant.dmrs_symbols[symbol]) {
      if (!second) plan.symbols[++dmrs.last_position] = symbol;
      dmrs.last_symbol = symbol;
      second = dmrs.double_symbols && !second;
    }
    entry = {kGoldX1Table[hops >> kGoldFineBits], kGoldMaskTable[hops >> kGoldFineBits]};
    if (step<kSymbols>(symbol)) {
      write_to(shapes, DmrsShape{dmrs.double_symbols, dmrs.last_position, plan.last_prb});
      task = kGivingLayers;
    }
  } else if (task == kGivingLayers) {
    write_to(layers, dmrs_layer_of(grant, layer));
    dmrs.first_symbol = plan.symbols[0];
    plan.gold = entry;
    hops_left = hops;
    if (++layer == grant.layers) task = kHopping;
  } else if (hops_left != 0) {
    plan.gold = gold_after<kGoldHopBits>(plan.gold);
    --hops_left;
  } else {
    write_to(plans, plan);
    task = kWaiting;
  }
}

}  // namespace lamafd
