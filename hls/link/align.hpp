// Decides which links' beats belong together. Each beat carries its channel's number and its
// position in that channel, and is held against the beat that is due: an older one is dropped, and
// a newer one waits. What comes out is always whole frames, in order.
#pragma once

#include "position.hpp"

namespace lamafd {

// A set of links has a bit for each.
struct Decision {
  unsigned consumed, members;
  bool issues, incomplete, last, in_gram, frame_starts, frame_ends;
  sequence_t sequence;
  position_t position;
};

template <int kLinks>
class Align {
  static_assert(kLinks >= 1 && kLinks <= 32, "a node must have 1 to 32 links");

 public:
  Decision decide(const Link (&heads)[kLinks], unsigned valid, unsigned active) {
#pragma HLS inline
    const bool between = position_.channel_starts();
    if (between) {
      mask_ = active;
      given_up_ = 0;
    }
    const unsigned mask = mask_.to_uint(), awaited = mask & ~given_up_.to_uint();

    unsigned due = 0, older_channel = 0, late = 0, gone = 0, last = 0;  // gone: to a later channel
    unsigned ending = 0;
    sequence_t older_sequence = 0;
    for (int link = kLinks - 1; link >= 0; --link) {
      if (!(valid >> link & 1)) continue;
      const Flags& flags = heads[link].flags;
      const ap_int<sequence_t::width> channels_ahead = flags.label.number - sequence_;
      const ap_int<position_t::width> beats_ahead = heads[link].position - position_.count();
      const unsigned bit = 1u << link;
      if (channels_ahead < 0) older_channel |= bit;
      if (channels_ahead < 0 && (mask & bit)) older_sequence = flags.label.number;
      if (channels_ahead > 0) gone |= bit;
      if (channels_ahead == 0 && beats_ahead < 0) late |= bit;
      if (channels_ahead == 0 && beats_ahead == 0) due |= bit;
      if (flags.last) last |= bit;
      if (heads[link].frame_ends) ending |= bit;
    }

    const bool idle = between && mask == 0;
    const bool settled = !idle && !(awaited & (older_channel | late | ~valid));
    const bool skips = between && settled && !(awaited & ~gone);
    Decision next;
    next.issues = settled && !skips;
    next.members = awaited & due;
    next.consumed =
        idle ? valid : late | (locked_ ? older_channel : 0) | (next.issues ? next.members : 0);
    next.in_gram = position_.in_gram();
    next.frame_starts = position_.frame_starts();
    next.frame_ends = position_.frame_ends();
    next.sequence = sequence_;
    next.position = position_.count();
    // A channel goes on while any link has more of it.
    next.last = next.frame_starts ? !next.in_gram && !(awaited & ~(gone | (due & last))) : last_;
    const unsigned misshapen = next.members & (next.frame_ends ? ~ending : ending);
    next.incomplete =
        next.members != mask || misshapen || (next.members & (next.last ? ~last : last));
    // A link whose frame goes on is whole laps of the position out of step, for this channel.
    if (next.issues && next.frame_ends) given_up_ |= ap_uint<kLinks>(misshapen);

    // After a reset or a pause, the links may be at any number.
    const bool rewinds = !locked_ && (mask & older_channel);
    locked_ = !idle && (locked_ || rewinds || next.issues);
    if (rewinds) sequence_ = older_sequence;
    if (next.issues) last_ = next.last;
    if (skips || (next.issues && position_.step(next.last))) ++sequence_;

    // The mask is read between channels. But a link that died in a channel never ends it, so one
    // that is masked and stays silent is given up.
    if (settled || between) {
      waited_ = 0;
    } else if (waited_ < kGiveUpCycles) {
      ++waited_;
    } else {
      given_up_ |= ap_uint<kLinks>(~active & ~valid);
    }
    return next;
  }

 private:
  Position position_;
  sequence_t sequence_ = 0;
  ap_uint<kLinks> mask_ = 0, given_up_ = 0;
  Index<kGiveUpCycles + 1> waited_ = 0;
  bool locked_ = false, last_ = false;
};

}  // namespace lamafd
