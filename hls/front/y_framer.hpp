// Completes a vector on the port y that an early TLAST cuts short. Its missing samples are taken as
// 0, and bad_frame is set on its last beat.
//
// Holds: the position in the vector, whether it is being filled, and its tag.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId, int kAntennas>
void y_framer(hls::stream<YBeat>& in, hls::stream<Samples>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kAntennas % kAntennasPerBeat == 0,
                "kAntennasPerBeat must divide the antennas of every cluster");
  constexpr int kBeats = kAntennas / kAntennasPerBeat;
  static Index<kBeats> position = 0;
  static bool filling = false;
  static tag_t tag = 0;
  if (!filling && in.empty()) return;
  LAMAFD_COUNT_TRIP("y_framer", kId, true);

  ap_uint<kYDataBits> data = 0;
  bool last = true;
  if (!filling) {
    const YBeat beat = in.read();
    data = beat.data;
    last = beat.last;
    if (position == 0) tag = field_at<tag_t, kYUserBits>(beat.user, y_user::kTagAt);
  }

  Samples samples;
  read_complex_fields(data, y_data::kYAt, samples.y);
  samples.tag = tag;
  samples.last = last;
  samples.bad_frame = filling;
  filling = !step<kBeats>(position) && last;
  write_to(out, samples);
}

}  // namespace lamafd
