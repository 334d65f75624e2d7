// Maximum-ratio combining, m = H^H y: keeps each channel's H for all its vectors, and gives m,
// kLinkUsers users a beat. In one trip it stores a row of H, accumulates a beat of y, and drains a
// beat of the vector before.
//
// With kWinograd, a complex product takes two multipliers:
//   sum((h.re + y.im)(h.im + y.re)) = Re m + p + q,   with p = sum(h.re h.im)
//   sum((h.im + y.im)(h.re - y.re)) = Im m + p - q,   with q = sum(y.re y.im)
// Each channel's p comes from gram.
//
// Holds: kChannelBanks channels' H, one channel's p, the running sums of one vector, and the
// finished sums of the vector before, with its flags.
#pragma once

#include "replay.hpp"
#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

// One antenna's term of a user's sums. They may wrap, since only m has to fit.
template <class T>
void add_term(const Complex<h_t>& h, const Complex<y_t>& y, Complex<T>& sum) {
#pragma HLS inline
  if (kWinograd) {
    // The identity holds for the integers, so that the binary points need not agree.
    const auto h_re = integer_of(h.re), h_im = integer_of(h.im);
    const auto y_re = integer_of(y.re), y_im = integer_of(y.im);
    sum.re += from_bits<T>(ap_int<T::width>((h_re + y_im) * (h_im + y_re)));
    sum.im += from_bits<T>(ap_int<T::width>((h_im + y_im) * (h_re - y_re)));
  } else {
    sum.re += h.re * y.re + h.im * y.im;
    sum.im += h.re * y.im - h.im * y.re;
  }
}

// One antenna's term of q.
template <class T>
T correction(const Complex<y_t>& y) {
#pragma HLS inline
  return kWinograd ? from_bits<T>(ap_int<T::width>(integer_of(y.re) * integer_of(y.im))) : T(0);
}

template <int kId, int kAntennas>
void mrc(hls::stream<Row>& rows, hls::stream<Corrections>& corrections, hls::stream<Samples>& in,
         hls::stream<LinkGroup<MrcBeat>>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  static_assert(kAntennas % kAntennasPerBeat == 0, "a vector must be a whole number of beats of y");
  using Channels = Replay<kAntennas / kAntennasPerBeat, kChannelBanks>;
  using sum_t = Sum<Product<h_t, y_t>, 2 * kAntennas>;
  static Channels channels;
  static Complex<h_t> h[Channels::kDepth][kAntennasPerBeat][kUsers];
#pragma HLS array_partition variable = h complete dim = 2
#pragma HLS array_partition variable = h complete dim = 3
#pragma HLS dependence variable = h intra false
#pragma HLS reset variable = h off
  static Corrections of_channel;
#pragma HLS aggregate variable = of_channel
  static bool has_p = false;
  static sum_t q;
  static Row collected[kAntennasPerBeat];
#pragma HLS aggregate variable = collected
#pragma HLS array_partition variable = collected complete
  static Complex<sum_t> sums[kUsers], waiting_sums[kLinkBeats * kLinkUsers];
#pragma HLS array_partition variable = sums complete
#pragma HLS array_partition variable = waiting_sums complete
  static Index<kAntennasPerBeat> piece = 0;
  static Index<kLinkBeats + 1> waiting = 0;
  static Flags waiting_flags;

  const bool drains = waiting != 0;
  const bool takes_p = !has_p && !corrections.empty();
  const bool may_end = waiting <= 1 && (has_p || takes_p);
  const bool accumulates = !in.empty() && channels.available() && (!channels.last() || may_end);
  const bool stores = !rows.empty() && channels.has_room();
  LAMAFD_COUNT_TRIP("mrc", kId, drains || accumulates || stores);

  if (drains) {
    LinkGroup<MrcBeat> users;
    for (int user_lane = 0; user_lane < kLinkUsers; ++user_lane) {
      MrcBeat& user = users.user[user_lane];
      user.flags = waiting_flags;
      user.mrc = {narrow<mrc_t>(waiting_sums[user_lane].re, user.flags.saturated),
                  narrow<mrc_t>(waiting_sums[user_lane].im, user.flags.saturated)};
    }
    write_to(out, users);
    for (int u = 0; u < kUsers; ++u) {
      waiting_sums[u] =
          u + kLinkUsers < kUsers ? waiting_sums[u + kLinkUsers] : Complex<sum_t>{0, 0};
    }
    --waiting;
  }

  if (takes_p) {
    of_channel = corrections.read();
    has_p = true;
  }

  if (accumulates) {
    const Samples samples = in.read();
    const bool first = channels.first(), last = channels.last();
    const typename Channels::Address address = channels.read(samples.last);
    sum_t beat_q = 0;
    for (const Complex<y_t>& y : samples.y) beat_q += correction<sum_t>(y);
    q = (first ? sum_t(0) : q) + beat_q;
    for (int u = 0; u < kUsers; ++u) {
      Complex<sum_t> beat = {0, 0};
      for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
        add_term(h[address][antenna][u], samples.y[antenna], beat);
      }
      sums[u].re = (first ? sum_t(0) : sums[u].re) + beat.re;
      sums[u].im = (first ? sum_t(0) : sums[u].im) + beat.im;
      const sum_t own_p =
          kWinograd ? from_bits<sum_t>(ap_int<sum_t::width>(of_channel.p[u])) : sum_t(0);
      if (last) waiting_sums[u] = {sums[u].re - own_p - q, sums[u].im - own_p + q};
    }
    if (last) {
      has_p = !samples.last;
      waiting = kLinkBeats;
      waiting_flags = clear_flags();
      waiting_flags.tag = samples.tag;
      waiting_flags.last = samples.last;
      waiting_flags.bad_frame = samples.bad_frame;
    }
  }

  if (stores) {
    collected[piece] = rows.read();
    if (step<kAntennasPerBeat>(piece)) {
      const typename Channels::Address address = channels.write();
      for (int antenna = 0; antenna < kAntennasPerBeat; ++antenna) {
        for (int u = 0; u < kUsers; ++u) h[address][antenna][u] = collected[antenna].h[u];
      }
    }
  }
}

}  // namespace lamafd
