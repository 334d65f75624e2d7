// Stores each slot in block floating point, checks its schedule, and then serves three readers at
// once: the two passes over the pilots, and the data. Meanwhile it takes the next slot, at a beat a
// trip, into the pages that the readers leave behind.
//
// This is only wiring. It is not generated, since free pages and credits flow against the data.
#pragma once

#include "block_float.hpp"
#include "grid_framer.hpp"
#include "page_reader.hpp"
#include "page_release.hpp"
#include "page_store.hpp"
#include "schedule_check.hpp"
#include "slot_match.hpp"

#define LAMAFD_STREAM(type, name, bounds, entries)          \
  static hls::stream<type> name bounds;                     \
  LAMAFD_PRAGMA(HLS stream variable = name depth = entries) \
  LAMAFD_SIMULATE_DEPTH(name, entries)

namespace lamafd {

template <int kId, int kAntennas, int kReaders>
void slot_buffer(hls::stream<GridBeat>& grid, hls::stream<ScheduleBeat>& schedule,
                 hls::stream<Allocation>& measured_part, hls::stream<StoredBeat>& measured_pilots,
                 hls::stream<Allocation>& whole, hls::stream<StoredBeat>& all_pilots,
                 Shared<Allocation, kReaders>& allocations, hls::stream<StoredBeat>& data) {
#pragma HLS inline
  static_assert(kAntennas % kAntennasPerBeat == 0,
                "kAntennasPerBeat must divide the antennas of every cluster");
  constexpr int kBeats = kAntennas / kAntennasPerBeat, kWordBeats = slots::beats_per_word(kBeats);
  constexpr int kWords = kBeats / kWordBeats;
  // A page waits for its exponents, which its last subcarrier gives.
  constexpr int kPageDepth = kPageSubcarriers * kBeats + kSkewDepth;
  constexpr int kExponentsDepth = 2 * kBeats + kSkewDepth;
  // A slot is reported at most twice.
  constexpr int kReportsDepth = 2 * kPageTables;
  // For every issued slot that waits to be freed, so that those never hold up the next schedule.
  constexpr int kGapsDepth = (kPageTables + 2) * kPrbs;

  LAMAFD_STREAM(slots::GridSamples, framed, , kStreamDepth)
  LAMAFD_STREAM(slots::PageEvent, events, , kSkewDepth)
  LAMAFD_STREAM(bool, held, , kStreamDepth)
  LAMAFD_STREAM(slots::GridSamples, waiting, , kPageDepth)
  LAMAFD_STREAM(slots::Exponents, exponents, , kExponentsDepth)
  LAMAFD_STREAM(StoredBeat, rounded, , kStreamDepth)
  LAMAFD_STREAM(slots::StoredSlot, stored, , kReportsDepth)
  LAMAFD_STREAM(slots::page_t, freed, , kSlotPages)
  LAMAFD_STREAM(bool, retired, , kPageTables)
  LAMAFD_STREAM(slots::JudgedGrant, judged, , kStreamDepth)
  LAMAFD_STREAM(Allocation, checked, , kQueuedAllocationsDepth)
  LAMAFD_STREAM(slots::StoredSchedule, schedules, , kPageTables)
  LAMAFD_STREAM(symbol_mask_t, gaps, , kGapsDepth)
  LAMAFD_STREAM(bool, checking, , kStreamDepth)
  LAMAFD_STREAM(slots::IssuedSlot, issued, , kPageTables)
  LAMAFD_STREAM(slots::PageRegion, regions, [slots::kPasses + 1], kQueuedAllocationsDepth)
  LAMAFD_STREAM(slots::PageRequest, requests, [slots::kPasses + 1], kSkewDepth)
  LAMAFD_STREAM(slots::StoredWord<kWordBeats>, words, [slots::kPasses], slots::kWordsDepth)
  LAMAFD_STREAM(bool, taken, [slots::kPasses], kSkewDepth)

  constexpr int kFirst = slots::kFirstPass, kSecond = slots::kSecondPass, kData = slots::kDataPass;
  slots::grid_framer<kId, kBeats>(grid, freed, retired, framed, events, held);
  slots::find_exponents<kId, kBeats>(framed, waiting, exponents);
  slots::round_pages<kId, kBeats>(waiting, exponents, rounded);
  slots::grant_rules<kId>(schedule, judged);
  slots::schedule_check<kId>(judged, checked, schedules, gaps, checking);
  slots::slot_match<kId, kAntennas, kReaders>(stored, schedules, checked, held, checking, issued,
                                              regions, measured_part, whole, allocations);
  slots::request_words<kId, kFirst, kWords>(regions[kFirst], requests[kFirst]);
  slots::request_words<kId, kSecond, kWords>(regions[kSecond], requests[kSecond]);
  slots::request_words<kId, kData, kWords>(regions[kData], requests[kData]);
  slots::page_release<kId>(issued, gaps, regions[slots::kRelease], requests[slots::kRelease]);
  slots::page_store<kId, kBeats, kWordBeats>(rounded, events, requests, taken, words, stored, freed,
                                             retired);
  slots::give_beats<kId, kFirst, kWordBeats>(words[kFirst], measured_pilots, taken[kFirst]);
  slots::give_beats<kId, kSecond, kWordBeats>(words[kSecond], all_pilots, taken[kSecond]);
  slots::give_beats<kId, kData, kWordBeats>(words[kData], data, taken[kData]);
}

}  // namespace lamafd

#undef LAMAFD_STREAM
