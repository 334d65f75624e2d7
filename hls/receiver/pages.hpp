// What the stages of the slot buffer share.
//
// A page is one PRB of one symbol. It has a line for each word of a resource element, and a line
// is that word of all 12 subcarriers, with its antennas' exponents.
#pragma once

#include "stage.hpp"

namespace lamafd {

// The first pass runs ahead of the data by more than a slot's allocations.
constexpr int kQueuedAllocationsDepth = kPageTables * kMostAllocations;

namespace slots {

// The clients of the memory's port. The first three are the readers.
enum Client { kFirstPass, kSecondPass, kDataPass, kRelease };
constexpr int kPasses = 3;

constexpr int kSlotSymbols = symbol_mask_t::width;
// Two symbols in a row with one slot_sequence show that this number is no slip.
constexpr int kTrustedSymbols = 2;
// A reader has a credit for each, and they last for its requests' round trip.
constexpr int kWordsDepth = 32;

using page_table_t = Index<kPageTables>;
using page_t = Index<kSlotPages>;

constexpr int beats_per_word(int beats) { return 2 - beats % 2; }

inline symbol_mask_t symbol_run(symbol_number_t first, symbol_number_t last) {
#pragma HLS inline
  symbol_mask_t run = 0;
  for (int symbol = 0; symbol < kSlotSymbols; ++symbol) {
    run[symbol] = first <= symbol && symbol <= last;
  }
  return run;
}

// Takes a beat that only signals an event, if there is one.
inline bool happened(hls::stream<bool>& events) {
#pragma HLS inline
  return !events.empty() && events.read();
}

// What the slot buffer has of a slot. It stores nothing after a fault.
struct StoredSlot {
  slot_sequence_t slot_sequence;
  page_table_t page_table;
  symbol_number_t symbols;    // the whole ones. A slot without a fault has 14
  prb_number_t grid_prbs;     // in each of them
  prb_number_t further_prbs;  // in the symbol after them
  bool closed;                // no more will come
};

// A slot's schedule, once all its grants are checked.
struct StoredSchedule {
  slot_sequence_t slot_sequence;
  allocation_number_t last_number;  // its allocations, less 1
  bool cut;                         // it has ended without a TLAST
};

// A slot with its schedule, or one of them alone, on its way to being freed.
struct IssuedSlot {
  StoredSlot slot;
  bool has_slot;      // it has pages, and a page table
  bool has_schedule;  // it has regions, and gaps between them
};

// The pages of an allocation.
struct PageRegion {
  page_table_t page_table;
  prb_number_t first_prb;
  prb_number_t last_prb;
  symbol_number_t first_symbol;
  symbol_number_t last_symbol;
  symbol_mask_t dmrs_symbols;
  bool type_2;
  cdm_group_t cdm_groups;
  bool blank;  // the slot is faulty or missing, so its samples are read as 0
  bool idle;   // the allocation has no layers, and so no pages
  bool last;   // the slot's last allocation
};

// A reader asks the slot buffer for a word.
struct PageRequest {
  page_table_t page_table;
  prb_number_t prb;
  symbol_number_t symbol;
  subcarrier_number_t subcarrier;
  antenna_beat_t word;  // which antennas
  bool blank;           // the slot is faulty or missing, so its samples are read as 0
  bool wanted;          // if not, the request only reports progress
  bool ends;            // the reader has finished a PRB, or in the first pass an allocation
  bool waits;           // for all readers to pass a PRB. With `ends`, that is an allocation's last
  bool retires;         // the slot is wholly freed
};

// A page that has been filled, a report on its slot, or both.
struct PageEvent {
  bool fills, reports;
  page_t page;
  prb_number_t prb;
  symbol_number_t symbol;
  StoredSlot slot;
};

struct GridSamples {
  Complex<grid_word_t> words[kAntennasPerBeat];
};

template <int kWordBeats>
struct StoredWord {
  StoredBeat beats[kWordBeats];
};

}  // namespace slots
}  // namespace lamafd
