// The fields of the ports, and the rules that a whole design must keep. records.hpp is generated,
// and has the records that pass between stages.
#pragma once

#include "records.hpp"

namespace lamafd {

static_assert(kUsers >= 1, "a design needs at least one user");
static_assert(kClusters >= 1, "a design needs at least one cluster");
static_assert(kModulation >= 0 && kModulation <= 3,
              "kModulation must be 0 to 3, for QPSK to 256-QAM");
static_assert(kLlrs == 2 * (kModulation + 1), "there must be one LLR for each bit of a symbol");
static_assert(kLinkLanes == larger(kLanesPerUser * kLinkUsers,
                                   kPd ? (kCompact ? 1 : 2) * kNormaliseLanes + 1 : 0),
              "a link must have lanes for its users, and in PD for a beat of G and one more");
static_assert(link_lane_t::width >=
                  clog2(kClusters) + (kPd ? larger(gram_t::width, mrc_t::width)
                                          : larger(weighted_t::width, rho_t::width + 1)),
              "a link's lanes must be wide enough for the sum over all clusters");

// A beat of users, one in each user lane.
template <class T, int kUserLanes = kUsersPerBeat>
struct Group {
  T user[kUserLanes];
};

template <class T>
using LinkGroup = Group<T, kLinkUsers>;

// In a vector's last beat, the user lanes past the last user are empty.
template <int kUserLanes>
bool is_empty(int user_lane, bool last_beat) {
#pragma HLS inline
  return user_lane > (kUsers - 1) % kUserLanes && last_beat;
}

// AMD's types start undefined, unless they are static.
template <class T>
const T& zero() {
#pragma HLS inline
  static const T value{};
  return value;
}

// A field of TDATA or TUSER, or one element of an array there. An absent field reads as 0.
template <class T, int kBits>
T field_at(const ap_uint<kBits>& word, int at, int element = 0) {
#pragma HLS inline
  const int lsb = at + element * T::width;
  if (at == kAbsent) return from_bits<T>(0);
  return from_bits<T>(ap_uint<T::width>(word.range(lsb + T::width - 1, lsb)));
}

template <class T, int kCount, int kBits>
void read_complex_fields(const ap_uint<kBits>& data, int at, Complex<T> (&values)[kCount]) {
#pragma HLS inline
  for (int i = 0; i < kCount; ++i) {
    values[i].re = field_at<T>(data, at, 2 * i);
    values[i].im = field_at<T>(data, at, 2 * i + 1);
  }
}

template <int kBits, class T>
void put_field(ap_uint<kBits>& word, int at, const T& value, int element = 0) {
#pragma HLS inline
  const int lsb = at + element * T::width;
  if (at != kAbsent) word.range(lsb + T::width - 1, lsb) = to_bits(value);
}

template <class Beat, int kDataBits, int kUserBits>
Beat beat_of(const ap_uint<kDataBits>& data, const ap_uint<kUserBits>& user, bool last) {
#pragma HLS inline
  Beat beat;
  beat.data = data;
  beat.keep = -1;
  beat.strb = -1;
  beat.user = user;
  beat.last = last;
  return beat;
}

template <class T>
link_lane_t lane_of(const T& value) {  // of a signed type
#pragma HLS inline
  return integer_of(value);
}

// A lane, as a number with the binary point of T.
template <class T>
using LaneOf = ap_fixed<link_lane_t::width, link_lane_t::width - T::width + T::iwidth>;

template <class T>
LaneOf<T> sum_in(const link_lane_t& lane) {
#pragma HLS inline
  return from_bits<LaneOf<T>>(lane);
}

inline Flags clear_flags() {
#pragma HLS inline
  Flags flags;
  flags.tag = 0;
  flags.last = false;
  flags.bad_frame = false;
  flags.saturated = false;
  flags.label.modulation = 0;
  flags.label.number = 0;
  flags.rotation = {0, 0};
  return flags;
}

// One user's flags, from those of a link's beat.
inline Flags flags_at(int user_lane, const LinkFlags& shared) {
#pragma HLS inline
  Flags flags;
  flags.tag = shared.tag;
  flags.last = shared.last;
  flags.bad_frame = shared.bad_frame;
  flags.saturated = shared.saturated[user_lane];
  flags.label = {shared.modulations[user_lane], shared.number};
  flags.rotation = {0, 0};
  return flags;
}

// Merges a channel's flags into a vector's: the label is the channel's, and the faults are ORed.
template <class Channel>
Flags of_channel(Flags flags, const Channel& channel) {
#pragma HLS inline
  flags.label = channel.label;
  flags.bad_frame |= channel.bad_frame;
  flags.saturated |= channel.saturated;
  return flags;
}

}  // namespace lamafd
