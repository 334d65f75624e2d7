// A s and W var for each vector, one user's row at a time, kLamaLanes columns a trip. It collects
// a vector's s and var while it sweeps the matrices for the vector before.
#pragma once

#include "replay.hpp"
#include "types.hpp"

namespace lamafd {

static_assert(kLamaLanes >= 1, "a sweep needs at least one lane");

using a_s_t = Sum<Product<a_t, s_t>, 2 * kUsers>;
using w_var_t = Sum<Product<w_t, var_t>, kUsers>;

// `Own` is what else a user brings, and gets back with its row. It has the user's `flags`.
// kNominalW is the bits of Algorithm 1's entry of W, in FD.
template <class Own, int kBanks, int kNominalW = 0>
class Sweep {
  static_assert(fits<w_t>(kNominalW), "kNominalW must be the bits of a w_t");

 public:
  struct Row {
    bool complete;
    Own own;
    Complex<a_s_t> a_s;
    w_var_t w_var;
  };

  bool has_room_for_word() const { return matrices_.has_room(); }
  bool has_room_for_user() const { return full_banks_ != 2; }
  bool can_multiply() const { return full_banks_ != 0 && matrices_.available(); }

  void store(const MatrixWord& word) {
#pragma HLS inline
#pragma HLS aggregate variable = matrix_
#pragma HLS reset variable = matrix_ off
    matrix_[matrices_.write()] = word;
  }

  void collect(const Own& own, const Complex<s_t>& s, const var_t& variance) {
#pragma HLS inline
#pragma HLS aggregate variable = own_
#pragma HLS array_partition variable = s_ complete dim = 1
#pragma HLS array_partition variable = var_ complete dim = 1
#pragma HLS reset variable = own_ off
#pragma HLS reset variable = s_ off
#pragma HLS reset variable = var_ off
    own_[write_bank_][in_user_] = own;
    s_[in_user_ % kLamaLanes][write_bank_][in_user_ / kLamaLanes] = s;
    var_[in_user_ % kLamaLanes][write_bank_][in_user_ / kLamaLanes] = variance;
    if (step<kUsers>(in_user_)) {
      step<2>(write_bank_);
      ++full_banks_;
    }
  }

  Row multiply() {
#pragma HLS inline
    const Own own = own_[read_bank_][row_];
    const MatrixWord word = matrix_[matrices_.read(own.flags.last)];
    Complex<a_s_t> beat_a_s = {0, 0};
    w_var_t beat_w_var = 0;
    for (int lane = 0; lane < kLamaLanes; ++lane) {
      if (beat_ * kLamaLanes + lane >= kUsers) continue;
      const Complex<a_t>& a = word.a[lane];
      const Complex<s_t> mean = s_[lane][read_bank_][beat_];
      beat_a_s.re += a.re * mean.re - a.im * mean.im;
      beat_a_s.im += a.re * mean.im + a.im * mean.re;
      const w_t w = kTracked || kPooled ? word.w[lane] : from_bits<w_t>(kNominalW);
      beat_w_var += w * var_[lane][read_bank_][beat_];
    }
    a_s_.re = (beat_ == 0 ? a_s_t(0) : a_s_.re) + beat_a_s.re;
    a_s_.im = (beat_ == 0 ? a_s_t(0) : a_s_.im) + beat_a_s.im;
    w_var_ = (beat_ == 0 ? w_var_t(0) : w_var_) + beat_w_var;

    const bool complete = step<kBeats>(beat_);
    if (complete && step<kUsers>(row_)) {
      step<2>(read_bank_);
      --full_banks_;
    }
    return {complete, own, a_s_, w_var_};
  }

 private:
  static constexpr int kBeats = ceil_div(kUsers, kLamaLanes);
  using Matrices = Replay<kUsers * kBeats, kBanks>;

  Matrices matrices_;
  MatrixWord matrix_[Matrices::kDepth];
  Own own_[2][kUsers];
  Complex<s_t> s_[kLamaLanes][2][kBeats];
  var_t var_[kLamaLanes][2][kBeats];
  Index<kUsers> in_user_ = 0, row_ = 0;
  Index<kBeats> beat_ = 0;
  Index<2> write_bank_ = 0, read_bank_ = 0;
  Index<3> full_banks_ = 0;
  Complex<a_s_t> a_s_;
  w_var_t w_var_;
};

}  // namespace lamafd
