// Cuts the input ports into blocks of the right length, so that a bad frame cannot put the core
// out of step. A block that TLAST cuts short is filled with 0, and rows past a channel's end are
// dropped. Either way, bad_frame is set on the block's last beat.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

template <class T, int kCount, int kBits>
void unpack(const ap_uint<kBits>& data, Complex<T> (&values)[kCount]) {
#pragma HLS inline
  for (int i = 0; i < kCount; ++i) {
    values[i] = {field_at<T>(data, 2 * i * T::width), field_at<T>(data, (2 * i + 1) * T::width)};
  }
}

template <int kId, int kAntennas>
void h_framer(hls::stream<HBeat>& in, hls::stream<Row>& to_gram, hls::stream<Row>& to_mrc) {
#pragma HLS pipeline II = 1 style = flp
  static Index<kAntennas> antenna = 0;
  static bool filling = false, dropping = false;
  static Header header;
  if (!has_room(to_gram) || !has_room(to_mrc) || (!filling && in.empty())) return;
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
    constexpr int kN0At = 2 * kUsers * h_t::width, kModulationsAt = kN0At + n0_t::width;
    constexpr int kModulationsBits = kModulation > 0 ? 2 * kUsers : 0;  // QPSK leaves no choice
    header.n0 = field_at<n0_t>(data, kN0At);
    header.modulations = data >> kModulationsAt;
    header.sequence = data >> (kModulationsAt + kModulationsBits);
  }
  const bool ends = step<kAntennas>(antenna);
  dropping = ends && !last;
  Row row;
  unpack(data, row.h);
  row.header = header;
  row.bad_frame = filling || dropping;
  filling = !ends && last;
  to_gram.write(row);
  to_mrc.write(row);
}

template <int kId, int kAntennas>
void y_framer(hls::stream<YBeat>& in, hls::stream<Samples>& out) {
#pragma HLS pipeline II = 1 style = flp
  constexpr int kBeats = kAntennas / kAntennasPerBeat;
  static Index<kBeats> position = 0;
  static bool filling = false;
  static ap_uint<kTagBits> tag = 0;
  if (!has_room(out) || (!filling && in.empty())) return;
  LAMAFD_COUNT_TRIP("y_framer", kId, true);

  ap_uint<kYDataBits> data = 0;
  bool last = true;
  if (!filling) {
    const YBeat beat = in.read();
    data = beat.data;
    last = beat.last;
    if (position == 0) tag = beat.user;
  }

  Samples samples;
  unpack(data, samples.y);
  samples.flags = {tag, last, filling, false, {0, 0}};
  filling = !step<kBeats>(position) && last;
  out.write(samples);
}

}  // namespace lamafd
