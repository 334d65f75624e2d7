// Flags the rest of a link's channel after a jump whose size the wrapping position leaves in doubt.
#pragma once

#include "types.hpp"

namespace lamafd {

class Doubt {
 public:
  Link judged(Link beat) {
#pragma HLS inline
    const sequence_t number = beat.flags.label.number;
    const bool same_channel = number == next_number_;
    const ap_int<position_t::width> jump =
        beat.position - (same_channel ? next_position_ : position_t(0));
    const bool doubtful = kAliasing ? jump != 0 : !kCompact && jump < -kLongestRepeat;
    beat.flags.bad_frame |= doubted_ = doubtful || (same_channel && doubted_);

    const bool ends_channel = beat.frame_ends && beat.flags.last;
    doubted_ &= !ends_channel;
    next_number_ = number + ends_channel;
    next_position_ = ends_channel ? position_t(0) : position_t(beat.position + 1);
    return beat;
  }

 private:
  sequence_t next_number_ = 0;
  position_t next_position_ = 0;
  bool doubted_ = false;
};

}  // namespace lamafd
