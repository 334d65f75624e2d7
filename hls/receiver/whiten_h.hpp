// The rows of H. The filtered beats wait in a ring for their PRB's gain, and are read from it
// subcarrier by subcarrier. In one trip it stores a beat, weighs one layer's entries for a beat's
// antennas, and gives a row of the antenna beat before.
//
// Holds: some PRBs' filtered beats, the channel's header, and the entries of two antenna beats.
#pragma once

#include "ring.hpp"
#include "stage.hpp"

namespace lamafd {

// With Gauss's three products: (a + jb)(c + jd) = (a - b) d + a (c - d) + j ((a - b) d + b (c +
// d)).
inline Complex<h_t> h_entry(const Complex<filtered_t>& filtered, const LayerWeight& layer) {
#pragma HLS inline
  using Exact = Sum<Product<filtered_t, weight_t>, 2>;
  const Complex<weight_t>& weight = layer.weight;
  const Exact shared = (filtered.re - filtered.im) * weight.im;
  const Complex<Exact> exact = {shared + filtered.re * (weight.re - weight.im),
                                shared + filtered.im * (weight.re + weight.im)};
  bool ignored = false;
  return shifted<h_t, kLeastGainOctave, kMostGainOctaves>(exact, layer.octaves, ignored);
}

inline Header header_of(const GridChannel& channel) {
#pragma HLS inline
  Header header;
  header.n0 = from_bits<n0_t>(kGridN0);
  for (int u = 0; u < kUsers; ++u) header.modulations[u] = 0;
  for (int u = 0; u < kMostLayers; ++u) header.modulations[u] = channel.modulations[u];
  header.number = sequence_t(channel.slot_sequence) << channel_count_t::width | channel.count;
  return header;
}

template <int kId, int kAntennas, int kReaders>
void whiten_h(hls::stream<GridChannel>& channels, hls::stream<LayerWeight>& weights,
              hls::stream<FilteredBeat>& in, Shared<Row, kReaders>& outs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kLanes = kAntennasPerBeat, kBeats = kAntennas / kLanes;
  // One PRB is read while the next is written, and the rest covers the wait for a gain.
  using Prbs = Ring<12 * kMostLayers * kBeats * 5 / 2>;
  static Prbs prbs;
  static Complex<filtered_t> filtered[kLanes][Prbs::kDepth];
  LAMAFD_RAMS(filtered);
  static LayerWeight layer;
  static bool has_layer = false, starts_channel = true;
  static Index<kTurnCycles> turn = 0;
  static Index<kBeats> beat = 0;
  static GridChannel channel, waiting_channel;
#pragma HLS aggregate variable = channel
#pragma HLS aggregate variable = waiting_channel
  static Complex<h_t> entries[kLanes][kMostLayers], waiting_entries[kLanes][kMostLayers];
#pragma HLS array_partition variable = entries complete dim = 0
#pragma HLS array_partition variable = waiting_entries complete dim = 0
  static Index<kLanes + 1> waiting = 0;

  // An antenna beat has a turn for each row, so the rows before have left when it ends.
  const bool drains = waiting != 0;
  const bool issues =
      has_layer && (!layer.estimated || prbs.available()) && (!starts_channel || !channels.empty());
  const bool loads = !weights.empty() && (!has_layer || issues);
  const bool stores = !in.empty() && prbs.has_room();
  LAMAFD_COUNT_TRIP("whiten_h", kId, drains || issues || loads || stores);

  if (drains) {
    Row row;
    for (int u = 0; u < kUsers; ++u) row.h[u] = {0, 0};
    for (int u = 0; u < kMostLayers; ++u) {
      row.h[u] = waiting_entries[0][u];
      for (int lane = 1; lane < kLanes; ++lane) {
        waiting_entries[lane - 1][u] = waiting_entries[lane][u];
      }
    }
    row.header = header_of(waiting_channel);
    row.bad_frame = waiting_channel.bad_frame;
    write_to_all<kReaders>(outs, row);
    --waiting;
  }

  if (issues) {
    if (starts_channel) channel = channels.read();
    const typename Prbs::Address address = prbs.read(layer.offset, layer.ends_prb);
    for (int lane = 0; lane < kLanes; ++lane) {
      Complex<h_t> entry = lane == 0 ? layer.measurement : Complex<h_t>{0, 0};
      if (layer.estimated) entry = h_entry(filtered[lane][address], layer);
      if (turn < kMostLayers) entries[lane][turn] = entry;
    }
    const bool turned = step<kTurnCycles>(turn);
    starts_channel = turned && step<kBeats>(beat);
    if (turned && !layer.skipped) {
      for (int lane = 0; lane < kLanes; ++lane) {
        for (int u = 0; u < kMostLayers; ++u) waiting_entries[lane][u] = entries[lane][u];
      }
      waiting_channel = channel;
      waiting = kLanes;
    }
  }

  if (loads) layer = weights.read();
  has_layer = loads || (has_layer && !issues);

  if (stores) {
    const FilteredBeat arrived = in.read();
    const bool last =
        arrived.place.last_layer && arrived.place.last_beat && arrived.subcarrier == 11;
    const typename Prbs::Address address = prbs.append(last);
    for (int lane = 0; lane < kLanes; ++lane) filtered[lane][address] = arrived.filtered[lane];
  }
}

}  // namespace lamafd
