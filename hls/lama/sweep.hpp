// The matrix-vector products A s and W var: the rows of a beat's users at once, kLamaLanes columns
// a trip. It collects a vector's s and var while it sweeps the matrices for the vector before.
#pragma once

#include "lane_replay.hpp"
#include "stage.hpp"

namespace lamafd {

static_assert(kLamaLanes >= 1, "a sweep needs at least one lane");
static_assert(kLamaLanes % kUsersPerBeat == 0,
              "kUsersPerBeat must divide kLamaLanes, so that whole beats of users fill a word");

using a_s_t = Sum<Product<a_t, s_t>, 2 * kUsers>;
using w_var_t = Sum<Product<w_t, var_t>, kUsers>;

// `Own` is a user's sideband data, which is handed back with its row. It must have `flags`.
// kNominalW is the bits of Algorithm 1's entry of W, in FD.
template <class Own, int kBanks, int kNominalW = 0>
class Sweep {
  static_assert(fits<w_t>(kNominalW), "kNominalW must be the bits of a w_t");

  static constexpr int kBeats = ceil_div(kUsers, kLamaLanes);
  static constexpr int kPieces = larger(kLamaLanes / kUsersPerBeat, 1);
  using Channels = LaneReplay<MatrixWord, kUserBeats * kBeats, kBanks>;

 public:
  struct Moments {
    Complex<s_t> s;
    var_t variance;
  };
  struct User {
    Own own;
    Moments moments;
  };

  // The stage's RAMs. The last two hold two vectors.
  using MatrixWords = typename Channels::Words;
  using OwnWords = Own[kUsersPerBeat][2 * kUserBeats];
  using MomentWords = Moments[kLamaLanes][2 * kBeats];

  bool has_room_for_word() const { return matrices_.has_room(); }
  bool has_room_for_users() const { return full_banks_ != 2; }
  bool can_multiply() const { return full_banks_ != 0 && matrices_.available(); }

  void store(MatrixWords& matrices, const MatrixWord& word) {
#pragma HLS inline
    matrices_.store(matrices, word, step<kBeats>(new_beat_));
  }

  void collect(OwnWords& own, MomentWords& moments, const Group<User>& users) {
#pragma HLS inline
#pragma HLS array_partition variable = ends_channel_ complete
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      own[user_lane][write_bank_ * kUserBeats + in_beat_] = users.user[user_lane].own;
    }
    for (int lane = 0; lane < kLamaLanes; ++lane) {
      if (in_beat_ % kPieces != lane / kUsersPerBeat) continue;
      moments[lane][write_bank_ * kBeats + in_beat_ / kPieces] =
          users.user[lane % kUsersPerBeat].moments;
    }
    ends_channel_[write_bank_] = users.user[0].own.flags.last;
    if (step<kUserBeats>(in_beat_)) {
      step<2>(write_bank_);
      ++full_banks_;
    }
  }

  // Complete rows go through `finish(own, a_s, w_var)`, and into `out`.
  template <class Result, class Function>
  void multiply(const MatrixWords& matrices, const OwnWords& own, const MomentWords& moments,
                hls::stream<Group<Result>>& out, Function finish) {
#pragma HLS inline
#pragma HLS array_partition variable = a_s_ complete
#pragma HLS array_partition variable = w_var_ complete
    Group<Result> results;
    const Group<MatrixWord> words = matrices_.read(matrices, ends_channel_[read_bank_]);
    for (int user_lane = 0; user_lane < kUsersPerBeat; ++user_lane) {
      add(words.user[user_lane], moments, a_s_[user_lane], w_var_[user_lane]);
      results.user[user_lane] = finish(own[user_lane][read_bank_ * kUserBeats + row_],
                                       a_s_[user_lane], w_var_[user_lane]);
    }
    if (!step<kBeats>(beat_)) return;
    write_to(out, results);
    if (step<kUserBeats>(row_)) {
      step<2>(read_bank_);
      --full_banks_;
    }
  }

 private:
  void add(const MatrixWord& word, const MomentWords& moments, Complex<a_s_t>& a_s,
           w_var_t& w_var) const {
#pragma HLS inline
    Complex<a_s_t> beat_a_s = {0, 0};
    w_var_t beat_w_var = 0;
    for (int lane = 0; lane < smaller(kLamaLanes, kUsers); ++lane) {
      if (beat_ * kLamaLanes + lane >= kUsers) continue;
      const Complex<a_t>& a = word.a[lane];
      const Moments user = moments[lane][read_bank_ * kBeats + beat_];
      beat_a_s.re += a.re * user.s.re - a.im * user.s.im;
      beat_a_s.im += a.re * user.s.im + a.im * user.s.re;
      const w_t w = kTracked || kPd ? word.w[lane] : from_bits<w_t>(kNominalW);
      beat_w_var += w * user.variance;
    }
    a_s.re = (beat_ == 0 ? a_s_t(0) : a_s.re) + beat_a_s.re;
    a_s.im = (beat_ == 0 ? a_s_t(0) : a_s.im) + beat_a_s.im;
    w_var = (beat_ == 0 ? w_var_t(0) : w_var) + beat_w_var;
  }

  Channels matrices_;
  bool ends_channel_[2];  // not read from a RAM, since it steers the next address of the matrices
  Index<kUserBeats> in_beat_ = 0, row_ = 0;
  Index<kBeats> new_beat_ = 0, beat_ = 0;
  Index<2> write_bank_ = 0, read_bank_ = 0;
  Index<3> full_banks_ = 0;
  Complex<a_s_t> a_s_[kUsersPerBeat];
  w_var_t w_var_[kUsersPerBeat];
};

}  // namespace lamafd
