// Sums each column of a lower triangular matrix. An input word is already the sum of kRows rows.
// The totals leave kRows users a trip, each with the sideband data of its own row.
#pragma once

#include "queue.hpp"
#include "triangle.hpp"

namespace lamafd {

template <class T>
T sum_of(const T& left, const T& right) {
#pragma HLS inline
  return left + right;
}

template <class T>
Complex<T> sum_of(const Complex<T>& left, const Complex<T>& right) {
#pragma HLS inline
  return {left.re + right.re, left.im + right.im};
}

template <int kLanes, int kRows, class Term, class Side>
class Columns {
 public:
  struct Column {
    Term sums[kRows];
    Side side;
    bool saturated;  // in any row
  };

  bool has_room() const { return words_.has_room() && sides_.has_room(); }
  bool available() const { return words_.available(); }

  // The terms are 0 past the diagonal, and `saturated` is the same in all words of a row.
  void add(const Term (&terms)[kLanes], const Side& side, bool saturated) {
#pragma HLS inline
#pragma HLS array_partition variable = sums_ complete dim = 0
    Word word;
    for (int lane = 0; lane < kLanes; ++lane) {
      Term& sum = sums_[lane][place_.beat()];
      sum = place_.reach() == 0 ? terms[lane] : sum_of(sum, terms[lane]);
      word.sums[lane] = sum;
    }
    word.saturated = saturated_ = saturated || (place_.row() != 0 && saturated_);
    if (place_.last_row()) words_.push(word);
    if (place_.row_ends()) sides_.push(side);
    place_.step();
  }

  Column take() {
#pragma HLS inline
    const int first = piece_ * kRows;
    const bool last_user = step<kGroups>(group_), word_ends = step<kPieces>(piece_) || last_user;
    if (last_user) piece_ = 0;
    const Word word = words_.pop(word_ends);
    Column column;
    for (int row = 0; row < kRows; ++row) column.sums[row] = word.sums[first + row];
    column.side = sides_.pop();
    column.saturated = word.saturated;
    return column;
  }

 private:
  static constexpr int kGroups = ceil_div(kUsers, kRows), kPieces = kLanes / kRows;

  struct Word {
    Term sums[kLanes];
    bool saturated;
  };

  Triangle<kLanes, kRows> place_;
  Term sums_[kLanes][Triangle<kLanes>::kBeats];
  bool saturated_ = false;
  Queue<Word, Triangle<kLanes>::kBeats + 2> words_;
  Queue<Side, kGroups + 2> sides_;
  Index<kGroups> group_ = 0;
  Index<kPieces> piece_ = 0;
};

}  // namespace lamafd
