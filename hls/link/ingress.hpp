// A node's input stage for one link. It buffers the link, and compares the first waiting beat with
// the sequence number and position that the node expects. A late beat is dropped here.
//
// The result is registered, to keep the comparison out of the node's feedback loop. To pass a beat
// in every trip all the same, each beat is also marked on arrival. If it is consecutive to the beat
// just used, it is due at once. If it arrives late, it is dropped at once, since it can never
// become due.
#pragma once

#include "types.hpp"

namespace lamafd {

// From the aligner: the beat that it expects, and what it does in this trip.
struct Control {
  sequence_t number;
  position_t position;
  bool locked;  // the number can no longer rewind
  bool idle;    // no link is active, so drop every beat
  bool issues, channel_ends;
  bool jumps;  // the number skips or rewinds, with no output beat
};

class Ingress {
 public:
  bool valid() const { return first_.valid; }
  const Link& beat() const { return first_.beat; }
  // At most one of due, newer and older holds. With none, the result is not yet known.
  bool due() const { return due_ || (first_.valid && in_step_ && first_.follows); }
  bool newer() const { return newer_; }
  bool gone() const { return gone_; }    // newer, and in a later channel
  bool older() const { return older_; }  // in an earlier channel, before the node has locked
  // With gone, and a grid: that channel is in a later slot.
  bool later_slot() const { return later_slot_; }

  void trip(hls::stream<Link>& in, const Control& control, bool awaited) {
#pragma HLS inline
#pragma HLS aggregate variable = arrived_
#pragma HLS aggregate variable = first_
#pragma HLS aggregate variable = spare_
    const bool used = due() && awaited && control.issues;
    const bool drops = control.idle || late_ || (first_.valid && first_.came_late);
    judge(control, drops);
    if (control.jumps || drops) {
      in_step_ = false;
    } else if (control.issues) {
      in_step_ = used && control.channel_ends == ends_channel(beat());
    }

    // A skid buffer, so that reading the stream does not depend on this trip's decision.
    Marked next = spare_;
    if (!spare_.valid) {
      next = marked(control);
      has_arrived_ = !in.empty();
      if (has_arrived_) arrived_ = in.read();
    }
    spare_ = next;
    if (!first_.valid || drops || used) {
      first_ = next;
      spare_.valid = false;
    }
  }

 private:
  struct Marked {
    bool valid, follows, came_late;
    Link beat;
  };
  using jump_t = ap_int<position_t::width>;

  static bool ends_channel(const Link& link) { return link.frame_ends && link.flags.last; }

  // Sequence numbers and positions wrap, so they are compared by the sign of their difference.
  static bool is_older(const Link& link, const Control& control) {
    return ap_int<sequence_t::width>(link.flags.number - control.number) < 0;
  }
  static bool is_late(const Link& link, const Control& control) {
    return (control.locked && is_older(link, control)) ||
           (link.flags.number == control.number && jump_t(link.position - control.position) < 0);
  }

  // A result stays valid only if neither the waiting beat nor the expected one changes now in a way
  // that could alter it.
  void judge(const Control& control, bool drops) {
#pragma HLS inline
    const bool same_channel = beat().flags.number == control.number;
    const bool same_position = beat().position == control.position;
    const bool older = is_older(beat(), control), late = is_late(beat(), control);
    const bool stays = first_.valid && !drops, holds = stays && !control.jumps && !control.issues;
    const bool channel_holds = stays && !control.jumps && !(control.issues && control.channel_ends);
    late_ = stays && late;
    older_ = stays && older && !control.locked && !control.jumps;
    due_ = holds && same_channel && same_position;
    gone_ = channel_holds && !same_channel && !older;
    later_slot_ = kGrid && (beat().flags.number ^ control.number) >> kSlotChannelBits != 0;
    newer_ = same_channel ? holds && !same_position && !late : channel_holds && !older;
  }

  // The position wraps, so a gap may be longer than it looks. Where the frames' ends would not
  // reveal that, bad_frame is set for the rest of this link's channel.
  Marked marked(const Control& control) {
#pragma HLS inline
    const bool in_channel = arrived_.flags.number == next_number_;
    Marked next = {has_arrived_, in_channel && arrived_.position == next_position_,
                   is_late(arrived_, control), arrived_};
    if (!has_arrived_) return next;

    const jump_t jump = arrived_.position - (in_channel ? next_position_ : position_t(0));
    const bool ambiguous =
        (in_channel && suspect_) || (kAliasing ? jump != 0 : !kCompact && jump < -kLongestRepeat);
    const bool ends = ends_channel(arrived_);
    next.beat.flags.bad_frame |= ambiguous;
    suspect_ = ambiguous && !ends;
    next_number_ = arrived_.flags.number + ends;
    next_position_ = ends ? position_t(0) : position_t(arrived_.position + 1);
    return next;
  }

  Link arrived_;
  Marked first_, spare_;
  sequence_t next_number_ = 0;  // with next_position_, of a consecutive beat
  position_t next_position_ = 0;
  bool has_arrived_ = false, suspect_ = false, in_step_ = false;
  bool due_ = false, newer_ = false, gone_ = false, older_ = false, late_ = false;
  bool later_slot_ = false;
};

}  // namespace lamafd
