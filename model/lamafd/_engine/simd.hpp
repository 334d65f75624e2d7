// The machine's vector registers. Each lane serves one user.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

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
typedef int8_t Bytes __attribute__((vector_size(kLanes)));
typedef int32_t Words __attribute__((vector_size(LAMAFD_BYTES)));
typedef int32_t HalfWords __attribute__((vector_size(LAMAFD_BYTES / 2)));

template <class Vector, class T>
inline Vector load(const T* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector, class T>
inline void store(T* to, Vector vector) {
  *reinterpret_cast<Vector*>(to) = vector;  // aligned; memcpy could alias anything, and is slower
}

// Zeroed, and aligned so that no register's load spans two cache lines.
template <class T>
class Buffer {
 public:
  explicit Buffer(size_t size) : blocks_(size * sizeof(T) / sizeof(Block) + 1) {}

  T* data() { return reinterpret_cast<T*>(blocks_.data()); }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const {
    return reinterpret_cast<const T*>(blocks_.data())[index];
  }

 private:
  struct alignas(64) Block {
    T values[64 / sizeof(T)];
  };
  std::vector<Block> blocks_;
};

inline Reals all(double value) { return value - Reals{}; }

#ifdef LAMAFD_X86

typedef decltype(LAMAFD_X86(set1_epi32)(0)) Register;

inline Reals at_least(Reals x, Reals least) { return LAMAFD_X86(max_pd)(x, least); }
inline Reals at_most(Reals x, Reals most) { return LAMAFD_X86(min_pd)(x, most); }

// Each word is two 16-bit numbers. Adds the products of the low and of the high ones.
inline Words pair_products(Words a, Words b) {
  return Words(LAMAFD_X86(madd_epi16)(Register(a), Register(b)));
}

#else

inline Reals at_least(Reals x, Reals least) { return x > least ? x : least; }
inline Reals at_most(Reals x, Reals most) { return x < most ? x : most; }

inline Words pair_products(Words a, Words b) {
  const auto low = [](Words x) { return ((x & 0xffff) ^ 0x8000) - 0x8000; };
  return low(a) * low(b) + (a >> 16) * (b >> 16);
}

#endif

inline Reals magnitude(Reals x) { return Reals(Bits(x) & INT64_MAX); }

#if LAMAFD_BYTES == 64

// Rounds to a multiple of `lsb`, with ties toward +infinity. Adding `huge`, 1.5 x 2^52 lsb, pushes
// out the bits below it, and both sums round downward.
inline Reals round_to(Reals x, double, double half, double huge) {
  constexpr int kDown = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
  return _mm512_add_round_pd(_mm512_add_round_pd(x, all(half), kDown), all(huge), kDown) - huge;
}

inline bool all_within(Reals x, double limit) {
  return _mm512_cmp_pd_mask(magnitude(x), all(limit), _CMP_NLE_UQ) == 0;
}

#else

// Rounds to a multiple of `lsb`, with ties toward +infinity. The sum with `huge`, 1.5 x 2^52 lsb,
// rounds ties to even, so those that went down are raised.
inline Reals round_to(Reals x, double lsb, double half, double huge) {
  const Reals nearest = (x + huge) - huge;
  return nearest + Reals(Bits(all(lsb)) & (x - nearest == half));
}

inline bool all_within(Reals x, double limit) {
  const Bits within = magnitude(x) <= limit;
#ifdef LAMAFD_X86
  return _mm256_movemask_pd(Reals(within)) == 0xf;
#else
  return within[0] & within[1];
#endif
}

#endif

inline Reals only(Bits where, Reals x) { return Reals(where & Bits(x)); }

inline bool any(Bits bits) {
  int64_t found = 0;
  for (int lane = 0; lane < kLanes; ++lane) found |= bits[lane];
  return found;
}

inline double largest(Reals x) {
  double found = x[0];
  for (int lane = 1; lane < kLanes; ++lane) found = std::max(found, x[lane]);
  return found;
}

inline Reals with_sign_of(Reals sign, Reals size) { return sign < 0 ? -size : size; }

// From whole numbers of 0 to 2^52, which fit a double's mantissa as they are.
inline Reals reals_of(Bits whole) { return Reals(whole | Bits(all(0x1p52))) - 0x1p52; }

using Address = HalfWords;
inline Address address_of(Reals whole) { return __builtin_convertvector(whole, Address); }

// Entries of up to 24 bits, which floats hold exactly.
class Table {
 public:
  Table(const double* entries, int size) : entries_(std::max(size, 256)), size_(size) {
    std::copy_n(entries, size_, entries_.data());
  }

  // Gather instructions are slow on many processors, so small tables are permuted in registers.
  __attribute__((always_inline)) Reals operator[](Address address) const {
#if LAMAFD_BYTES == 64
    if (size_ <= 256) {
      const __m512i index = _mm512_castsi256_si512(__m256i(address));
      const auto among_32 = [&](int first) {
        const float* at = &entries_[first];
        return _mm512_permutex2var_ps(_mm512_loadu_ps(at), index, _mm512_loadu_ps(at + 16));
      };
      const auto by_bit = [&](int bit, __m512 clear, __m512 set) {
        return _mm512_mask_mov_ps(clear, _mm512_test_epi32_mask(index, _mm512_set1_epi32(bit)),
                                  set);
      };
      const auto among_64 = [&](int first) {
        return by_bit(32, among_32(first), among_32(first + 32));
      };
      __m512 found = among_64(0);
      if (size_ > 64) found = by_bit(64, found, among_64(64));
      if (size_ > 128) found = by_bit(128, found, by_bit(64, among_64(128), among_64(192)));
      return _mm512_cvtps_pd(_mm512_castps512_ps256(found));
    }
#endif
    Reals found;
    for (int lane = 0; lane < kLanes; ++lane) found[lane] = entries_[address[lane]];
    return found;
  }

 private:
  Buffer<float> entries_;
  int size_;
};

struct Complexes {
  Reals re, im;
};

inline Complexes operator*(Complexes z, Reals factor) { return {z.re * factor, z.im * factor}; }
inline Complexes operator+(Complexes a, Complexes b) { return {a.re + b.re, a.im + b.im}; }
inline Complexes operator-(Complexes a, Complexes b) { return {a.re - b.re, a.im - b.im}; }

// From NumPy's layout. Lanes past `count` are 0.
inline Complexes load_complexes(const double* from, int count) {
  double padded[2 * kLanes];
  if (count < kLanes) {
    for (int i = 0; i < 2 * kLanes; ++i) padded[i] = i < 2 * count ? from[i] : 0;
    from = padded;
  }
  Complexes z;
#if LAMAFD_BYTES == 64
  const Reals low = load<Reals>(from), high = load<Reals>(from + kLanes);
  const Bits even = {0, 2, 4, 6, 8, 10, 12, 14};
  z = {_mm512_permutex2var_pd(low, Register(even), high),
       _mm512_permutex2var_pd(low, Register(even + 1), high)};
#else
  for (int lane = 0; lane < kLanes; ++lane) {
    z.re[lane] = from[2 * lane];
    z.im[lane] = from[2 * lane + 1];
  }
#endif
  return z;
}

template <class T, class Vector>
inline void copy_lanes(T* to, const Vector& from, int count) {
  if (count == kLanes) {  // a size that the compiler knows is a single store
    std::memcpy(to, &from, kLanes * sizeof(T));
  } else {
    std::memcpy(to, &from, count * sizeof(T));
  }
}

// To NumPy's layout.
inline void store_complexes(double* to, Complexes z, int count) {
  struct Pair {
    double re, im;
  } pairs[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) pairs[lane] = {z.re[lane], z.im[lane]};
  copy_lanes(reinterpret_cast<Pair*>(to), pairs, count);
}
