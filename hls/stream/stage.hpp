// What every stage shares. A stage is an endless flat loop at II = 1: one call is one trip, its
// state is static, and it reads a stream only when that stream has a beat. The template argument
// kId gives each instance its own state.
//
// II = 1 needs all that one trip hands to the next to settle in a cycle. So what a stage does next
// depends on flags and counters in registers, and never on a word of a RAM or on a long comparison.
//
// Every write blocks, and a full stream stalls its whole stage. No stage asks a stream for room:
// the answer would be several cycles old when the result reaches the end of the pipeline. Where a
// stage must go on while its reader waits, the stream between them is deep enough for that wait.
#pragma once

#include "types.hpp"

#ifndef __SYNTHESIS__
#include "pipeline.hpp"
#endif

namespace lamafd {

// The streams' depths. Between two stages that run at one pace, a stream needs one entry to be
// written while another is read.
constexpr int kStreamDepth = 2;
// For a stage that writes two streams at different cycles of its pipeline. Each must absorb that
// skew, or it could block with the other's beat still inside. One shift-register LUT holds 16.
// It also takes the short rows that `forward` gives while `backward` is still on a long one.
constexpr int kSkewDepth = 16;
// m waits for its channel's G to be ready. If mrc stalled meanwhile, it would take no rows of H,
// and so hold up the next channel's Gram matrix. This is one vector for each channel that it holds.
// In PD, m also waits at each end of the link while G passes.
constexpr int kMrcDepth = kLinkBeats * (kChannelBanks + (kPd ? kWaitingVectors : 0));
// A channel's corrections wait as long as its H waits in mrc.
constexpr int kCorrectionsDepth = kChannelBanks + kSkewDepth;

#define LAMAFD_PRAGMA(text) _Pragma(#text)

// For a stage's static array `words[ram][address]`, of which no trip reads a word that it writes.
// The stage must own it, since a reset pragma has no effect on a member of a class.
#define LAMAFD_RAMS(words)                                             \
  LAMAFD_PRAGMA(HLS array_partition variable = words complete dim = 1) \
  LAMAFD_PRAGMA(HLS aggregate variable = words)                        \
  LAMAFD_PRAGMA(HLS bind_storage variable = words type = ram_1wnr)     \
  LAMAFD_PRAGMA(HLS dependence variable = words intra false)           \
  LAMAFD_PRAGMA(HLS reset variable = words off)

// Vitis builds the pipelines and the FIFOs itself. In C simulation, pipeline.hpp stands for them.
#ifdef __SYNTHESIS__

#define LAMAFD_STAGE()
#define LAMAFD_SIMULATE_DEPTH(stream, depth)
#define LAMAFD_COUNT_TRIP(stage, id, worked)
#define LAMAFD_WRITE(stream, beat) (stream).write(beat)

#else

#define LAMAFD_STAGE()                                           \
  static simulation::Pipeline stage_pipeline;                    \
  const simulation::Pipeline::Cycle stage_cycle(stage_pipeline); \
  if (stage_cycle.stalls()) return
#define LAMAFD_SIMULATE_DEPTH(stream, depth) \
  static const simulation::Depth stream##_depth(stream, depth);
#define LAMAFD_COUNT_TRIP(stage, id, worked)                           \
  static long& trips_made = simulation::settings().trips[{stage, id}]; \
  trips_made += (worked)
#define LAMAFD_WRITE(stream, beat) simulation::Pipeline::current()->write(stream, beat)

#endif

// The one way in which a stage writes.
template <class T>
void write_to(hls::stream<T>& stream, const T& beat) {
#pragma HLS inline
  LAMAFD_WRITE(stream, beat);
}

// An output whose every beat goes to each of its readers. With none, its one stream stays empty.
template <class T, int kReaders>
using Shared = hls::stream<T>[larger(kReaders, 1)];

template <int kReaders, class T>
void write_to_all(Shared<T, kReaders>& streams, const T& beat) {
#pragma HLS inline
  for (int reader = 0; reader < kReaders; ++reader) write_to(streams[reader], beat);
}

// The trip of a stage that treats each user alone.
template <class In, class Out, class Function>
void for_each_user(hls::stream<Group<In>>& in, hls::stream<Group<Out>>& out, Function result_of) {
#pragma HLS inline
  const Group<In> users = in.read();
  Group<Out> results;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane)
    results.user[user_lane] = result_of(users.user[user_lane]);
  write_to(out, results);
}

// The same with each user's record of the vector's channel, which `channels` finds in `words`.
template <class In, class Channels, class Out, class Function>
void for_each_user(hls::stream<Group<In>>& in, Channels& channels,
                   const typename Channels::Words& words, hls::stream<Group<Out>>& out,
                   Function result_of) {
#pragma HLS inline
  const Group<In> users = in.read();
  const auto own = channels.read(words, users.user[0].flags.last);
  Group<Out> results;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
    results.user[user_lane] = result_of(users.user[user_lane], own.user[user_lane]);
  }
  write_to(out, results);
}

}  // namespace lamafd
