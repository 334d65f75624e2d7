// Cuts the port grid into whole pages, and reports what it has stored of each slot.
//
// Symbol 0 gives a slot its number and its width. The slot closes after symbol 13, or at its first
// fault: a beat with the wrong TUSER, or a TLAST that is early or missing. A page that a fault cuts
// short is padded. Beats are then dropped until TUSER changes to a symbol 0.
//
// A slot is also reported, as not closed, as soon as its number can be trusted.
//
// Holds: one beat with its marks, the open slot, the place in it, and the next free page.
#pragma once

#include "pages.hpp"

namespace lamafd {
namespace slots {

// The port's last beat, whose TUSER is compared with that of the beat before it.
class Arrival {
 public:
  void take(const GridBeat& beat) {
#pragma HLS inline
    const auto symbol = field_at<symbol_number_t, kGridUserBits>(beat.user, grid_user::kSymbolAt);
    const auto own =
        field_at<slot_sequence_t, kGridUserBits>(beat.user, grid_user::kSlotSequenceAt);
    is_first = symbol == 0;
    repeats = own == slot_sequence && symbol == symbol_;
    follows = own == slot_sequence && symbol == symbol_number_t(symbol_ + 1);
    data = beat.data;
    last = beat.last;
    slot_sequence = own;
    symbol_ = symbol;
    present = true;
  }

  ap_uint<kGridDataBits> data = 0;
  slot_sequence_t slot_sequence = 0;
  bool present = false, last = false, is_first = false, repeats = false, follows = false;

 private:
  symbol_number_t symbol_ = 0;
};

// Pages that have never been used are counted, so the list needs no filling after a reset.
class NextPage {
 public:
  void refill(hls::stream<page_t>& freed) {
#pragma HLS inline
    if (present || (!fresh_ && freed.empty())) return;
    page = fresh_ ? unused_ : freed.read();
    if (fresh_) fresh_ = !step<kSlotPages>(unused_);
    present = true;
  }

  page_t page = 0;
  bool present = false;

 private:
  page_t unused_ = 0;
  bool fresh_ = true;
};

template <int kId, int kBeats>
void grid_framer(hls::stream<GridBeat>& in, hls::stream<page_t>& freed, hls::stream<bool>& retired,
                 hls::stream<GridSamples>& out, hls::stream<PageEvent>& events,
                 hls::stream<bool>& held) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Arrival beat;
  static NextPage next;
  static StoredSlot slot{};
  static page_t page = 0;
  static Index<kPageSubcarriers * kBeats> position = 0;
  static Index<kPageTables + 1> tables = 0;
  static bool open = false, closing = false, dropping = false, symbol_start = false;
  static bool last_prb = false;

  if (happened(retired)) --tables;
  next.refill(freed);
  if (!beat.present && !in.empty()) beat.take(in.read());
  if (!beat.present && !closing) return;

  const bool page_start = position == 0;
  PageEvent event{false, false, page, slot.further_prbs, slot.symbols, slot};
  if (closing && page_start) {
    event.reports = event.slot.closed = true;
    write_to(events, event);
    open = closing = false;
    dropping = true;
    slot.symbols = slot.further_prbs = 0;
    step<kPageTables>(slot.page_table);
    return;
  }

  if (!closing) {
    if (dropping && !(beat.is_first && !beat.repeats)) {
      beat.present = false;
      return;
    }
    const bool fits = !open ? beat.is_first : symbol_start ? beat.follows : beat.repeats;
    if ((!open && tables == kPageTables) || (fits && page_start && !next.present)) {
      write_to(held, true);
      return;
    }
    if (!open) {
      slot.slot_sequence = beat.slot_sequence;
      ++tables;
    }
    open = true;
    dropping = false;
    closing = !fits;
    if (closing) return;
    beat.present = false;
  }
  LAMAFD_COUNT_TRIP("slot_buffer", kId, true);

  GridSamples samples;
  read_complex_fields(beat.data, grid_data::kWordAt, samples.words);
  write_to(out, samples);

  const bool page_end = step<kPageSubcarriers * kBeats>(position);
  const bool symbol_ends = !closing && beat.last && page_end && (slot.symbols == 0 || last_prb);
  closing |= !symbol_ends && (beat.last || (page_end && last_prb));
  symbol_start = symbol_ends;
  if (page_start) {
    page = next.page;
    next.present = false;
    last_prb = slot.further_prbs + 1 == (slot.symbols == 0 ? prb_number_t(kPrbs) : slot.grid_prbs);
  }
  if (!page_end) return;

  if (slot.symbols == 0) slot.grid_prbs = slot.further_prbs + 1;
  const bool completes = symbol_ends && slot.symbols == kSlotSymbols - 1;
  event.fills = true;
  event.reports = completes || (symbol_ends && slot.symbols == kTrustedSymbols - 1);
  slot.further_prbs = symbol_ends ? prb_number_t(0) : prb_number_t(slot.further_prbs + 1);
  slot.symbols += symbol_ends;
  event.slot = slot;
  event.slot.closed = completes;
  write_to(events, event);
  if (completes) {
    open = false;
    slot.symbols = 0;
    step<kPageTables>(slot.page_table);
  }
}

}  // namespace slots
}  // namespace lamafd
