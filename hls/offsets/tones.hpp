// The parts of a grid's tag. Before and after its data, an allocation has an opening and a closing
// vector. Their m is a tone, whose angle tells a layer's frequency offset or its delay.
#pragma once

#include "stage.hpp"

namespace lamafd {

constexpr int kOwnerAt = kTagSymbolBits + kTagSubcarrierBits;
constexpr int kStepOctaves = clog2(kStepsInAngle);
// The offsets of two allocations wait while their vectors pass the equalizer.
constexpr int kOffsetsDepth = 4 * kUserBeats + kSkewDepth;

using owner_t = ap_uint<tag_t::width - kOwnerAt>;  // the slot's sequence number, and the allocation
using centre_t = ap_uint<kTagSymbolBits + 1>;

inline ap_uint<kTagSymbolBits> symbol_of(const tag_t& tag) {
#pragma HLS inline
  return tag;
}

inline bool is_opening(const tag_t& tag) {
#pragma HLS inline
  return symbol_of(tag) == kOpeningSymbol;
}

inline bool is_tone(const tag_t& tag) {
#pragma HLS inline
  return is_opening(tag) || symbol_of(tag) == kClosingSymbol;
}

inline owner_t owner_of(const tag_t& tag) {
#pragma HLS inline
  return tag >> kOwnerAt;
}

// Of an opening vector: the sum of the first and the last DM-RS symbol.
inline centre_t centre_of(const tag_t& tag) {
#pragma HLS inline
  return tag >> kTagSymbolBits;
}

// These two are of a closing vector.
inline layer_number_t layers_of(const tag_t& tag) {
#pragma HLS inline
  return tag >> kTagSymbolBits;
}

inline bool ends_slot(const tag_t& tag) {
#pragma HLS inline
  return tag[kTagSymbolBits + layer_number_t::width];
}

// A value for each beat of a vector. Those of the present beat are at the front.
template <class T>
class BeatRing {
 public:
  const Group<T>& front() const { return beats_[0]; }

  void turn(const Group<T> back) {
#pragma HLS inline
#pragma HLS aggregate variable = beats_
#pragma HLS array_partition variable = beats_ complete
    for (int beat = 0; beat + 1 < kUserBeats; ++beat) beats_[beat] = beats_[beat + 1];
    beats_[kUserBeats - 1] = back;
  }

 private:
  Group<T> beats_[kUserBeats];
};

}  // namespace lamafd
