// For each channel, antenna beat and layer, what whiten_h needs for those entries of H. On a
// subcarrier that is a weight, the phasor of the layer's delay times the PRB's gain. The opening
// and the closing channel have the layer's measurement instead.
//
// Holds: the measurements of the allocations ahead, the channel, and each layer's phase.
#pragma once

#include "phasor.hpp"
#include "ring.hpp"
#include "stage.hpp"

namespace lamafd {

template <int kId, int kAntennas>
void layer_weights(hls::stream<Measured>& measured, hls::stream<GridChannel>& in,
                   hls::stream<LayerWeight>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kBeats = kAntennas / kAntennasPerBeat;
  using Turns = ap_uint<phase_step_t::width - phase_step_t::iwidth>;  // whole turns drop out
  using Allocations = Ring<kWaitingAllocationsDepth * kMostLayers>;
  static Allocations allocations;
  static Measured words[1][Allocations::kDepth];
  LAMAFD_RAMS(words);
  static GridChannel channel;
#pragma HLS aggregate variable = channel
  static bool has_channel = false;
  static Index<kTurnCycles> turn = 0;
  static Index<kBeats> beat = 0;
  static Turns phases[kMostLayers];
#pragma HLS array_partition variable = phases complete

  const bool stores = !measured.empty() && allocations.has_room();
  const bool heard = turn < channel.layers;
  const bool issues = has_channel && (!heard || allocations.available());
  const bool last_beat = beat == kBeats - 1;
  const bool ends = issues && last_beat && turn == kTurnCycles - 1;
  const bool loads = !in.empty() && (!has_channel || ends);
  LAMAFD_COUNT_TRIP("layer_weights", kId, stores || issues || loads);

  if (issues) {
    const bool opens = channel.symbols[kOpeningSymbol], closes = channel.symbols[kClosingSymbol];
    const bool last = last_beat && turn + 1 == channel.layers;
    LayerWeight result;
    result.weight = {0, 0};
    result.octaves = channel.gain.octaves;
    result.estimated = heard && !opens && !closes;
    result.offset = (turn * kBeats + beat) * 12 + channel.subcarrier;
    result.ends_prb = last && channel.subcarrier == 11;
    result.measurement = {0, 0};
    result.skipped = channel.skipped;
    if (heard) {
      const Measured layer = words[0][allocations.read(turn, closes && last)];
      const Turns phase = phases[turn];
      if (last_beat) phases[turn] = opens ? Turns(0) : Turns(phase + to_bits(layer.delay_step));
      bool ignored = false;
      if (result.estimated) {
        result.weight = scale<weight_t>(phasor_of(phase), channel.gain.channel, ignored);
      } else if (beat == 0) {
        result.measurement = opens ? layer.opening : layer.closing;
      }
    }
    write_to(out, result);
    if (step<kTurnCycles>(turn)) step<kBeats>(beat);
  }

  if (loads) channel = in.read();
  has_channel = loads || (has_channel && !ends);

  if (stores) {
    const Measured layer = measured.read();
    words[0][allocations.append(layer.last_layer)] = layer;
  }
}

}  // namespace lamafd
