// Pairs each stored slot with its schedule, by slot_sequence, and issues the allocations.
//
// If the numbers differ, the one that is behind has lost its partner. A schedule then keeps its
// allocations, with bad_frame and blank samples, so that the clusters stay in step. A slot gives
// one allocation without layers, as it does if the port grid has been held for kSchedulePatience
// trips with no grant in sight. A slot whose number cannot be trusted is only paired, or dropped.
//
// Holds: the oldest slot and the oldest schedule, and how long the port has been held.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

// Cut down to the PRBs of the first pass.
template <int kAntennas>
Allocation measured_part_of(Allocation allocation) {
#pragma HLS inline
  Grant& grant = allocation.grant;
  prb_number_t count = 0;
  for (int octave = layer_number_t::width; octave >= 0; --octave) {
    const int enough = larger(kLeastMeasuredPrbs, (kMeasuredChannels / kAntennas) >> octave);
    if (grant.layers <= 1 << octave) count = smaller(enough, kPrbs);
  }
  if (grant.prbs < count) count = grant.prbs;
  grant.first_prb += (grant.prbs - count) >> 1;
  grant.prbs = count;
  return allocation;
}

inline PageRegion region_of(const Grant& grant, page_table_t page_table, bool blank) {
#pragma HLS inline
  PageRegion region;
  region.page_table = page_table;
  region.first_prb = grant.first_prb;
  region.last_prb = grant.first_prb + grant.prbs - 1;
  region.first_symbol = grant.first_symbol;
  region.last_symbol = grant.last_symbol;
  region.dmrs_symbols = grant.dmrs_symbols;
  region.type_2 = grant.type_2;
  region.cdm_groups = grant.cdm_groups;
  region.blank = blank;
  region.idle = grant.layers == 0;
  region.last = grant.last;
  return region;
}

template <int kId, int kAntennas, int kReaders>
void slot_match(hls::stream<StoredSlot>& stored, hls::stream<StoredSchedule>& schedules,
                hls::stream<Allocation>& checked, hls::stream<bool>& held,
                hls::stream<bool>& checking, hls::stream<IssuedSlot>& issued,
                hls::stream<PageRegion> (&regions)[kPasses + 1],
                hls::stream<Allocation>& measured_part, hls::stream<Allocation>& whole,
                Shared<Allocation, kReaders>& allocations) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static IssuedSlot pair{};
  static StoredSchedule schedule{};
  static Index<kSchedulePatience> patience = 0;
  static allocation_number_t number = 0;
  static bool present = false, scheduled = false, issuing = false;
  const StoredSlot& slot = pair.slot;

  const bool is_held = happened(held), is_checking = happened(checking);
  const bool closed = present && slot.closed;
  if (is_checking || issuing || !closed) patience = 0;
  const bool gives_up = is_held && step<kSchedulePatience>(patience);

  if (issuing) {
    if (pair.has_schedule && checked.empty()) return;
    Allocation allocation = pair.has_schedule ? checked.read() : zero<Allocation>();
    Grant& grant = allocation.grant;
    const bool idle = grant.layers == 0;
    const bool blank = !pair.has_slot || slot.symbols != kSlotSymbols ||
                       (!idle && grant.grid_prbs != slot.grid_prbs);
    issuing = pair.has_schedule && number++ != schedule.last_number;
    grant.last = !issuing;
    if (!pair.has_schedule) grant.slot_sequence = slot.slot_sequence;
    allocation.bad_frame |= blank || !pair.has_schedule || (grant.last && schedule.cut);

    const PageRegion region = region_of(grant, slot.page_table, blank);
    write_to_all<kReaders>(allocations, allocation);
    if (pair.has_schedule) write_to(regions[kRelease], region);
    if (idle) return;
    const Allocation part = measured_part_of<kAntennas>(allocation);
    write_to(measured_part, part);
    write_to(whole, allocation);
    write_to(regions[kFirstPass], region_of(part.grant, slot.page_table, blank));
    write_to(regions[kSecondPass], region);
    write_to(regions[kDataPass], region);
  } else if (!closed && !stored.empty()) {
    pair.slot = stored.read();
    present = true;
  } else if (!scheduled && !schedules.empty()) {
    schedule = schedules.read();
    scheduled = true;
  } else if (present && (scheduled || gives_up)) {
    const slot_sequence_t lead = schedule.slot_sequence - slot.slot_sequence;
    const bool trusted = slot.symbols >= kTrustedSymbols;
    const bool overtaken = scheduled && lead[slot_sequence_t::width - 1] && trusted;
    if (!closed && !overtaken) return;
    pair.has_slot = !overtaken;
    pair.has_schedule = overtaken || (scheduled && lead == 0);
    write_to(issued, pair);
    issuing = pair.has_schedule || trusted;
    present = !pair.has_slot;
    scheduled &= !pair.has_schedule;
    number = 0;
  }
}

}  // namespace slots
}  // namespace lamafd
