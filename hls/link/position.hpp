// Counts a link's beats: the next beat's position in its channel, and the boundaries of frames and
// channels. A channel has one frame for G (in PD only), then one for each vector.
#pragma once

#include "types.hpp"

namespace lamafd {

class Position {
 public:
  position_t count() const { return count_; }
  int beat() const { return beat_; }  // of its frame
  bool in_gram() const { return in_gram_; }
  bool channel_starts() const { return channel_starts_; }
  bool frame_starts() const { return frame_starts_; }
  bool frame_ends() const { return frame_ends_; }

  // `last` says that the beat belongs to the channel's last vector. True if the channel ends.
  bool step(bool last) {
#pragma HLS inline
    const bool ends = frame_ends();
    channel_starts_ = ends && !in_gram_ && last;
    count_ = channel_starts_ ? position_t(0) : position_t(count_ + 1);
    frame_ends_ = !ends ? beat_ == (in_gram_ ? kGramFrame : kLinkBeats) - 2
                        : (kPd && channel_starts_ ? kGramFrame : kLinkBeats) == 1;
    beat_ = ends ? 0 : beat_.to_int() + 1;
    in_gram_ = kPd && (channel_starts_ || (in_gram_ && !ends));
    frame_starts_ = ends;
    return channel_starts_;
  }

 private:
  static constexpr int kGramFrame = kUsers * ceil_div(kUsers, kNormaliseLanes);

  position_t count_ = 0;
  Index<kPd ? kGramFrame : kLinkBeats> beat_ = 0;
  bool in_gram_ = kPd, channel_starts_ = true, frame_starts_ = true;
  bool frame_ends_ = (kPd ? kGramFrame : kLinkBeats) == 1;
};

}  // namespace lamafd
