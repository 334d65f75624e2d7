// One link's way into a node, and the verdict on its first beat: is it the beat that is due?
//
// A verdict counts from the next trip on, so no comparison lies in the loop of the node's decision.
// A link could then give only every other trip. Two notes that a beat gets on arrival avoid that:
// one that follows the beat just used is due, and one that is late stays so.
#pragma once

#include "types.hpp"

namespace lamafd {

// The beat that is due, and what becomes of it in this trip.
struct Turn {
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

  void trip(hls::stream<Link>& in, const Turn& turn, bool awaited) {
#pragma HLS inline
#pragma HLS aggregate variable = arrived_
#pragma HLS aggregate variable = first_
#pragma HLS aggregate variable = spare_
    const bool used = due() && awaited && turn.issues;
    const bool drops = turn.idle || late_ || (first_.valid && first_.came_late);
    judge(turn, drops);
    if (turn.jumps || drops) {
      in_step_ = false;
    } else if (turn.issues) {
      in_step_ = used && turn.channel_ends == ends_channel(beat());
    }

    // The spare place keeps the read of the stream out of the decision's loop too.
    Noted next = spare_;
    if (!spare_.valid) {
      next = noted(turn);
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
  struct Noted {
    bool valid, follows, came_late;
    Link beat;
  };
  using jump_t = ap_int<position_t::width>;

  static bool ends_channel(const Link& link) { return link.frame_ends && link.flags.last; }

  // Both count round, so the sign of the difference tells.
  static bool is_older(const Link& link, const Turn& turn) {
    return ap_int<sequence_t::width>(link.flags.number - turn.number) < 0;
  }
  static bool is_late(const Link& link, const Turn& turn) {
    return (turn.locked && is_older(link, turn)) ||
           (link.flags.number == turn.number && jump_t(link.position - turn.position) < 0);
  }

  // A verdict counts in the next trip if neither side has moved in a way that could change it.
  void judge(const Turn& turn, bool drops) {
#pragma HLS inline
    const bool same_channel = beat().flags.number == turn.number;
    const bool same_position = beat().position == turn.position;
    const bool older = is_older(beat(), turn), late = is_late(beat(), turn);
    const bool stays = first_.valid && !drops, holds = stays && !turn.jumps && !turn.issues;
    const bool channel_holds = stays && !turn.jumps && !(turn.issues && turn.channel_ends);
    late_ = stays && late;
    older_ = stays && older && !turn.locked && !turn.jumps;
    due_ = holds && same_channel && same_position;
    gone_ = channel_holds && !same_channel && !older;
    newer_ = same_channel ? holds && !same_position && !late : channel_holds && !older;
  }

  // The position wraps, so a jump may be longer than it looks. Where that can go unnoticed, the
  // rest of the link's channel is flagged.
  Noted noted(const Turn& turn) {
#pragma HLS inline
    const bool in_channel = arrived_.flags.number == next_number_;
    Noted next = {has_arrived_, in_channel && arrived_.position == next_position_,
                  is_late(arrived_, turn), arrived_};
    if (!has_arrived_) return next;

    const jump_t jump = arrived_.position - (in_channel ? next_position_ : position_t(0));
    const bool doubtful =
        (in_channel && suspect_) || (kAliasing ? jump != 0 : !kCompact && jump < -kLongestRepeat);
    const bool ends = ends_channel(arrived_);
    next.beat.flags.bad_frame |= doubtful;
    suspect_ = doubtful && !ends;
    next_number_ = arrived_.flags.number + ends;
    next_position_ = ends ? position_t(0) : position_t(arrived_.position + 1);
    return next;
  }

  Link arrived_;
  Noted first_, spare_;
  sequence_t next_number_ = 0;  // with the position, the successor of the beat before
  position_t next_position_ = 0;
  bool has_arrived_ = false, suspect_ = false, in_step_ = false;
  bool due_ = false, newer_ = false, gone_ = false, older_ = false, late_ = false;
};

}  // namespace lamafd
