// Aligns a node's input links, so that only matching beats are added. Each beat carries its
// channel's sequence number and its position in that channel. The aligner tracks the pair that it
// expects next, and the beat with that pair is "due". An earlier beat is dropped, and a later one
// waits. Whatever the links lose, the output is whole frames, in order.
//
// In each output beat, the "members" are the links that supplied the due beat. The "awaited" links
// are the active ones, less those that have been given up for the rest of the channel.
//
// A grid's numbers start again in each slot, below the slot's own number. Once every awaited link
// is in a later slot, the node goes to the next slot's first channel.
#pragma once

#include "ingress.hpp"
#include "position.hpp"

namespace lamafd {

// What the node does in this trip. A set of links is a bit mask.
struct Decision {
  unsigned awaited, members;
  bool incomplete, last, in_gram, frame_starts, frame_ends;
  Control control;
};

template <int kLinks>
class Align {
  static_assert(kLinks >= 1 && kLinks <= 32, "a node must have 1 to 32 links");

 public:
  // Reads only registered comparisons, so that no comparator lies in this loop.
  Decision decide(const Ingress (&ingresses)[kLinks], unsigned active) {
#pragma HLS inline
    unsigned valid = 0, due = 0, newer = 0, gone = 0, later_slot = 0, older = 0, last = 0,
             ending = 0;
    const unsigned mask = mask_.to_uint(), awaited = awaited_.to_uint();
    sequence_t older_number = 0;
    for (int link = kLinks - 1; link >= 0; --link) {
      const Ingress& ingress = ingresses[link];
      const unsigned bit = 1u << link;
      if (ingress.valid()) valid |= bit;
      if (ingress.due()) due |= bit;
      if (ingress.newer()) newer |= bit;
      if (ingress.gone()) gone |= bit;
      if (ingress.later_slot()) later_slot |= bit;
      if (ingress.older()) older |= bit;
      if (ingress.older() && (mask & bit)) older_number = ingress.beat().flags.number;
      if (ingress.beat().flags.last) last |= bit;
      if (ingress.beat().frame_ends) ending |= bit;
    }

    const bool between = position_.channel_starts(), idle = between && mask == 0;
    const bool settled = !(awaited & ~(due | newer)), all_gone = between && !(awaited & ~gone);
    const bool skips = all_gone && !idle, issues = settled && !all_gone;
    // After a reset, or a time with no active link, the links may be at any sequence number. The
    // node then rewinds to the oldest, and locks with its first output beat. Numbers wrap, so links
    // that are far apart have no oldest: the node also locks if it rewinds to the same link twice.
    const unsigned behind = mask & older, rewound = rewound_.to_uint();
    const bool rewinds = !locked_ && behind;
    Decision next;
    next.awaited = awaited;
    next.members = awaited & due;
    next.in_gram = position_.in_gram();
    next.frame_starts = position_.frame_starts();
    next.frame_ends = position_.frame_ends();
    // A vector is the channel's last only if no awaited link has a further one.
    next.last = next.frame_starts ? !next.in_gram && !(awaited & ~(gone | (due & last))) : last_;
    const unsigned wrong_length = next.members & (next.frame_ends ? ~ending : ending);
    next.incomplete =
        next.members != mask || wrong_length || (next.members & (next.last ? ~last : last));
    const bool channel_ends = next.frame_ends && !next.in_gram && next.last;
    next.control = {number_, position_.count(), locked_,         idle,
                    issues,  channel_ends,      skips || rewinds};

    // The mask is sampled between channels. Within a channel, a link is given up in two cases. It
    // has been masked and stays silent until the timeout, so it would never end the channel. Or its
    // frame does not end where it should, so its position has wrapped unnoticed.
    if (issues ? channel_ends : between) {
      mask_ = awaited_ = active;
    } else if (issues && next.frame_ends) {
      awaited_ = awaited & ~wrong_length;
    } else if (gives_up_) {
      awaited_ = awaited & (active | valid);
    }
    gives_up_ = !(settled || between) && (gives_up_ || waited_ == kGiveUpCycles - 1);
    waited_ = settled || between ? Index<kGiveUpCycles>(0) : Index<kGiveUpCycles>(waited_ + 1);

    if (issues) {
      last_ = next.last;
      position_.step(next.last);
    }
    if (kGrid && skips && !(awaited & ~later_slot)) number_ |= (1 << kSlotChannelBits) - 1;
    if (skips || (issues && channel_ends)) ++number_;
    if (rewinds) number_ = older_number;
    rewound_ = idle ? 0 : rewound | (behind & -behind);
    locked_ = !idle && (locked_ || issues || (behind & rewound));
    return next;
  }

 private:
  Position position_;
  sequence_t number_ = 0;
  ap_uint<kLinks> mask_ = 0, awaited_ = 0;
  ap_uint<kLinks> rewound_ = 0;  // the links to which the node has rewound
  Index<kGiveUpCycles> waited_ = 0;
  bool locked_ = false, last_ = false, gives_up_ = false;
};

}  // namespace lamafd
