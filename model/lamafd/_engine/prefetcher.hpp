// Fetches arrays from memory while the arithmetic runs, a few cache lines in each of its steps.
#pragma once

#include <cstdint>
#include <vector>

class Prefetcher {
 public:
  // Starts on a new batch, which will take about as many steps as the last one.
  void restart() {
    pace_ = lines_ / (steps_ + 1) + 1;
    lines_ = steps_ = 0;
    ranges_.clear();
  }

  // The range that is added last is fetched first. A fetch past an array's end is harmless.
  void add(const double* array, int64_t first, int64_t count) {
    ranges_.push_back(
        {uintptr_t(array) + first * sizeof *array, count * int64_t(sizeof *array) / kLine});
    lines_ += ranges_.back().lines;
  }

  void step() {
    ++steps_;
    if (ranges_.empty()) return;
    Range& range = ranges_.back();
    for (int64_t line = 0; line < pace_; ++line) {
      __builtin_prefetch(reinterpret_cast<const void*>(range.next + line * kLine), 0, 2);
    }
    range = {range.next + pace_ * kLine, range.lines - pace_};
    if (range.lines <= 0) ranges_.pop_back();
  }

 private:
  static constexpr int kLine = 64;  // bytes

  struct Range {
    uintptr_t next;
    int64_t lines;
  };

  std::vector<Range> ranges_;
  int64_t pace_ = 0, lines_ = 0, steps_ = 0;
};
