// FD: in an opening or a closing vector, a user's step takes the place of z and its weight that of
// rho. So fusion gives the clusters' weighted mean. The step's lowest kFineStepBits, which the link
// would lose in a real part, go in the imaginary one.
//
// Holds: a beat, until its offsets have come.
#pragma once

#include "tones.hpp"

namespace lamafd {

inline Complex<z_t> z_of_step(const phase_step_t& step) {
#pragma HLS inline
  constexpr int kWidth = phase_step_t::width;
  using coarse_t = ap_fixed<kWidth, phase_step_t::iwidth + kStepOctaves>;
  using fine_t = ap_fixed<kWidth, kWidth - kFineStepBits>;
  const ap_uint<kWidth> bits = to_bits(step), fine = bits & ((1 << kFineStepBits) - 1);
  return {narrow<z_t>(from_bits<coarse_t>(bits ^ fine)), narrow<z_t>(from_bits<fine_t>(fine))};
}

template <int kId>
void send_offsets(hls::stream<Group<Offset>>& found, hls::stream<Group<Equalized>>& in,
                  hls::stream<Group<Equalized>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Group<Equalized> held;
#pragma HLS aggregate variable = held
  static bool holds = false, tone = false;

  const bool gives = holds && !(tone && found.empty());
  LAMAFD_COUNT_TRIP("send_offsets", kId, gives);
  if (gives) {
    Group<Equalized> users = held;
    if (tone) {
      const Group<Offset> offsets = found.read();
      for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
        Equalized& user = users.user[user_lane];
        user.z = z_of_step(offsets.user[user_lane].step);
        user.rho = offsets.user[user_lane].weight;
        user.flags.saturated = false;
      }
    }
    write_to(out, users);
  }
  if (holds && !gives) return;
  holds = !in.empty();
  if (holds) {
    held = in.read();
    tone = is_tone(held.user[0].flags.tag);
  }
}

}  // namespace lamafd
