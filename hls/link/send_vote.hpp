// FD: puts a cluster's votes (rho z, rho) on its link, or for the compact link its z and rho.
//
// Holds: the position in the channel, and the channel's sequence number.
#pragma once

#include "sender.hpp"

namespace lamafd {

template <int kId, class Result>
void send_vote(hls::stream<LinkGroup<Result>>& in, hls::stream<Link>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static Sender sender;
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("send", kId, true);

  Link link = link_of(in.read(), sender.frame_ends());
  sender.send(link, out);
}

}  // namespace lamafd
