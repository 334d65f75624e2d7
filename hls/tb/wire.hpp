// A link between two chips, which delays frames at random and injects the faults that it is given.
#pragma once

#include <algorithm>
#include <deque>

#include "bench.hpp"

namespace bench {

// kJoin loses a frame's TLAST, and kSplit adds one.
enum Kind { kLose, kRepeat, kCut, kFlip, kJoin, kSplit };

struct Fault {
  uint64_t wire, frame, kind;
  uint64_t place;  // of a bit or a beat, modulo their number
};

template <class Beat>
class Wire {
 public:
  explicit Wire(unsigned number)
      : number_(number), sender_(2 * number + 1), receiver_(2 * number + 2) {}

  // Frames count from here on.
  void spoil(const std::vector<Fault>& faults) {
    frame_ = 0;
    faults_ = faults;
  }

  // True while a beat only waits for this wire.
  bool carry(hls::stream<Beat>& from, hls::stream<Beat>& to) {
    if (!sender_.next() && !from.empty()) {
      arriving_.push_back(from.read());
      if (arriving_.back().last) pass_on();
    }
    const bool due = !beats_.empty() && to.empty();
    if (!receiver_.next() && due) {
      to.write(beats_.front());
      beats_.pop_front();
    }
    return due || !from.empty();
  }

 private:
  void pass_on() {
    int copies = 1;
    for (const Fault& fault : faults_) {
      if (fault.wire != number_ || fault.frame != frame_ || arriving_.empty()) continue;
      const size_t size = arriving_.size(), inside = size > 1 ? fault.place % (size - 1) + 1 : 0;
      const int width = arriving_[0].data.length(), bit = fault.place % width;
      Beat& hit = arriving_[fault.place / width % size];
      copies *= fault.kind == kLose ? 0 : fault.kind == kRepeat ? 2 : 1;
      if (fault.kind == kFlip) hit.data[bit] = !hit.data[bit];
      if (fault.kind == kJoin) arriving_.back().last = 0;
      if ((fault.kind == kCut || fault.kind == kSplit) && inside) arriving_[inside - 1].last = 1;
      if (fault.kind == kCut) arriving_.resize(inside);
    }
    while (copies--) beats_.insert(beats_.end(), arriving_.begin(), arriving_.end());
    arriving_.clear();
    ++frame_;
  }

  uint64_t number_, frame_ = 0;
  Pauses sender_, receiver_;
  std::vector<Beat> arriving_;
  std::deque<Beat> beats_;
  std::vector<Fault> faults_;
};

}  // namespace bench
