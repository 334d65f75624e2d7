// Cuts the input ports into blocks of the right length, so that a bad frame cannot put the core
// out of step. A block that TLAST cuts short is filled with 0, and rows past a channel's end are
// dropped. Either way, bad_frame is set on the block's last beat.
//
// Holds: the position in the block, whether it is being filled or dropped, and the channel's
// header or the vector's tag.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

template <class T, int kCount, int kBits>
void unpack(const ap_uint<kBits>& data, int at, Complex<T> (&values)[kCount]) {
#pragma HLS inline
  for (int i = 0; i < kCount; ++i) {
    values[i].re = field_at<T>(data, at, 2 * i);
    values[i].im = field_at<T>(data, at, 2 * i + 1);
  }
}

template <int kId, int kAntennas>
void h_framer(hls::stream<HBeat>& in, hls::stream<Row>& to_gram, hls::stream<Row>& to_mrc) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kAntennas >= 1, "a cluster needs at least one antenna");
  static Index<kAntennas> antenna = 0;
  static bool filling = false, dropping = false;
  static Header header;
#pragma HLS aggregate variable = header
  if (!filling && in.empty()) return;
  LAMAFD_COUNT_TRIP("h_framer", kId, true);

  ap_uint<kHDataBits> data = 0;
  bool last = true;
  if (!filling) {
    const HBeat beat = in.read();
    data = beat.data;
    last = beat.last;
  }
  if (dropping) {
    dropping = !last;
    return;
  }

  if (antenna == 0) {
    header.n0 = field_at<n0_t>(data, h_data::kN0At);
    for (int u = 0; u < kUsers; ++u) {
      header.modulations[u] = field_at<modulation_t>(data, h_data::kModulationAt, u);
    }
    header.number = field_at<sequence_t>(data, h_data::kSequenceAt);
  }
  const bool ends = step<kAntennas>(antenna);
  dropping = ends && !last;
  Row row;
  unpack(data, h_data::kHAt, row.h);
  row.header = header;
  row.bad_frame = filling || dropping;
  filling = !ends && last;
  write_to(to_gram, row);
  write_to(to_mrc, row);
}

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
  unpack(data, y_data::kYAt, samples.y);
  samples.tag = tag;
  samples.last = last;
  samples.bad_frame = filling;
  filling = !step<kBeats>(position) && last;
  write_to(out, samples);
}

}  // namespace lamafd
