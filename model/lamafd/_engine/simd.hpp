// The machine's vector registers. Each lane serves one channel.
#pragma once

#include <algorithm>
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

inline WideWords plus_pair_products(WideWords sum, WideWords a, WideWords b) {
  const auto low = [](WideWords x) { return ((x & 0xffff) ^ 0x8000) - 0x8000; };
  return sum + low(a) * low(b) + (a >> 16) * (b >> 16);
}

#endif

// A power of two to round to. Adding `huge` pushes out the bits below it.
struct Step {
  explicit Step(double size = 1)
      : lsb(size), per_lsb(1 / size), half(size / 2), huge(0x1.8p52 * size) {}

  double lsb, per_lsb, half, huge;
};

// Each width of register has these in its own way. Ties round toward +infinity.
//   nearest_integer(x)    of any double
//   round_to(x, step)     of a fixed-point value, which is short enough to add half a step exactly
//   differing(a, b)       the lanes in which they differ
//   beyond(x, limit)      whether any lane is above the limit, or NaN
//   larger_size(a, b)     the larger magnitude
//   doubled(words)        the same in both halves
//   reals_of(wide, half)  one half
//   transpose(rows)       of kLanes registers
#if LAMAFD_BYTES == 64

constexpr int kDown = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

inline Reals nearest_integer(Reals x) {
  return _mm512_roundscale_pd(_mm512_add_round_pd(x, all(0.5), kDown), kDown);
}

inline Reals round_to(Reals x, const Step& step) {
  return _mm512_add_round_pd(x + step.half, all(step.huge), kDown) - step.huge;
}

inline Lanes differing(Reals a, Reals b) {
  __mmask8 lanes = _mm512_cmp_pd_mask(a, b, _CMP_NEQ_UQ);
  asm("" : "+k"(lanes));  // else GCC 12 may spill these 8 bits, and read 16 back
  return lanes;
}

inline bool beyond(Reals x, double limit) { return _mm512_cmp_pd_mask(x, all(limit), _CMP_NLE_UQ); }
inline Reals larger_size(Reals a, Reals b) { return _mm512_range_pd(a, b, 0b1011); }
inline WideWords doubled(Words words) { return WideWords(_mm512_broadcast_i64x4(__m256i(words))); }

inline Reals reals_of(WideWords wide, int half) {
  const Register both = Register(wide);
  return _mm512_cvtepi32_pd(half ? _mm512_extracti64x4_epi64(both, 1)
                                 : _mm512_castsi512_si256(both));
}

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

inline Reals nearest_integer(Reals x) {
  return _mm256_floor_pd(_mm256_floor_pd(2 * x) * 0.5 + 0.5);
}

inline Reals round_to(Reals x, const Step& step) {
  return _mm256_floor_pd(x * step.per_lsb + 0.5) * step.lsb;
}

inline Lanes differing(Reals a, Reals b) { return _mm256_movemask_pd(Reals(a != b)); }
inline bool beyond(Reals x, double limit) {
  return _mm256_movemask_pd(_mm256_cmp_pd(x, all(limit), _CMP_NLE_UQ));
}
inline Reals larger_size(Reals a, Reals b) { return at_least(magnitude(a), magnitude(b)); }
inline WideWords doubled(Words words) {
  return WideWords(_mm256_broadcastsi128_si256(__m128i(words)));
}

inline Reals reals_of(WideWords wide, int half) {
  const Register both = Register(wide);
  return _mm256_cvtepi32_pd(half ? _mm256_extracti128_si256(both, 1)
                                 : _mm256_castsi256_si128(both));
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

// The sum rounds ties to even, so those that went down are raised.
inline Reals round_to(Reals x, const Step& step) {
  const Reals nearest = (x + step.huge) - step.huge;
  return nearest + only(x - nearest == step.half, all(step.lsb));
}

inline Reals nearest_integer(Reals x) { return round_to(x, Step(1)); }
inline Lanes differing(Reals a, Reals b) { return (a[0] != b[0]) | (a[1] != b[1]) << 1; }
inline bool beyond(Reals x, double limit) { return !(x[0] <= limit && x[1] <= limit); }
inline Reals larger_size(Reals a, Reals b) { return at_least(magnitude(a), magnitude(b)); }
inline WideWords doubled(Words words) { return WideWords{words[0], words[1], words[0], words[1]}; }

inline Reals reals_of(WideWords wide, int half) {
  return Reals{double(wide[2 * half]), double(wide[2 * half + 1])};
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
inline Complexes conjugate(Complexes z) { return {z.re, -z.im}; }
inline Reals squared_magnitude(Complexes z) { return z.re * z.re + z.im * z.im; }

// sum + a b, in an order that makes four fused multiply-adds of it.
inline Complexes plus_product(Complexes sum, Complexes a, Complexes b) {
  return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}
