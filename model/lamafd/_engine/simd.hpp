// The machine's vector registers. Each lane serves one channel.
#pragma once

#include <algorithm>
#include <cfenv>
#include <cstdint>
#include <cstring>

#if defined(__AVX512BW__) && defined(__AVX512DQ__)
#include <immintrin.h>
#define LAMAFD_BYTES 64
#define LAMAFD_X86(operation) _mm512_##operation
#elif defined(__AVX2__)
#include <immintrin.h>
#define LAMAFD_BYTES 32
#define LAMAFD_X86(operation) _mm256_##operation
#else
#define LAMAFD_BYTES 16
#endif

constexpr int kLanes = LAMAFD_BYTES / sizeof(double);

// A double holds a fixed-point value of up to 53 bits exactly, and aligns binary points for free.
typedef double Reals __attribute__((vector_size(LAMAFD_BYTES)));
typedef int64_t Bits __attribute__((vector_size(LAMAFD_BYTES)));  // as a mask: 0 or -1
typedef int32_t Words __attribute__((vector_size(LAMAFD_BYTES / 2)));
typedef int32_t WideWords __attribute__((vector_size(LAMAFD_BYTES)));  // two Words, end to end

using Lanes = uint16_t;  // a bit for each lane

// While it lives, this thread's arithmetic rounds toward -infinity, which the engine relies on to
// round to a format. One side effect: a difference of equal values is -0.
class RoundingDown {
 public:
  RoundingDown() { std::fesetround(FE_DOWNWARD); }
  ~RoundingDown() { std::fesetround(before_); }

 private:
  const int before_ = std::fegetround();
};

template <class Vector, class T>
inline Vector load(const T* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector, class Function>
inline Vector by_lane(Function value_of) {
  Vector vector = {};
  for (int lane = 0; lane < int(sizeof vector / sizeof vector[0]); ++lane) {
    vector[lane] = value_of(lane);
  }
  return vector;
}

inline Reals all(double value) { return value - Reals{}; }
inline Reals only(Bits where, Reals x) { return Reals(where & Bits(x)); }
inline Reals magnitude(Reals x) { return Reals(Bits(x) & INT64_MAX); }
inline Reals with_sign_of(Reals sign, Reals size) { return sign < 0 ? -size : size; }
inline Words words_of(Reals whole) { return __builtin_convertvector(whole, Words); }

inline Bits mask_of(Lanes lanes) {
  return (by_lane<Bits>([](int lane) { return 1 << lane; }) & lanes) != 0;
}

#ifdef LAMAFD_X86

typedef decltype(LAMAFD_X86(set1_epi32)(0)) Register;

inline Reals at_least(Reals x, Reals least) { return LAMAFD_X86(max_pd)(x, least); }
inline Reals at_most(Reals x, Reals most) { return LAMAFD_X86(min_pd)(x, most); }

// Keeps the compiler from loading a value again for each of its uses.
template <class Vector>
inline Vector in_register(Vector x) {
  asm("" : "+v"(x));
  return x;
}

// Each word is two 16-bit numbers. Adds the products of the low and of the high ones.
inline WideWords plus_pair_products(WideWords sum, WideWords a, WideWords b) {
#if defined(__AVX512VNNI__) && LAMAFD_BYTES == 64
  return WideWords(_mm512_dpwssd_epi32(Register(sum), Register(a), Register(b)));
#else
  return sum + WideWords(LAMAFD_X86(madd_epi16)(Register(a), Register(b)));
#endif
}

#else

inline Reals at_least(Reals x, Reals least) { return x > least ? x : least; }
inline Reals at_most(Reals x, Reals most) { return x < most ? x : most; }

template <class Vector>
inline Vector in_register(Vector x) {
  return x;
}

inline WideWords plus_pair_products(WideWords sum, WideWords a, WideWords b) {
  const auto low = [](WideWords x) { return ((x & 0xffff) ^ 0x8000) - 0x8000; };
  return sum + low(a) * low(b) + (a >> 16) * (b >> 16);
}

#endif

// Each width of register has these in its own way:
//   differing(a, b)       the lanes in which they differ
//   beyond(x, limit)      whether any lane is above the limit, or NaN
//   joined(low, high)     end to end
//   doubled(words)        the same in both halves
//   reals_of(wide, half)  one half
//   floors(a, b)          as 32-bit integers, end to end; the least of them for NaN or overflow
//   halved(wide)          each integer saturated to 16 bits
//   transpose(rows)       of kLanes registers
#if LAMAFD_BYTES == 64

inline Lanes differing(Reals a, Reals b) {
  __mmask8 lanes = _mm512_cmp_pd_mask(a, b, _CMP_NEQ_UQ);
  asm("" : "+k"(lanes));  // else GCC 12 may spill these 8 bits, and read 16 back
  return lanes;
}

inline bool beyond(Reals x, double limit) { return _mm512_cmp_pd_mask(x, all(limit), _CMP_NLE_UQ); }

inline WideWords joined(Words low, Words high) {
  return WideWords(_mm512_inserti64x4(_mm512_castsi256_si512(__m256i(low)), __m256i(high), 1));
}

inline WideWords doubled(Words words) { return WideWords(_mm512_broadcast_i64x4(__m256i(words))); }

inline Reals reals_of(WideWords wide, int half) {
  const Register both = Register(wide);
  return _mm512_cvtepi32_pd(half ? _mm512_extracti64x4_epi64(both, 1)
                                 : _mm512_castsi512_si256(both));
}

inline WideWords floors(Reals a, Reals b) {
  return joined(Words(_mm512_cvtpd_epi32(a)), Words(_mm512_cvtpd_epi32(b)));
}

inline Words halved(WideWords wide) { return Words(_mm512_cvtsepi32_epi16(Register(wide))); }

inline void transpose(Reals (&rows)[kLanes]) {
  Reals pairs[kLanes], fours[kLanes];
  for (int i = 0; i < 4; ++i) {
    pairs[i] = _mm512_unpacklo_pd(rows[2 * i], rows[2 * i + 1]);
    pairs[i + 4] = _mm512_unpackhi_pd(rows[2 * i], rows[2 * i + 1]);
  }
  const auto deal = [](const Reals* from, Reals* to) {  // the even pairs, then the odd ones
    for (int i = 0; i < 4; ++i) {
      to[i] = _mm512_shuffle_f64x2(from[2 * i], from[2 * i + 1], 0x88);
      to[i + 4] = _mm512_shuffle_f64x2(from[2 * i], from[2 * i + 1], 0xdd);
    }
  };
  deal(pairs, fours);
  deal(fours, rows);
}

#elif LAMAFD_BYTES == 32

inline Lanes differing(Reals a, Reals b) { return _mm256_movemask_pd(Reals(a != b)); }
inline bool beyond(Reals x, double limit) {
  return _mm256_movemask_pd(_mm256_cmp_pd(x, all(limit), _CMP_NLE_UQ));
}

inline WideWords joined(Words low, Words high) {
  return WideWords(_mm256_set_m128i(__m128i(high), __m128i(low)));
}

inline WideWords doubled(Words words) {
  return WideWords(_mm256_broadcastsi128_si256(__m128i(words)));
}

inline Reals reals_of(WideWords wide, int half) {
  const Register both = Register(wide);
  return _mm256_cvtepi32_pd(half ? _mm256_extracti128_si256(both, 1)
                                 : _mm256_castsi256_si128(both));
}

inline WideWords floors(Reals a, Reals b) {
  return joined(Words(_mm256_cvtpd_epi32(a)), Words(_mm256_cvtpd_epi32(b)));
}

inline Words halved(WideWords wide) {
  const Register both = Register(wide);
  return Words(_mm_packs_epi32(_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1)));
}

inline void transpose(Reals (&rows)[kLanes]) {
  Reals pairs[kLanes];
  for (int i = 0; i < 2; ++i) {
    pairs[i] = _mm256_unpacklo_pd(rows[2 * i], rows[2 * i + 1]);
    pairs[i + 2] = _mm256_unpackhi_pd(rows[2 * i], rows[2 * i + 1]);
  }
  for (int i = 0; i < 2; ++i) {
    rows[i] = _mm256_permute2f128_pd(pairs[2 * i], pairs[2 * i + 1], 0x20);
    rows[i + 2] = _mm256_permute2f128_pd(pairs[2 * i], pairs[2 * i + 1], 0x31);
  }
}

#else

inline Lanes differing(Reals a, Reals b) { return (a[0] != b[0]) | (a[1] != b[1]) << 1; }
inline bool beyond(Reals x, double limit) { return !(x[0] <= limit && x[1] <= limit); }

inline WideWords joined(Words low, Words high) {
  return WideWords{low[0], low[1], high[0], high[1]};
}

inline WideWords doubled(Words words) { return joined(words, words); }

inline Reals reals_of(WideWords wide, int half) {
  return Reals{double(wide[2 * half]), double(wide[2 * half + 1])};
}

inline WideWords floors(Reals a, Reals b) {
  const auto floor = [](Reals x) {
    return words_of(magnitude(x) < 0x1p31 ? (x + 0x1.8p52) - 0x1.8p52 : all(-0x1p31));
  };
  return joined(floor(a), floor(b));
}

inline Words halved(WideWords wide) {
  const WideWords x = wide < -0x8000 ? -0x8000 : wide > 0x7fff ? 0x7fff : wide;
  return Words{x[1], x[3]} << 16 | (Words{x[0], x[2]} & 0xffff);
}

inline void transpose(Reals (&rows)[kLanes]) {
  const Reals first = rows[0], second = rows[1];
  rows[0] = Reals{first[0], second[0]};
  rows[1] = Reals{first[1], second[1]};
}

#endif

inline Lanes lanes_of(Bits mask) { return differing(only(mask, all(1)), Reals{}); }

struct Complexes {
  Reals re, im;
};

inline Complexes operator*(Complexes z, Reals factor) { return {z.re * factor, z.im * factor}; }
inline Complexes operator+(Complexes a, Complexes b) { return {a.re + b.re, a.im + b.im}; }
inline Complexes operator-(Complexes a, Complexes b) { return {a.re - b.re, a.im - b.im}; }
inline Complexes operator*(Complexes a, Complexes b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
inline Complexes in_register(Complexes z) { return {in_register(z.re), in_register(z.im)}; }
inline Complexes conjugate(Complexes z) { return {z.re, -z.im}; }
inline Reals squared_magnitude(Complexes z) { return z.re * z.re + z.im * z.im; }

// sum + a b, in an order that makes four fused multiply-adds of it.
inline Complexes plus_product(Complexes sum, Complexes a, Complexes b) {
  a = in_register(a);
  b = in_register(b);
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

// sum + conj(a) b
inline Complexes plus_conjugate_product(Complexes sum, Complexes a, Complexes b) {
  a = in_register(a);
  b = in_register(b);
  return {sum.re + a.re * b.re + a.im * b.im, sum.im + a.re * b.im - a.im * b.re};
}
