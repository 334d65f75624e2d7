// A FIFO in which vectors m wait while their channel is factorised. Each goes to all readers.
//
// Holds: nothing itself. The vectors wait in its input stream, which fills while it stalls.
#pragma once

#include "stage.hpp"

namespace lamafd {

constexpr int kHeldDepth = kHeldVectors * kUserBeats + kMrcDepth;

template <int kId, int kReaders>
void hold(hls::stream<Group<MrcBeat>>& in, Shared<Group<MrcBeat>, kReaders>& outs) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("hold", kId, true);

  write_to_all<kReaders>(outs, in.read());
}

}  // namespace lamafd
