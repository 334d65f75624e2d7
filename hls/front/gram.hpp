// The Gram matrix G = H^H H: takes a channel's rows of H, and gives the rows of G, kNormaliseLanes
// entries a beat.
//
// G is Hermitian, so U x U real sums M hold all of it. Winograd's identity makes each with one
// multiplier, not two. For columns a = h_i and b = h_j, with the corrections p_i = sum(a.re a.im):
//   j >= i:  M[i][j] = sum((a.re + b.im)(a.im + b.re)) = Re G[i][j] + p_i + p_j
//   j <  i:  M[i][j] = sum((a.re - b.re)(a.im + b.im)) = Im G[i][j] + p_i - p_j
// The corrections go to mrc too.
//
// Each antenna adds a term to each row of M. Those are taken in order, kCellRows in a trip: antenna
// n's term of row i goes to the row of cells (n U + i) % kCellRows. So a trip may straddle two
// antennas.
//
// Holds: the last two rows of H, the running sums of M in `ring`, and two banks of finished sums
// with their headers. One bank is read out while the next channel's last row fills the other.
#pragma once

#include "stage.hpp"
#include "types.hpp"

namespace lamafd {

static_assert(kNormaliseLanes >= 1 && kNormaliseLanes <= kGramRows,
              "kNormaliseLanes must be at most kGramRows, so that a row of cells serves one lane");

constexpr int kCellRows = smaller(kGramRows, kUsers);
constexpr int kP = kUsers;  // p_i is kept as one more column of M
constexpr int kGramBeats = ceil_div(kUsers, kNormaliseLanes);

using gram_operand_t = ap_fixed<h_t::width + 1, h_t::iwidth + 1>;
using gram_product_t = Product<gram_operand_t, gram_operand_t>;

// One antenna's term of M[i][j], where a is that antenna's entry of column i.
inline gram_product_t gram_term(const Row& row, const Complex<h_t>& a, int i, int j) {
#pragma HLS inline
  gram_operand_t left = a.re, right = a.im;
  if (j != kP) {
    const Complex<h_t>& b = row.h[j];
    left += j < i ? gram_operand_t(-b.re) : gram_operand_t(b.im);
    right += j < i ? b.im : b.re;
  }
  return left * right;
}

// Entries of G from the cells' sums for rows i (`by_row`) and first_column (`by_column`) of M.
// The row of cells kSkew finishes row 0.
template <int kSkew, class T>
void gram_entries(const T (&by_row)[kCellRows][kUsers + 1],
                  const T (&by_column)[kCellRows][kUsers + 1], const Index<kUsers>& i,
                  int first_column, GramBeat& beat) {
#pragma HLS inline
  const T(&own)[kUsers + 1] = by_row[(kSkew + i) % kCellRows];
  beat.saturated = false;
  beat.diagonal = narrow<gram_t>(own[i] - own[kP] - own[kP]);
  for (int lane = 0; lane < kNormaliseLanes; ++lane) {
    const int j = first_column + lane;
    beat.gram[lane] = {0, 0};
    if (j >= kUsers) continue;
    const T(&mirror)[kUsers + 1] = by_column[(kSkew + j) % kCellRows];
    const T re = j < i ? mirror[i] : own[j];
    const T im = j < i ? own[j] : j > i ? T(-mirror[i]) : T(0);
    beat.gram[lane] = {narrow<gram_t>(re - own[kP] - mirror[kP], beat.saturated),
                       narrow<gram_t>(im - own[kP] + mirror[kP], beat.saturated)};
  }
}

template <int kId, int kAntennas>
void gram(hls::stream<Row>& in, hls::stream<GramBeat>& out, hls::stream<Corrections>& corrections) {
#pragma HLS pipeline II = 1 style = flp
  LAMAFD_STAGE();
  using sum_t = Sum<gram_product_t, kAntennas>;
  // The last antenna's terms start in this row of cells, and take so many trips.
  constexpr int kSkew = (kAntennas - 1) * kUsers % kCellRows;
  constexpr int kParts = ceil_div(kSkew + kUsers, kCellRows);
  constexpr bool kHasTail = kAntennas * kUsers % kCellRows != 0;
  static sum_t ring[kUsers][kUsers + 1];  // the row that is due next comes first
#pragma HLS array_partition variable = ring complete dim = 0
#pragma HLS reset variable = ring off
  static sum_t finished[kCellRows][kUsers + 1][2 * kParts];  // two banks
#pragma HLS array_partition variable = finished complete dim = 1
#pragma HLS array_partition variable = finished complete dim = 2
#pragma HLS bind_storage variable = finished type = ram_1wnr
#pragma HLS dependence variable = finished intra false
#pragma HLS reset variable = finished off
  static Row row, previous;
#pragma HLS aggregate variable = row
#pragma HLS aggregate variable = previous
  static Corrections finished_p;
#pragma HLS aggregate variable = finished_p
  static Header headers[2];
#pragma HLS aggregate variable = headers
#pragma HLS array_partition variable = headers complete
  static bool bad_frame[2];
#pragma HLS array_partition variable = bad_frame complete
  // The last row of cells works on row `top` of M, for this antenna. Those that are behind it work
  // on the antenna before. In the tail, a channel's last trip, only those are left.
  static Index<kUsers> top = kCellRows - 1;
  static Index<kAntennas> antenna = 0;
  static Index<kParts> part = 0;
  static bool has_row = false, tail = false, previous_is_first = false;
  static Index<kUsers> out_row = 0;
  static Index<kGramBeats> out_beat = 0;
  static Index<2> write_bank = 0, read_bank = 0;
  static Index<3> full_banks = 0;

  const bool last_antenna = antenna == kAntennas - 1;
  const bool reads = full_banks != 0;
  const bool accumulates = (has_row || tail || !in.empty()) && (!last_antenna || full_banks != 2);
  LAMAFD_COUNT_TRIP("gram", kId, reads || accumulates);

  if (reads) {
    // A cell is read at two addresses, so its memory needs two read ports.
    const int first_column = out_beat * kNormaliseLanes;
    const int row_address = read_bank * kParts + (kSkew + out_row) / kCellRows;
    sum_t by_row[kCellRows][kUsers + 1], by_column[kCellRows][kUsers + 1];
#pragma HLS array_partition variable = by_row complete dim = 0
#pragma HLS array_partition variable = by_column complete dim = 0
    for (int r = 0; r < kCellRows; ++r) {
      const int column_part = smaller(ceil_div(kSkew + first_column - r, kCellRows), kParts - 1);
      const int column_address = read_bank * kParts + column_part;
      for (int j = 0; j <= kP; ++j) {
        by_row[r][j] = finished[r][j][row_address];
        by_column[r][j] = finished[r][j][column_address];
      }
    }
    GramBeat beat;
    gram_entries<kSkew>(by_row, by_column, out_row, first_column, beat);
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
    if (!has_row && !tail) row = in.read();
    const bool finishes = last_antenna || tail;
    sum_t sums[kCellRows][kUsers + 1];
#pragma HLS array_partition variable = sums complete dim = 0
    for (int r = 0; r < kCellRows; ++r) {
      const bool behind = kUsers % kCellRows != 0 && top < kCellRows - 1 - r;
      const int i = top - (kCellRows - 1 - r) + (behind ? kUsers : 0);
      const bool first = behind ? previous_is_first : antenna == 0;
      const Row own = behind ? previous : row;
      for (int j = 0; j <= kP; ++j) {
        sums[r][j] = (first ? sum_t(0) : ring[r][j]) + gram_term(own, own.h[i], i, j);
        if (finishes) finished[r][j][write_bank * kParts + part] = sums[r][j];
      }
    }
    for (int i = 0; i < kUsers; ++i) {
      const int from = i + kCellRows;
      for (int j = 0; j <= kP; ++j) {
        ring[i][j] = from < kUsers ? ring[from][j] : sums[from - kUsers][j];
      }
      if (part == (kSkew + i) / kCellRows) {
        finished_p.p[i] = integer_of(sums[(kSkew + i) % kCellRows][kP]);
      }
    }

    const bool moves_on = !tail && top >= kUsers - kCellRows;
    has_row = !tail && !moves_on;
    top = tail ? kCellRows - 1 : top.to_int() + kCellRows - (moves_on ? kUsers : 0);
    tail = kHasTail && moves_on && last_antenna;
    if (moves_on) {
      previous = row;
      previous_is_first = antenna == 0;
      step<kAntennas>(antenna);
    }
    if (finishes && step<kParts>(part)) {
      write_to(corrections, finished_p);
      headers[write_bank] = row.header;
      bad_frame[write_bank] = row.bad_frame;
      step<2>(write_bank);
      ++full_banks;
    }
  }
}

}  // namespace lamafd
