// One reader of the slot buffer. One stage walks through each region and asks for the words that it
// needs. The other gives their beats, and returns a credit for each word.
//
// A pilot's run of words is a page. The data's is a resource element, with symbols changing faster
// than subcarriers. A run that is not wanted takes one trip.
//
// Hold: the region and the place in it; a word.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

template <int kId, int kPass, int kWords>
void request_words(hls::stream<PageRegion>& regions, hls::stream<PageRequest>& requests) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  constexpr bool kData = kPass == kDataPass;
  static PageRegion region{};
  static prb_number_t prb = 0;
  static symbol_number_t symbol = 0;
  static Index<kPageSubcarriers> subcarrier = 0;
  static Index<kWords> word = 0;
  static bool walking = false;
  if (!walking) {
    if (regions.empty()) return;
    region = regions.read();
    prb = region.first_prb;
    symbol = region.first_symbol;
    walking = true;
    return;
  }

  const int cdm_group = region.type_2 ? subcarrier.to_int() / 2 % 3 : subcarrier.to_int() % 2;
  PageRequest request = zero<PageRequest>();
  request.page_table = region.page_table;
  request.prb = prb;
  request.symbol = symbol;
  request.subcarrier = subcarrier;
  request.word = word;
  request.blank = region.blank;
  request.wanted = region.dmrs_symbols[symbol] ? !kData || cdm_group >= region.cdm_groups : kData;

  if (!request.wanted || (step<kWords>(word) && (kData || step<kPageSubcarriers>(subcarrier)))) {
    const bool last_symbol = symbol == region.last_symbol;
    symbol = last_symbol ? region.first_symbol : symbol_number_t(symbol + 1);
    if (last_symbol && (!kData || step<kPageSubcarriers>(subcarrier))) {
      walking = prb++ != region.last_prb;
      request.ends = kPass != kFirstPass || !walking;
    }
  }
  if (request.wanted || request.ends) write_to(requests, request);
}

template <int kId, int kPass, int kWordBeats>
void give_beats(hls::stream<StoredWord<kWordBeats>>& words, hls::stream<StoredBeat>& out,
                hls::stream<bool>& taken) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static StoredWord<kWordBeats> word;
#pragma HLS aggregate variable = word
  static Index<kWordBeats> half = 0;
  if (half == 0) {
    if (words.empty()) return;
    word = words.read();
    write_to(taken, true);
  }
  write_to(out, word.beats[half]);
  step<kWordBeats>(half);
}

}  // namespace slots
}  // namespace lamafd
