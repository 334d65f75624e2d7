// The slot buffer's memory: the pages, and each slot's table of them. In each trip it takes a beat,
// and serves a request for a word or frees a page. None of its writes ever blocks: a reader is
// served only while it has a credit, and the other streams hold all that can be on its way.
//
// Holds: the memories, the page that is being written, each reader's credits, and how far each
// reader is ahead of the pages that have been freed.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

struct Mantissas {
  Complex<sample_t> of[kAntennasPerBeat];
};

using StoredExponent = Index<grid_word_t::width - sample_t::width + 1>;

struct StoredExponents {
  StoredExponent of[kAntennasPerBeat];
};

// Decides whose request is next. Of every four turns the data has two, and each pass over the
// pilots one. A turn that its owner does not need goes to another client.
class Arbiter {
 public:
  // False if there is none.
  bool next(hls::stream<PageRequest> (&requests)[kPasses + 1], hls::stream<bool> (&taken)[kPasses],
            Index<kPasses + 1>& client, PageRequest& request) {
#pragma HLS inline
#pragma HLS array_partition variable = on_their_way_ complete
#pragma HLS array_partition variable = ahead_ complete
    bool wants[kPasses + 1], passed = true;
    for (int reader = 0; reader < kPasses; ++reader) {
      wants[reader] = on_their_way_[reader] != kWordsDepth && !requests[reader].empty();
      passed &= ahead_[reader] != 0;
    }
    wants[kRelease] = releases_ && (passed || !release_.waits);
    const int owner = !turn_[0] ? kDataPass : turn_[1] ? kSecondPass : kFirstPass;
    ++turn_;
    client = kFirstPass;
    for (int each = kSecondPass; each <= kRelease; ++each) {
      if (wants[each]) client = each;
    }
    if (wants[owner]) client = owner;

    const bool served = wants[client], frees = served && client == kRelease;
    request = release_;
    for (int reader = 0; reader < kPasses; ++reader) {
      const bool reads = served && client == reader;
      if (reads) request = requests[reader].read();
      on_their_way_[reader] += (reads && request.wanted) - happened(taken[reader]);
      ahead_[reader] += (reads && request.ends) -
                        (frees && release_.waits && (reader != kFirstPass || release_.ends));
    }
    if (frees || !releases_) {
      releases_ = !requests[kRelease].empty();
      if (releases_) release_ = requests[kRelease].read();
    }
    return served;
  }

 private:
  Index<kWordsDepth + 1> on_their_way_[kPasses] = {0, 0, 0};
  // By at most the regions that wait in front of the stage that frees them.
  Index<2 * kQueuedAllocationsDepth * kPrbs> ahead_[kPasses] = {0, 0, 0};
  PageRequest release_ = zero<PageRequest>();
  ap_uint<2> turn_ = 0;
  bool releases_ = false;
};

inline int entry_of(page_table_t page_table, prb_number_t prb, symbol_number_t symbol) {
#pragma HLS inline
  return ((prb.to_int() << symbol_number_t::width) + symbol.to_int()) * kPageTables +
         page_table.to_int();
}

template <int kId, int kBeats, int kWordBeats>
void page_store(hls::stream<StoredBeat>& in, hls::stream<PageEvent>& events,
                hls::stream<PageRequest> (&requests)[kPasses + 1],
                hls::stream<bool> (&taken)[kPasses],
                hls::stream<StoredWord<kWordBeats>> (&words)[kPasses],
                hls::stream<StoredSlot>& stored, hls::stream<page_t>& freed,
                hls::stream<bool>& retired) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr int kPageLines = kBeats / kWordBeats, kLines = kSlotPages * kPageLines;
  static Mantissas mantissas[kWordBeats][kLines * kPageSubcarriers];
  LAMAFD_RAMS(mantissas);
  static StoredExponents exponents[kWordBeats][kLines];
  LAMAFD_RAMS(exponents);
  constexpr int kEntries = (kPrbs << symbol_number_t::width) * kPageTables;
  static page_t tables[1][kEntries];
  LAMAFD_RAMS(tables);
  static Arbiter arbiter;
  static PageEvent event{};
  static Index<kBeats> beat = 0;
  static Index<kPageSubcarriers> subcarrier = 0;
  static bool busy = false;

  Index<kPasses + 1> client;
  PageRequest request;
  if (arbiter.next(requests, taken, client, request)) {
    const page_t page = tables[0][entry_of(request.page_table, request.prb, request.symbol)];
    const int line = page.to_int() * kPageLines + request.word.to_int();
    const bool reads = request.wanted && client != kRelease;
    StoredWord<kWordBeats> word = zero<StoredWord<kWordBeats>>();
    for (int half = 0; half < kWordBeats; ++half) {
      if (!reads || request.blank) continue;
      const Mantissas parts = mantissas[half][line * kPageSubcarriers + request.subcarrier];
      const StoredExponents scales = exponents[half][line];
      for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
        word.beats[half].mantissas[lane] = parts.of[lane];
        word.beats[half].exponents[lane] = scales.of[lane];
      }
    }
    for (int reader = 0; reader < kPasses; ++reader) {
      if (reads && client == reader) write_to(words[reader], word);
    }
    if (request.wanted && client == kRelease) write_to(freed, page);
    if (request.retires) write_to(retired, true);
  }

  if (!busy && !events.empty()) {
    event = events.read();
    busy = true;
  }
  if (!busy || (event.fills && in.empty())) return;
  if (event.fills) {
    const StoredBeat rounded = in.read();
    Mantissas parts;
    StoredExponents scales;
    for (int lane = 0; lane < kAntennasPerBeat; ++lane) {
      parts.of[lane] = rounded.mantissas[lane];
      scales.of[lane] = rounded.exponents[lane];
    }
    const int half = beat % kWordBeats, line = event.page.to_int() * kPageLines + beat / kWordBeats;
    mantissas[half][line * kPageSubcarriers + subcarrier] = parts;
    exponents[half][line] = scales;
    tables[0][entry_of(event.slot.page_table, event.prb, event.symbol)] = event.page;
    if (!step<kBeats>(beat) || !step<kPageSubcarriers>(subcarrier)) return;
  }
  if (event.reports) write_to(stored, event.slot);
  busy = false;
}

}  // namespace slots
}  // namespace lamafd
