// The L D L^H factorisation of each channel's scaled matrix. It gives L^-1 and the reciprocals of
// the pivots, which are the entries of D.
//
// A channel goes round a ring once for each pivot: the reciprocal, a wait, and the update of the
// rows below it, which gives the next pivot. So more than kStepLatency trips pass between the write
// of a row or a pivot and its next read, and the pipeline may be that long. Up to kFactorContexts
// channels are interleaved to fill that wait. Each has a context: its own part of every memory.
//
// Holds: kFactorContexts channels' rows as loaded and as updated, their notes, pivots and flags,
// the steps that wait, and the pivot's column of the current step.
#pragma once

#include "eliminate.hpp"
#include "queue.hpp"
#include "stage.hpp"
#include "triangle.hpp"

namespace lamafd {

static_assert(kFactorLanes % kSpreadLanes == 0,
              "kSpreadLanes must divide kFactorLanes, so that a word leaves in whole pieces");

struct Step {
  bool valid;
  Index<kFactorContexts> context_id;
  Index<kUsers> pivot;  // its row and column
  bool saturated, broken;
};

constexpr int kFactorBeats = Triangle<kFactorLanes>::kBeats;
using FactorRows = Entries<kFactorLanes>[kFactorContexts][kUsers][kFactorBeats];
using Notes = Note[kFactorContexts][kUsers];
using Divisors = Divisor[kFactorContexts][kUsers];

// The current step. Left of the pivot's column, a row holds its part of L^-1. From there to the
// diagonal it holds what is left of the matrix, so that column stands in for the pivot's row.
class Elimination {
 public:
  bool busy() const { return step_.valid; }
  const factor_t& next_pivot() const { return next_pivot_; }

  void begin(const Step& step) {
#pragma HLS inline
    step_ = step;
    place_ = Triangle<kFactorLanes>(step.pivot + 1);
  }

  // Updates one word. After the step's last, it returns the channel's next step.
  Step trip(const FactorRows& loaded, FactorRows& updated, const Divisors& divisors) {
#pragma HLS inline
#pragma HLS array_partition variable = column_ complete dim = 0
    const int context_id = step_.context_id, k = step_.pivot, row = place_.row(),
              beat = place_.beat();
    if (place_.row_starts())
      entry_ = word_at(loaded, updated, row, k / kFactorLanes).lane[k % kFactorLanes];
    const Ratio ratio = ratio_of(entry_, divisors[context_id][k], step_.broken);
    const Entries<kFactorLanes> finished = updated[context_id][k][beat];
    Entries<kFactorLanes> word = word_at(loaded, updated, row, beat);
    for (int lane = 0; lane < kFactorLanes; ++lane) {
      const int column = place_.column(lane);
      if (column > row) continue;
      Complex<factor_t> above = column == row ? conjugate(entry_) : column_[lane][beat];
      column_[lane][beat] = above;
      if (column < k) above = finished.lane[lane];
      if (column == k) {
        above = {from_bits<factor_t>(kFactorOne), 0};
        word.lane[lane] = {0, 0};
      }
      word.lane[lane] = update(word.lane[lane], ratio, above, step_.broken);
      if (row == k + 1 && column == row) next_pivot_ = word.lane[lane].re;
    }
    updated[context_id][row][beat] = word;

    Step next = step_;
    next.pivot = k + 1;
    next.valid = place_.step();
    step_.valid = !next.valid;
    return next;
  }

 private:
  Entries<kFactorLanes> word_at(const FactorRows& loaded, const FactorRows& updated, int row,
                                int beat) const {
#pragma HLS inline
    return step_.pivot == 0 ? loaded[step_.context_id][row][beat]
                            : updated[step_.context_id][row][beat];
  }

  Step step_ = {};
  Triangle<kFactorLanes> place_;
  Complex<factor_t> entry_;                               // this row's, in the pivot's column
  Complex<factor_t> column_[kFactorLanes][kFactorBeats];  // the pivot's, conjugated
  factor_t next_pivot_;
};

inline FactorWord finished_word(const FactorRows& updated, const Divisors& divisors,
                                const Notes& notes, const Step& last,
                                const Triangle<kSpreadLanes>& place) {
#pragma HLS inline
  const int first = place.column(0);
  const Entries<kFactorLanes> stored = updated[last.context_id][place.row()][first / kFactorLanes];
  FactorWord word;
  for (int lane = 0; lane < kSpreadLanes; ++lane) {
    word.entries[lane] = {from_bits<factor_t>(lane == place.reach() ? kFactorOne : 0), 0};
    if (lane < place.reach()) word.entries[lane] = stored.lane[first % kFactorLanes + lane];
  }
  word.pivot = divisors[last.context_id][place.row()];
  word.note = notes[last.context_id][place.row()];
  word.saturated = last.saturated;
  word.broken = last.broken;
  return word;
}

template <int kId, int kReaders>
void factorise(hls::stream<BalancedWord>& in, Shared<FactorWord, kReaders>& outs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static FactorRows loaded, updated;
#pragma HLS aggregate variable = loaded
#pragma HLS bind_storage variable = loaded type = ram_1wnr
#pragma HLS dependence variable = loaded intra false
#pragma HLS reset variable = loaded off
#pragma HLS aggregate variable = updated
#pragma HLS bind_storage variable = updated type = ram_1wnr
#pragma HLS dependence variable = updated inter RAW true distance = kStepLatency
#pragma HLS reset variable = updated off
  static Divisors divisors;
#pragma HLS aggregate variable = divisors
#pragma HLS bind_storage variable = divisors type = ram_1wnr
#pragma HLS dependence variable = divisors inter RAW true distance = kStepLatency
#pragma HLS dependence variable = divisors intra false
#pragma HLS reset variable = divisors off
  static Notes notes;
#pragma HLS aggregate variable = notes
#pragma HLS dependence variable = notes intra false
#pragma HLS reset variable = notes off
  static factor_t first_pivots[kFactorContexts];
#pragma HLS array_partition variable = first_pivots complete
  static Queue<Step, kFactorContexts> first_steps, steps, finished;
  static Step waiting[kStepLatency];
#pragma HLS array_partition variable = waiting complete
  static Step upcoming = {};  // read from its queue ahead of time, since it steers the elimination
  static Elimination elimination;
  static Triangle<kFactorLanes> load_place;
  static Triangle<kSpreadLanes> unload_place;
  static Index<kFactorContexts> load_context = 0;
  static Index<kFactorContexts + 1> taken_contexts = 0;

  const bool loads = !in.empty() && taken_contexts != kFactorContexts;
  const bool unloads = finished.available();
  if (!elimination.busy() && upcoming.valid) {
    elimination.begin(upcoming);
    upcoming.valid = false;
  }
  if (!upcoming.valid && steps.available()) {
    upcoming = steps.pop();
    upcoming.valid = true;
  }
  LAMAFD_COUNT_TRIP("factorise", kId, elimination.busy());

  if (unloads) {
    write_to_all<kReaders>(outs, finished_word(updated, divisors, notes,
                                               finished.pop(unload_place.last()), unload_place));
    if (unload_place.step()) --taken_contexts;
  }

  // The last pivot has no row below it.
  const Step& waited = waiting[kStepLatency - 1];
  if (waited.valid && waited.pivot == kUsers - 1) finished.push(waited);
  if (waited.valid && waited.pivot != kUsers - 1) steps.push(waited);
  for (int i = kStepLatency - 1; i > 0; --i) waiting[i] = waiting[i - 1];

  // A new channel's first pivot enters the ring in a trip in which no other pivot does.
  Step next = elimination.busy() ? elimination.trip(loaded, updated, divisors) : Step{};
  factor_t pivot = elimination.next_pivot();
  if (!next.valid && first_steps.available()) {
    next = first_steps.pop();
    pivot = first_pivots[next.context_id];
  }
  if (next.valid) {
    const factor_t raised = at_least(pivot, kLeastPivot);
    next.saturated |= !kRegularised && raised != pivot;
    divisors[next.context_id][next.pivot] = divisor(raised);
  }
  waiting[0] = next;

  if (loads) {
    const BalancedWord word = in.read();
    Entries<kFactorLanes> entries;
    for (int lane = 0; lane < kFactorLanes; ++lane) entries.lane[lane] = word.entries[lane];
    loaded[load_context][load_place.row()][load_place.beat()] = entries;
    notes[load_context][load_place.row()] = word.note;
    if (load_place.row() == 0) first_pivots[load_context] = word.entries[0].re;
    if (load_place.step()) {
      first_steps.push({true, load_context, 0, word.saturated, false});
      step<kFactorContexts>(load_context);
      ++taken_contexts;
    }
  }
}

}  // namespace lamafd
