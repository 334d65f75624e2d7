// The Gram matrix G = H^H H: takes a channel's rows of H, and gives the rows of G, kNormaliseLanes
// entries a beat.
//
// G is Hermitian, so U x U real sums M hold all of it. Winograd's identity makes each with one
// multiplier, not two. For columns a = h_i and b = h_j, with q_i = sum(a.re a.im):
//   j >= i:  M[i][j] = sum((a.re + b.im)(a.im + b.re)) = Re G[i][j] + q_i + q_j
//   j <  i:  M[i][j] = sum((a.re - b.re)(a.im + b.im)) = Im G[i][j] + q_i - q_j
// kGramRows rows of M are built at once, so a row of H takes kPhases trips.
//
// Holds: the present row of H, the running sums of M in `ring`, and two banks of finished sums with
// their headers. One bank is read out while the next channel's last row fills the other.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

static_assert(is_power_of_two(kGramRows), "kGramRows must be a power of two");
static_assert(kNormaliseLanes >= 1 && kGramRows % kNormaliseLanes == 0,
              "kNormaliseLanes must divide kGramRows, so that a beat of G needs one address of M");

constexpr int kPhases = ceil_div(kUsers, kGramRows);
constexpr int kCellRows = smaller(kGramRows, kUsers);
constexpr int kQ = kUsers;  // q_i is kept as one more column of M
constexpr int kGramBeats = ceil_div(kUsers, kNormaliseLanes);

using gram_operand_t = ap_fixed<h_t::width + 1, h_t::iwidth + 1>;
using gram_product_t = Product<gram_operand_t, gram_operand_t>;

// One antenna's term of M[i][j], where a is that antenna's entry of column i.
inline gram_product_t gram_term(const Row& row, const Complex<h_t>& a, int i, int j) {
#pragma HLS inline
  gram_operand_t left = a.re, right = a.im;
  if (j != kQ) {
    const Complex<h_t>& b = row.h[j];
    left += j < i ? gram_operand_t(-b.re) : gram_operand_t(b.im);
    right += j < i ? b.im : b.re;
  }
  return left * right;
}

// Entries of G from the cells' sums for rows i (`by_row`) and first_column (`by_column`) of M.
template <class T>
void gram_entries(const T (&by_row)[kCellRows][kUsers + 1],
                  const T (&by_column)[kCellRows][kUsers + 1], const Index<kUsers>& i,
                  int first_column, GramBeat& beat) {
#pragma HLS inline
  const T(&own)[kUsers + 1] = by_row[i % kGramRows];
  beat.saturated = false;
  beat.diagonal = narrow<gram_t>(own[i] - own[kQ] - own[kQ]);
  for (int lane = 0; lane < kNormaliseLanes; ++lane) {
    const int j = first_column + lane;
    beat.gram[lane] = {0, 0};
    if (j >= kUsers) continue;
    const T(&mirror)[kUsers + 1] = by_column[j % kGramRows];
    const T re = j < i ? mirror[i] : own[j];
    const T im = j < i ? own[j] : j > i ? T(-mirror[i]) : T(0);
    beat.gram[lane] = {narrow<gram_t>(re - own[kQ] - mirror[kQ], beat.saturated),
                       narrow<gram_t>(im - own[kQ] + mirror[kQ], beat.saturated)};
  }
}

template <int kId, int kAntennas>
void gram(hls::stream<Row>& in, hls::stream<GramBeat>& out) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using sum_t = Sum<gram_product_t, kAntennas>;
  static sum_t ring[kCellRows][kUsers + 1][kPhases];
#pragma HLS array_partition variable = ring complete dim = 0
#pragma HLS reset variable = ring off
  static sum_t finished[kCellRows][kUsers + 1][2 * kPhases];  // two banks
#pragma HLS array_partition variable = finished complete dim = 1
#pragma HLS array_partition variable = finished complete dim = 2
#pragma HLS bind_storage variable = finished type = ram_1wnr
#pragma HLS dependence variable = finished intra false
#pragma HLS reset variable = finished off
  static Row row;
#pragma HLS aggregate variable = row
  static Header headers[2];
#pragma HLS aggregate variable = headers
#pragma HLS array_partition variable = headers complete
  static bool bad_frame[2];
#pragma HLS array_partition variable = bad_frame complete
  static Index<kPhases> phase = 0;
  static Index<kAntennas> antenna = 0;
  static Index<kUsers> out_row = 0;
  static Index<kGramBeats> out_beat = 0;
  static Index<2> write_bank = 0, read_bank = 0;
  static Index<3> full_banks = 0;

  const bool last_antenna = antenna == kAntennas - 1;
  const bool reads = full_banks != 0;
  const bool accumulates = (phase != 0 || !in.empty()) && (!last_antenna || full_banks != 2);
  LAMAFD_COUNT_TRIP("gram", kId, reads || accumulates);

  if (reads) {
    // Every cell is read at the same two addresses, so its memory needs two read ports.
    const int first_column = out_beat * kNormaliseLanes;
    const int row_address = read_bank * kPhases + out_row / kGramRows;
    const int column_address = read_bank * kPhases + first_column / kGramRows;
    sum_t by_row[kCellRows][kUsers + 1], by_column[kCellRows][kUsers + 1];
#pragma HLS array_partition variable = by_row complete dim = 0
#pragma HLS array_partition variable = by_column complete dim = 0
    for (int r = 0; r < kCellRows; ++r) {
      for (int j = 0; j <= kQ; ++j) {
        by_row[r][j] = finished[r][j][row_address];
        by_column[r][j] = finished[r][j][column_address];
      }
    }
    GramBeat beat;
    gram_entries(by_row, by_column, out_row, first_column, beat);
    // Each row of G carries its user's modulation, clamped to the highest that the design supports.
    const Header& header = headers[read_bank];
    beat.label.modulation = smaller(header.modulations[out_row].to_int(), kModulation);
    beat.label.number = header.number;
    beat.n0 = header.n0;
    beat.antennas = kAntennas;
    beat.bad_frame = bad_frame[read_bank];
    write_to(out, beat);
    if (step<kGramBeats>(out_beat) && step<kUsers>(out_row)) {
      step<2>(read_bank);
      --full_banks;
    }
  }

  if (accumulates) {
    if (phase == 0) row = in.read();
    const int address = write_bank * kPhases + phase;
    for (int r = 0; r < kCellRows; ++r) {
      const int i = phase * kGramRows + r;
      const Complex<h_t> a = row.h[smaller(i, kUsers - 1)];  // rows past U are never read
      for (int j = 0; j <= kQ; ++j) {
        // The phases' sums circulate in a delay line, in step with their products.
        const sum_t sum = (antenna == 0 ? sum_t(0) : ring[r][j][0]) + gram_term(row, a, i, j);
        for (int tap = 1; tap < kPhases; ++tap) ring[r][j][tap - 1] = ring[r][j][tap];
        ring[r][j][kPhases - 1] = sum;
        if (last_antenna) finished[r][j][address] = sum;
      }
    }
    if (step<kPhases>(phase) && step<kAntennas>(antenna)) {
      headers[write_bank] = row.header;
      bad_frame[write_bank] = row.bad_frame;
      step<2>(write_bank);
      ++full_banks;
    }
  }
}

}  // namespace lamafd
