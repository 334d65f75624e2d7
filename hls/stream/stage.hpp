// What every stage shares. A stage is an endless flat loop at II = 1: one call is one trip, its
// state is static, and it reads a stream only when that stream has a beat. The template argument
// kId gives each instance its own state.
//
// II = 1 needs all that one trip hands to the next to settle in a cycle. So what a stage does next
// depends on flags and counters in registers, and never on a word of a RAM or on a long comparison.
// No trip reads the word of a RAM that it writes, which `dependence intra false` tells Vitis.
#pragma once

#include "types.hpp"

#ifndef __SYNTHESIS__
#include <map>
#include <string>
#include <utility>
#endif

namespace lamafd {

// The streams' depths. Data waits in the stages' own banks, so a stream needs one place to be
// written while another is read.
constexpr int kStreamDepth = 2;
// For a stage that writes two streams at different cycles of its pipeline. Each must absorb that
// skew, or it could block with the other's beat still inside. One shift-register LUT holds 16.
// It also takes the short rows that `forward` gives while `backward` is still on a long one.
constexpr int kSkewDepth = 16;
// m waits for its channel's G to be ready. If mrc stalled meanwhile, it would take no rows of H,
// and so hold up the next channel's Gram matrix. This is one vector for each channel that it holds.
// In PD, m also waits at each end of the link while G passes.
constexpr int kMrcDepth = kLinkBeats * (kChannelBanks + (kPooled ? kWaitingVectors : 0));

#ifdef __SYNTHESIS__

// In hardware, a write to a full stream stalls the stage.
template <int kDepth = kStreamDepth, class Stream>
bool has_room(Stream&) {
#pragma HLS inline
  return true;
}

#define LAMAFD_COUNT_TRIP(stage, id, worked) static_cast<void>(worked)

#else

// C simulation's streams never fill. Here a stage stalls whenever one of its outputs is at its
// depth, so a depth that deadlocks in hardware stops the testbench too.
template <int kDepth = kStreamDepth, class Stream>
bool has_room(Stream& stream) {
  return static_cast<int>(stream.size()) < kDepth;
}

// The trips in which each instance of a stage did some work.
using Trips = std::map<std::pair<std::string, int>, long>;
inline Trips& trips() {
  static Trips counts;
  return counts;
}

#define LAMAFD_COUNT_TRIP(stage, id, worked)      \
  static long& trips_made = trips()[{stage, id}]; \
  trips_made += (worked)

#endif

// An output whose every beat goes to each of its readers. With none, its one stream stays empty.
template <class T, int kReaders>
using Shared = hls::stream<T>[larger(kReaders, 1)];

template <int kReaders, int kDepth, class T>
bool all_have_room(Shared<T, kReaders>& streams) {
#pragma HLS inline
  bool room = true;
  for (int reader = 0; reader < kReaders; ++reader) room &= has_room<kDepth>(streams[reader]);
  return room;
}

template <int kReaders, class T>
void write_to_all(Shared<T, kReaders>& streams, const T& beat) {
#pragma HLS inline
  for (int reader = 0; reader < kReaders; ++reader) streams[reader].write(beat);
}

// The trip of a stage that treats each user alone.
template <class In, class Out, class Function>
void for_each_user(hls::stream<Group<In>>& in, hls::stream<Group<Out>>& out, Function result_of) {
#pragma HLS inline
  const Group<In> users = in.read();
  Group<Out> results;
  for (int seat = 0; seat < kUsersPerBeat; ++seat) results.seat[seat] = result_of(users.seat[seat]);
  out.write(results);
}

// The same with each user's record of the vector's channel, which `channels` holds.
template <class In, class Channels, class Out, class Function>
void for_each_user(hls::stream<Group<In>>& in, Channels& channels, hls::stream<Group<Out>>& out,
                   Function result_of) {
#pragma HLS inline
  const Group<In> users = in.read();
  const auto own = channels.read(users.seat[0].flags.last);
  Group<Out> results;
  for (int seat = 0; seat < kUsersPerBeat; ++seat) {
    results.seat[seat] = result_of(users.seat[seat], own.seat[seat]);
  }
  out.write(results);
}

}  // namespace lamafd
