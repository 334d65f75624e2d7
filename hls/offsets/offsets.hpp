// Gives each user of a data vector its rotation: its frequency step, times the symbols since the
// middle of the DM-RS. Behind an opening or a closing vector, it waits for that vector's offsets.
// Data whose opening vector was bad gets bad_frame. If that was lost, it also gets no rotation.
//
// Holds: each user's step, and what the opening vector's tag said.
#pragma once

#include "phasor.hpp"
#include "tones.hpp"

namespace lamafd {

// The data waits in its stream while the CORDIC works on the vector before it.
constexpr int kTappedDepth = kUserBeats + 2 * kToneSteps + kSkewDepth;

inline Complex<rotation_t> rotation_at(const phase_step_t& step, const symbol_time_t& time) {
#pragma HLS inline
  using phase_t = Product<phase_step_t, symbol_time_t>;
  const ap_uint<phase_t::width - phase_t::iwidth> turns = to_bits(phase_t(step * time));
  const Complex<phasor_t> phasor = phasor_of(turns);
  return {phasor.re, phasor.im};
}

template <int kId>
void offsets(hls::stream<Group<Offset>>& found, hls::stream<Group<MrcBeat>>& in,
             hls::stream<Group<MrcBeat>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static BeatRing<phase_step_t> steps;
  static Index<kUserBeats> beat = 0;
  static owner_t owner = 0;
  static centre_t centre = 0;
  static bool waiting = false, opened = false, bad_opening = false;
  if (waiting ? found.empty() : in.empty()) return;
  LAMAFD_COUNT_TRIP("offsets", kId, !waiting);

  const bool last_beat = step<kUserBeats>(beat);
  Group<phase_step_t> own = steps.front();
  if (waiting) {
    const Group<Offset> arrived = found.read();
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane)
      own.user[user_lane] = arrived.user[user_lane].step;
    waiting = !last_beat;
  } else {
    Group<MrcBeat> users = in.read();
    const Flags first = users.user[0].flags;
    const bool tone = is_tone(first.tag), owned = opened && owner_of(first.tag) == owner;
    const int halves = owned && !tone ? 2 * symbol_of(first.tag).to_int() - centre.to_int() : 0;
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      Flags& flags = users.user[user_lane].flags;
      flags.rotation = rotation_at(own.user[user_lane], from_bits<symbol_time_t>(halves));
      flags.bad_frame |= !tone && (!owned || bad_opening);
    }
    write_to(out, users);
    if (tone) {
      opened = is_opening(first.tag);
      owner = owner_of(first.tag);
      centre = centre_of(first.tag);
      bad_opening = first.bad_frame;
    }
    waiting = tone && last_beat;
  }
  steps.turn(own);
}

}  // namespace lamafd
