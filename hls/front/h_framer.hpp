// Makes every channel on the port h exactly kAntennas rows long, so that a bad frame cannot put the
// core out of step. Rows that an early TLAST cuts off are taken as 0, and rows past the last
// antenna are dropped. Either way, bad_frame is set on the channel's last row.
//
// Holds: the row's number, whether rows are being filled or dropped, and the channel's header.
#pragma once

#include "stage.hpp"

namespace lamafd {

template <int kId, int kAntennas, int kReaders>
void h_framer(hls::stream<HBeat>& in, Shared<Row, kReaders>& outs) {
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
  read_complex_fields(data, h_data::kHAt, row.h);
  row.header = header;
  row.bad_frame = filling || dropping;
  filling = !ends && last;
  write_to_all<kReaders>(outs, row);
}

}  // namespace lamafd
