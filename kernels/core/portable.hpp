// What every kernel needs to compile unchanged for the CPU and for CUDA.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#ifdef __CUDACC__
#define RIPRAP_KERNEL __host__ __device__ __forceinline__
#define RIPRAP_LONG_KERNEL RIPRAP_KERNEL
#define RIPRAP_UNROLL
#define RIPRAP_NO_UNROLL _Pragma("unroll 1")
#else
// Forced, so that no copy compiled for a wider instruction set can be shared by the linker.
#define RIPRAP_KERNEL inline __attribute__((always_inline))
// For one that has many callers, none of them a sweep. Inlined, it would take minutes to compile.
#define RIPRAP_LONG_KERNEL inline __attribute__((noinline))
// Early unrolling is what lets GCC keep small arrays in registers.
#define RIPRAP_UNROLL _Pragma("GCC unroll 8")
#define RIPRAP_NO_UNROLL
#endif

namespace riprap {

using Index = std::uint32_t;
using Key = std::uint64_t;

inline constexpr Index no_index = 0xffffffffU;
inline constexpr double infinity = __builtin_huge_val();

template <class T>
struct ScalarOf {
  using Type = std::remove_cvref_t<decltype(std::declval<T&>()[0])>;
};
template <class T>
requires std::is_floating_point_v<T>
struct ScalarOf<T> {
  using Type = T;
};

// Double or float: T itself, or one of its lanes.
template <class T>
using Scalar = typename ScalarOf<T>::Type;

template <class T>
inline constexpr bool is_single = std::is_same_v<Scalar<T>, float>;

// These take a number or a vector of lanes, and give the same bits for both, signed zeros included.
template <class T>
RIPRAP_KERNEL T larger(T a, T b) {
  return a > b ? a : b;
}

template <class T>
RIPRAP_KERNEL T smaller(T a, T b) {
  return a < b ? a : b;
}

RIPRAP_KERNEL double square_root(double x) {
  return ::sqrt(x);
}

RIPRAP_KERNEL float square_root(float x) {
  return ::sqrtf(x);
}

template <class Lanes>
RIPRAP_KERNEL Lanes square_root(Lanes x) {
  for (std::size_t lane = 0; lane < sizeof(Lanes) / sizeof(x[0]); ++lane) x[lane] = square_root(x[lane]);
  return x;
}

RIPRAP_KERNEL bool is_finite(double x) {
  return ::fabs(x) < infinity;
}

RIPRAP_KERNEL Index groups_of(Index size, Index count) {
  return (count + size - 1) / size;
}

// The SplitMix64 finaliser: a bijection whose output looks random.
RIPRAP_KERNEL Key scramble(Key x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebULL;
  return x ^ (x >> 31U);
}

struct Range {
  Index begin = 0;
  Index end = 0;
};

}  // namespace riprap
