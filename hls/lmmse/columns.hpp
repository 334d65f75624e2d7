// The sums down the columns of a triangle that comes row by row. They leave one user a trip, each
// with the side data of its row.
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

template <int kLanes, class Term, class Side>
class Columns {
 public:
  struct Column {
    Term sum;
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
    if (place_.row() == kUsers - 1) words_.push(word);
    if (place_.row_ends()) sides_.push(side);
    place_.step();
  }

  Column take() {
#pragma HLS inline
    const int lane = lane_;
    const bool last_user = step<kUsers>(user_), word_ends = step<kLanes>(lane_) || last_user;
    if (last_user) lane_ = 0;
    const Word word = words_.pop(word_ends);
    return {word.sums[lane], sides_.pop(), word.saturated};
  }

 private:
  struct Word {
    Term sums[kLanes];
    bool saturated;
  };

  Triangle<kLanes> place_;
  Term sums_[kLanes][Triangle<kLanes>::kBeats];
  bool saturated_ = false;
  Queue<Word, Triangle<kLanes>::kBeats + 2> words_;
  Queue<Side, kUsers + 2> sides_;
  Index<kUsers> user_ = 0;
  Index<kLanes> lane_ = 0;
};

}  // namespace lamafd
