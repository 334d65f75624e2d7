// Takes the pilots and the cover code out of each antenna's words, and adds neighbouring pilots.
#pragma once

#include "types.hpp"

namespace lamafd {

struct Pairs {
  Complex<pair_t> of[kAntennasPerBeat];
};

class PilotPairs {
 public:
  void add(const PilotBeat& beat) {
#pragma HLS inline
#pragma HLS array_partition variable = owns_ complete dim = 0
#pragma HLS array_partition variable = even_sums_ complete dim = 0
#pragma HLS array_partition variable = sums_ complete
#pragma HLS array_partition variable = overlapping_ complete
    for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
      const Complex<own_t> first = turned_back(beat.words[antenna], beat.quadrants[0]);
      const Complex<own_t> second = turned_back(beat.second_words[antenna], beat.quadrants[1]);
      const Complex<own_t> own = {first.re + second.re, first.im + second.im};
      Complex<own_t>& before = owns_[beat.position][antenna];
      const Complex<sum_t> sum = {own.re + before.re, own.im + before.im};
      before = own;
      if (beat.pilot[0]) {
        sums_[antenna] = sum;
        overlapping_[antenna] = even_sums_[beat.position][antenna];
      } else {
        even_sums_[beat.position][antenna] = sum;
      }
    }
  }

  // The pair that the last odd pilot has completed, or its mean with the pair that overlaps it.
  Pairs pairs(bool overlapping) const {
#pragma HLS inline
    Pairs pairs;
    for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
      const Complex<sum_t> sum = sums_[antenna], other = overlapping ? overlapping_[antenna] : sum;
      pairs.of[antenna] = {eighth(sum.re + other.re), eighth(sum.im + other.im)};
    }
    return pairs;
  }

 private:
  using own_t = Sum<grid_word_t, 2>;
  using sum_t = Sum<grid_word_t, 4>;
  using total_t = Sum<grid_word_t, 8>;

  static Complex<own_t> turned_back(const Complex<grid_word_t>& word, quadrant_t quadrant) {
#pragma HLS inline
    const bool swap = quadrant[0], opposite = quadrant[1];
    const own_t re = swap ? word.im : word.re, im = swap ? word.re : word.im;
    return {opposite ? own_t(-re) : re, opposite != swap ? own_t(-im) : im};
  }

  static pair_t eighth(const total_t& total) {
#pragma HLS inline
    return narrow<pair_t>(from_bits<ap_fixed<total_t::width, total_t::iwidth - 3>>(to_bits(total)));
  }

  Complex<own_t> owns_[kMostPositions][kAntennasPerBeat];
  Complex<sum_t> even_sums_[kMostPositions][kAntennasPerBeat];
  Complex<sum_t> sums_[kAntennasPerBeat], overlapping_[kAntennasPerBeat];
};

}  // namespace lamafd
