// Passes m on, and gives a beat of offsets for each beat of an opening or a closing vector.
//
// Holds: nothing.
#pragma once

#include "tones.hpp"

namespace lamafd {

// A CORDIC turns the tone onto the real axis. A tone of 0 has the step 0.
inline Offset offset_of(const Complex<mrc_t>& mrc) {
#pragma HLS inline
  using part_t = ap_int<tone_t::width + 2>;  // a corner's length, times the CORDIC's gain
  using turns_t = ap_uint<kToneTurnBits>;
  bool ignored = false;
  const Complex<tone_t> tone = shifted<tone_t, -kToneOctaves, 0>(mrc, 0, ignored);
  const bool left = is_negative(tone.re);
  const part_t re = integer_of(tone.re), im = integer_of(tone.im);
  part_t x = left ? part_t(-re) : re, y = left ? part_t(-im) : im;
  turns_t turns = left << (kToneTurnBits - 1);
  for (int n = 0; n < kToneSteps; ++n) {
    const part_t x_shifted = x >> n, y_shifted = y >> n;
    const bool below = y < 0;
    x = below ? x - y_shifted : x + y_shifted;
    y = below ? y + x_shifted : y - x_shifted;
    turns += below ? -kToneAngleTable[n] : kToneAngleTable[n];
  }
  using step_t = ap_fixed<kToneTurnBits, -kStepOctaves>;
  using size_as_rho_t = ap_ufixed<part_t::width, tone_t::iwidth + 2 + kToneWeightOctaves>;
  return {narrow<phase_step_t>(from_bits<step_t>(x == 0 ? turns_t(0) : turns)),
          kPd ? rho_t(0) : narrow<rho_t>(from_bits<size_as_rho_t>(x))};
}

template <int kId, int kReaders>
void offset_angles(hls::stream<Group<MrcBeat>>& in, Shared<Group<Offset>, kReaders>& offsets,
                   hls::stream<Group<MrcBeat>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("offset_angles", kId, true);

  const Group<MrcBeat> users = in.read();
  write_to(out, users);
  if (!is_tone(users.user[0].flags.tag)) return;
  Group<Offset> found;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane)
    found.user[user_lane] = offset_of(users.user[user_lane].mrc);
  write_to_all<kReaders>(offsets, found);
}

}  // namespace lamafd
