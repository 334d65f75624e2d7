// Frees each issued slot's pages: at once those that no allocation covers, and then each PRB of
// each allocation, when all three readers have passed it. Then it retires the slot's page table.
//
// Holds: the slot, the region, and the PRB's pages that are left.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

// A faulty slot lacks some.
inline symbol_mask_t pages_of(const IssuedSlot& issued, prb_number_t prb) {
#pragma HLS inline
  const StoredSlot& slot = issued.slot;
  symbol_mask_t pages = 0;
  for (int symbol = 0; symbol < kSlotSymbols; ++symbol) {
    pages[symbol] = issued.has_slot && symbol <= slot.symbols &&
                    prb < (symbol < slot.symbols ? slot.grid_prbs : slot.further_prbs);
  }
  return pages;
}

template <int kId>
void page_release(hls::stream<IssuedSlot>& in, hls::stream<symbol_mask_t>& gaps,
                  hls::stream<PageRegion>& regions, hls::stream<PageRequest>& requests) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  enum Task { kTake, kGaps, kRegion, kReadersPass, kFree, kNext, kRetire };
  static IssuedSlot issued{};
  static Task task = kTake;
  static prb_number_t prb = 0, last_prb = 0;
  static symbol_number_t symbol = 0;
  static symbol_mask_t symbols = 0, pages = 0;
  static bool in_region = false, more_regions = false;

  PageRequest request = zero<PageRequest>();
  request.page_table = issued.slot.page_table;
  if (task == kTake) {
    if (in.empty()) return;
    issued = in.read();
    prb = 0;
    last_prb = kPrbs - 1;
    in_region = false;
    more_regions = issued.has_schedule;
    task = kGaps;
  } else if (task == kGaps) {
    if (issued.has_schedule && gaps.empty()) return;
    pages = pages_of(issued, prb);
    if (issued.has_schedule) pages &= gaps.read();
    task = kFree;
  } else if (task == kRegion) {
    if (regions.empty()) return;
    const PageRegion region = regions.read();
    prb = region.first_prb;
    last_prb = region.last_prb;
    symbols = symbol_run(region.first_symbol, region.last_symbol);
    in_region = true;
    more_regions = !region.last;
    task = !region.idle ? kReadersPass : region.last ? kRetire : kRegion;
  } else if (task == kReadersPass) {
    request.waits = true;
    request.ends = prb == last_prb;
    pages = pages_of(issued, prb) & symbols;
    task = kFree;
  } else if (task == kFree) {
    request.prb = prb;
    request.symbol = symbol++;
    request.wanted = pages[0];
    pages >>= 1;
    if (pages == 0) task = kNext;
  } else if (task == kNext) {
    symbol = 0;
    const Task further = in_region ? kReadersPass : kGaps;
    task = prb++ != last_prb ? further : more_regions ? kRegion : kRetire;
  } else {
    request.retires = issued.has_slot;
    task = kTake;
  }
  if (request.wanted || request.waits || request.retires) write_to(requests, request);
}

}  // namespace slots
}  // namespace lamafd
