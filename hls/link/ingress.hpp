// One link's way into a node, and the verdict on its first beat: is it the beat that is due?
//
// A verdict counts from the next trip on, so no comparison lies in the loop of the node's decision.
// A link could then give only every other trip. Two notes that a beat gets on arrival avoid that:
// one that follows the beat just used is due, and one that is late stays so.
#pragma once

#include "types.hpp"

namespace lamafd {

// The beat that is due, and what becomes of it in this trip.
struct Control {
  sequence_t number;
  position_t position;
  bool locked;  // the number will not go back
  bool idle;    // drop everything
  bool issues, channel_ends;
  bool jumps;  // the number changes without a beat
};

class Ingress {
 public:
  bool valid() const { return first_.valid; }
  const Link& beat() const { return first_.beat; }
  // At most one of due, newer and older holds. With none, the verdict is still open.
  bool due() const { return due_ || (first_.valid && in_step_ && first_.follows); }
  bool newer() const { return newer_; }
  bool gone() const { return gone_; }    // newer, and in a later channel
  bool older() const { return older_; }  // in an earlier channel, before the node has locked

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

    // The spare place keeps the read of the stream out of the decision's loop too.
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

  // Both count round, so the sign of the difference tells.
  static bool is_older(const Link& link, const Control& control) {
    return ap_int<sequence_t::width>(link.flags.number - control.number) < 0;
  }
  static bool is_late(const Link& link, const Control& control) {
    return (control.locked && is_older(link, control)) ||
           (link.flags.number == control.number && jump_t(link.position - control.position) < 0);
  }

  // A verdict counts in the next trip if neither side has moved in a way that could change it.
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
    newer_ = same_channel ? holds && !same_position && !late : channel_holds && !older;
  }

  // The position wraps, so a jump may be longer than it looks. Where that can go unnoticed, the
  // rest of the link's channel is flagged.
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
  sequence_t next_number_ = 0;  // with the position, the successor of the beat before
  position_t next_position_ = 0;
  bool has_arrived_ = false, suspect_ = false, in_step_ = false;
  bool due_ = false, newer_ = false, gone_ = false, older_ = false, late_ = false;
};

}  // namespace lamafd
