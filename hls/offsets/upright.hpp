// Turns each user's z back by its rotation, which then leaves the flags.
//
// Holds: nothing.
#pragma once

#include "rotate.hpp"
#include "stage.hpp"

namespace lamafd {

// The input is an Equalized, or any record with its fields: z, rho and flags.
template <int kId, class Input>
void upright(hls::stream<Group<Input>>& in, hls::stream<Group<Equalized>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  if (in.empty()) return;
  LAMAFD_COUNT_TRIP("upright", kId, true);

  for_each_user(in, out, [](const Input& user) {
    Equalized turned = {user.z, user.rho, user.flags};
    turned.z = turned_back(user.z, user.flags.rotation, turned.flags.saturated);
    turned.flags.rotation = {0, 0};
    return turned;
  });
}

}  // namespace lamafd
