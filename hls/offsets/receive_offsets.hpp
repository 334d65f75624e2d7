// FD: passes fusion's beats on, and reads each user's mean step from the z of an opening or a
// closing vector. It is the reverse of send_offsets.
//
// Holds: nothing.
#pragma once

#include "tones.hpp"

namespace lamafd {

inline phase_step_t step_of_z(const Complex<z_t>& z) {
#pragma HLS inline
  constexpr int kCoarseBits = phase_step_t::width - phase_step_t::iwidth - kFineStepBits;
  using coarse_t = ap_fixed<z_t::width, z_t::iwidth - kStepOctaves>;
  using fine_t = ap_fixed<z_t::width, z_t::iwidth - kCoarseBits>;
  return narrow<phase_step_t>(from_bits<coarse_t>(to_bits(z.re)) +
                              from_bits<fine_t>(to_bits(z.im)));
}

template <int kId>
void receive_offsets(hls::stream<Fused>& in, hls::stream<Group<Offset>>& offsets,
                     hls::stream<Fused>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("receive_offsets", kId, true);

  const Fused fused = in.read();
  write_to(out, fused);
  if (!is_tone(fused.tag)) return;
  Group<Offset> found;
  for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane)
    found.user[user_lane] = {step_of_z(fused.z[user_lane]), 0};
  write_to(offsets, found);
}

}  // namespace lamafd
