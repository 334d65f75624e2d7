// AMD's arbitrary-precision types, streams and AXI4-Stream beats.
#pragma once

// A row of H can be wider than ap_int's default limit.
#ifndef AP_INT_MAX_W
#define AP_INT_MAX_W 4096
#endif

#include <ap_fixed.h>
#include <ap_int.h>
#include <hls_stream.h>

// A mask changes while the kernel runs, which Vitis allows only for its direct I/O. That is a plain
// wire in hardware, and needs nothing but a value in C.
#ifdef __SYNTHESIS__
#include <hls_directio.h>
#endif

namespace lamafd {

#ifdef __SYNTHESIS__
template <int kBits>
using Mask = hls::ap_none<ap_uint<kBits>>&;
#define LAMAFD_READ_MASK(mask) (mask).read()
#else
template <int kBits>
using Mask = ap_uint<kBits>;
#define LAMAFD_READ_MASK(mask) (mask)
#endif

}  // namespace lamafd

#if __has_include(<ap_axi_sdata.h>)
#include <ap_axi_sdata.h>
#else
// AMD's headers on PyPI lack this one. C simulation needs only these members of it.
template <int kData, int kUser, int kId, int kDest>
struct ap_axiu {
  ap_uint<kData> data;
  ap_uint<kData / 8> keep, strb;
  ap_uint<(kUser > 0 ? kUser : 1)> user;
  ap_uint<1> last;
};
#endif
