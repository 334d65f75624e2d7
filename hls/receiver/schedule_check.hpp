// Turns grants into allocations. A grant that breaks a rule, overlaps an earlier one or has another
// slot_sequence than the first loses its layers, and has bad_frame.
//
// A schedule ends with TLAST. It is cut at its last allocation that fits, or if a grant of the next
// slot comes. Then it is reported, and each PRB's pages that it leaves uncovered are given.
//
// Holds: one grant, the open schedule, and a map of the pages that it covers so far.
#pragma once

#include "grant_rules.hpp"

namespace lamafd {
namespace slots {

template <int kId>
void schedule_check(hls::stream<JudgedGrant>& in, hls::stream<Allocation>& out,
                    hls::stream<StoredSchedule>& reports, hls::stream<symbol_mask_t>& gaps,
                    hls::stream<bool>& checking) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  enum Task { kClear, kTake, kSort, kTest, kGive, kMark, kNext, kReport, kSweep };
  // Each visit to the map has so many trips to itself, which is time for its read and its write.
  constexpr int kVisitTrips = 4;
  static symbol_mask_t covered[kPrbs];
#pragma HLS dependence variable = covered inter RAW true distance = kVisitTrips
#pragma HLS reset variable = covered off
  static JudgedGrant judged;
#pragma HLS aggregate variable = judged
  static Task task = kClear;
  static Index<kVisitTrips> trip = 0;
  static prb_number_t prb = 0;
  static slot_sequence_t slot_sequence = 0;
  static allocation_number_t number = 0;
  static bool open = false, skipping = false, waiting = false, good = false;
  if (task == kTake && in.empty()) return;
  write_to(checking, true);

  const Grant& grant = judged.grant;
  const bool clears = task == kClear || task == kSweep;
  if (clears || task == kTest || task == kMark) {
    if (trip == 0) {
      const symbol_mask_t before = covered[prb];
      if (task == kTest && (before & judged.symbols) != 0) good = false;
      if (task == kSweep) write_to(gaps, symbol_mask_t(~before));
      if (task != kTest)
        covered[prb] = clears ? symbol_mask_t(0) : symbol_mask_t(before | judged.symbols);
    }
    if (!step<kVisitTrips>(trip)) return;
    if (prb++ != (clears ? prb_number_t(kPrbs - 1) : judged.last_prb)) return;
    task = task == kTest ? kGive : task == kMark ? kNext : waiting ? kSort : kTake;
  } else if (task == kTake) {
    judged = in.read();
    task = kSort;
  } else if (task == kSort) {
    const bool same = grant.slot_sequence == slot_sequence, skips = skipping && same;
    waiting = open && grant.slot_sequence == slot_sequence_t(slot_sequence + 1);
    good = judged.kept && (same || !open);
    if (!skips && !waiting) {
      if (!open) slot_sequence = grant.slot_sequence;
      number = open ? allocation_number_t(number + 1) : allocation_number_t(0);
    }
    open = !skips;
    skipping = skips && !grant.last;
    prb = grant.first_prb;
    task = skips ? kTake : waiting ? kReport : good ? kTest : kGive;
  } else if (task == kGive) {
    const bool empty_slot = grant.layers == 0 && grant.last && number == 0;
    Allocation allocation{grant, number, !good && !empty_slot};
    allocation.grant.slot_sequence = slot_sequence;
    if (!good) allocation.grant.layers = 0;
    write_to(out, allocation);
    prb = grant.first_prb;
    task = good ? kMark : kNext;
  } else if (task == kNext) {
    task = grant.last || number == kMostAllocations - 1 ? kReport : kTake;
  } else {
    write_to(reports, StoredSchedule{slot_sequence, number, waiting || !grant.last});
    open = false;
    skipping = !waiting && !grant.last;
    prb = 0;
    task = kSweep;
  }
}

}  // namespace slots
}  // namespace lamafd
