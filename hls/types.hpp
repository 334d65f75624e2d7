// The beats of the ports, and the records that pass between stages.
#pragma once

#include "arithmetic.hpp"
#include "constants.hpp"

namespace lamafd {

using HBeat = ap_axiu<kHDataBits, 0, 0, 0>;
using YBeat = ap_axiu<kYDataBits, kTagBits, 0, 0>;
using LinkBeat = ap_axiu<kLinkDataBits, kTagBits + 3 + kPositionBits + kSequenceBits, 0, 0>;
using ZBeat = ap_axiu<kZDataBits, kTagBits + 2, 0, 0>;

using residual_t = decltype(z_t() - s_t());
using modulation_t = ap_uint<2>;
using sequence_t = ap_uint<kSequenceBits>;
using position_t = ap_uint<kPositionBits>;
using lane_t = ap_int<kLinkLaneBits>;

// What a channel's first beat says of it, for one user.
struct Label {
  sequence_t sequence;
  modulation_t modulation;
};

struct Flags {
  ap_uint<kTagBits> tag;
  bool last;  // the channel's last vector
  bool bad_frame;
  bool saturated;
  Label label;
};

struct Header {
  n0_t n0;
  ap_uint<2 * kUsers> modulations;
  sequence_t sequence;
};

// One antenna's row of H. The header and bad_frame count on a channel's last row.
struct Row {
  Complex<h_t> h[kUsers];
  Header header;
  bool bad_frame;
};

// A beat of y. The flags count on a vector's last beat.
struct Samples {
  Complex<y_t> y[kAntennasPerBeat];
  Flags flags;
};

// Part of a row of G, beside the row's diagonal entry. Lanes past the row's end are 0.
struct GramBeat {
  Complex<gram_t> gram[kNormaliseLanes];
  gram_t diagonal;
  ap_uint<kAntennasBits> antennas;  // that G was summed over, for Algorithm 1 in PD
  n0_t n0;
  Label label;
  bool bad_frame;
  bool saturated;
};

// Part of a row of A and of W.
struct MatrixWord {
  Complex<a_t> a[kLamaLanes];
  w_t w[kLamaLanes];
};

// The records below hold one user each.

struct Mrc {
  Complex<mrc_t> mrc;
  Flags flags;
};

struct Scales {
  gain_t gain;
  noise_t noise;
  interference_t interference;
  Label label;
  bool bad_frame;
  bool saturated;
};

// What damping keeps of the iteration before. A design without damping never reads it.
struct History {
  Complex<v_t> v;
  interference_t interference;
};

struct Estimate {
  Complex<z_t> z;
  rho_t rho;
  Complex<s_t> s;  // the mean that was cancelled to get z
  History history;
  Complex<x_t> x;
  noise_t noise;
  Flags flags;
};

struct Belief {
  Complex<s_t> s;
  var_t var;
  rho_t rho;
  Complex<residual_t> residual;
  History history;
  Complex<x_t> x;
  noise_t noise;
  Flags flags;
};

struct Vote {
  Complex<weighted_t> weighted;
  rho_t rho;
  Flags flags;
};

// The sum of all the votes. PD has only one.
constexpr int kVotes = kPooled ? 1 : kClusters;
using votes_t = Sum<weighted_t, kVotes>;
using precision_t = Sum<rho_t, kVotes>;

struct Votes {
  Complex<votes_t> weighted;
  precision_t rho;
  Flags flags;
};

// A beat between a cluster and fusion. Nodes add its lanes. FD: weighted, then rho.
// PD: a channel's beats of G with d in the last lane, then m for each of its vectors.
struct Link {
  lane_t lanes[kLinkLanes];
  n0_t n0;
  Flags flags;
  position_t position;      // the beats of this channel before this one
  bool frame_ends = false;  // a Link is copied before this is known
};

}  // namespace lamafd
