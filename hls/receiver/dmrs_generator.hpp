// The DM-RS generator: goes through an allocation's places, pilots and positions, one a trip, and
// gives what the layer sent there. One trip passes between two allocations.
//
// Holds: an allocation's plan, two allocations' layers, and the Gold sequences' state at this pilot
// and at the PRB's first.
#pragma once

#include "gold.hpp"
#include "layer_table.hpp"
#include "stage.hpp"

namespace lamafd {

// TS 38.211 6.4.1.1.1.1, for the pilot m. `gold` is at the bit 2m, and `symbols` is
// 14 slot + symbol + 1.
inline quadrant_t quadrant_of(const GoldState& gold, const frame_symbol_t& symbols,
                              const DmrsLayer& layer, bool negated) {
#pragma HLS inline
  constexpr int kLowBits = scrambling_id_t::width + 1;
  using high_t = ap_uint<gold_register_t::width - kLowBits>;
  const ap_uint<kLowBits> twice = ap_uint<kLowBits>(layer.scrambling_id) << 1;
  const high_t high = symbols * high_t(twice | 1);
  const gold_register_t c_init = gold_register_t(high) << kLowBits | twice | int(layer.n_scid);
  const bool negative_re = gold_bit(gold, c_init);
  const bool negative_im = gold_bit(gold_after<1>(gold), c_init);
  return 2 * (negative_im != negated) + (negative_re != negative_im);
}

template <int kId, int kAntennas>
void dmrs_generator(hls::stream<DmrsPlan>& plans, hls::stream<DmrsLayer>& new_layers,
                    hls::stream<SentPilot>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kBeats = kAntennas / kAntennasPerBeat;
  static LayerTable<DmrsLayer> layers;
  static DmrsPlan plan;
#pragma HLS aggregate variable = plan
  static GoldState gold, prb_gold;
  static dmrs_position_t position = 0;
  static pilot_number_t pilot = 0;
  static Index<kBeats> beat = 0;
  static layer_number_t number = 0;
  static prb_number_t prb;
  static bool running = false;

  const bool gives = running && layers.available();
  const bool starts = !running && !plans.empty();
  const bool stores = !new_layers.empty() && layers.has_room();
  LAMAFD_COUNT_TRIP("dmrs_generator", kId, gives);

  if (gives) {
    const DmrsLayer layer = layers[number];
    const Dmrs dmrs = plan.dmrs;
    SentPilot sent;
    sent.symbol = plan.symbols[position];
    sent.position = position;
    sent.pilot = pilot;
    sent.subcarrier = dmrs.type_2 ? int(6 * pilot[1] + pilot[0] + 2 * layer.port.group)
                                  : int(2 * pilot + layer.port.group);
    sent.last_pilot = pilot == (dmrs.type_2 ? 3 : 5);
    sent.given_step = layer.given_step;
    sent.place = {prb, number, beat, prb == plan.last_prb, layer.last_layer, beat == kBeats - 1};
    sent.dmrs = dmrs;
    sent.port = layer.port;
    const frame_symbol_t symbols = plan.slot_start + sent.symbol;
    const bool negated = layer.negates_odd && pilot[0];
    sent.quadrants[0] = quadrant_of(gold, symbols, layer, negated);
    sent.quadrants[1] = dmrs.double_symbols
                            ? quadrant_of(gold, symbols + 1, layer, negated != layer.negates_second)
                            : quadrant_t(0);
    write_to(out, sent);

    const bool ends_pilot = position == dmrs.last_position;
    const bool ends_place = ends_pilot && sent.last_pilot;
    const bool ends_layer = ends_place && step<kBeats>(beat);
    const bool ends_prb = ends_layer && layer.last_layer;
    position = ends_pilot ? dmrs_position_t(0) : dmrs_position_t(position + 1);
    if (ends_pilot) {
      pilot = ends_place ? pilot_number_t(0) : pilot_number_t(pilot + 1);
      gold = ends_place && !ends_prb ? prb_gold : gold_after<2>(gold);
    }
    if (ends_layer) number = ends_prb ? layer_number_t(0) : layer_number_t(number + 1);
    if (ends_prb) {
      prb_gold = gold;
      ++prb;
      running = !sent.place.last_prb;
      if (!running) layers.release();
    }
  }

  if (starts) {
    plan = plans.read();
    gold = prb_gold = plan.gold;
    prb = 0;
    running = true;
  }

  if (stores) {
    const DmrsLayer layer = new_layers.read();
    layers.push(layer, layer.last_layer);
  }
}

}  // namespace lamafd
