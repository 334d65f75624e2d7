// The beats of the ports, and the records that pass between stages.
#pragma once

#include "arithmetic.hpp"
#include "constants.hpp"

namespace lamafd {

using HBeat = ap_axiu<kHDataBits, 0, 0, 0>;
using YBeat = ap_axiu<kYDataBits, kTagBits, 0, 0>;
using ZBeat = ap_axiu<kZDataBits, kTagBits + 2, 0, 0>;

using residual_t = decltype(z_t() - s_t());

struct Flags {
  ap_uint<kTagBits> tag;
  bool last;  // the channel's last vector
  bool bad_frame;
  bool saturated;
};

// One antenna's row of H. n0 and bad_frame count on a channel's last row.
struct Row {
  Complex<h_t> h[kUsers];
  n0_t n0;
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
  n0_t n0;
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
  bool bad_frame;
  bool saturated;
};

struct Estimate {
  Complex<z_t> z;
  rho_t rho;
  Complex<s_t> s;  // the mean that was cancelled to get z
  Complex<x_t> x;
  noise_t noise;
  Flags flags;
};

struct Belief {
  Complex<s_t> s;
  var_t var;
  rho_t rho;
  Complex<residual_t> residual;
  Complex<x_t> x;
  noise_t noise;
  Flags flags;
};

struct Vote {
  Complex<weighted_t> weighted;
  rho_t rho;
  Flags flags;
};

}  // namespace lamafd
