// What lets one source serve a double, or a CPU's vector of them with a contact in each lane. Comparisons,
// the logical operators and the conditional already serve both. Each lane gets the bits that a double would.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

template <class T>
inline constexpr bool is_wide = !std::is_arithmetic_v<T>;

template <class T>
inline constexpr int lane_count = sizeof(T) / sizeof(double);

// Lanes count in doubles, which hold any Index exactly.
template <class T>
using Counter = std::conditional_t<is_wide<T>, T, Index>;

template <class T>
RIPRAP_KERNEL T in_every_lane(double value) {
  return value - T{};
}

template <class Mask>
RIPRAP_KERNEL bool any_lane(Mask mask) {
  if constexpr (is_wide<Mask>) {
    std::int64_t found = 0;
    RIPRAP_UNROLL
    for (int lane = 0; lane < lane_count<Mask>; ++lane) found |= mask[lane];
    return found != 0;
  } else {
    return mask;
  }
}

template <class T, class Mask>
RIPRAP_KERNEL Counter<T> one_where(Mask mask) {
  return mask ? Counter<T>{} + 1 : Counter<T>{};
}

template <class T, class Function>
RIPRAP_KERNEL T by_lane(T x, const Function& function) {
  if constexpr (is_wide<T>) {
    RIPRAP_UNROLL
    for (int lane = 0; lane < lane_count<T>; ++lane) x[lane] = function(x[lane]);
    return x;
  } else {
    return function(x);
  }
}

struct Magnitude {
  RIPRAP_KERNEL double operator()(double x) const { return ::fabs(x); }
};
struct RoundDown {
  RIPRAP_KERNEL double operator()(double x) const { return ::floor(x); }
};

template <class T>
RIPRAP_KERNEL T magnitude(T x) {
  return by_lane(x, Magnitude{});
}

template <int N, class T, class Mask>
RIPRAP_KERNEL Vec<N, T> where(Mask mask, const Vec<N, T>& yes, const Vec<N, T>& no) {
  Vec<N, T> chosen{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) chosen[i] = mask ? yes[i] : no[i];
  return chosen;
}

template <class T, int N>
RIPRAP_KERNEL Vec<N, T> in_every_lane(const Vec<N>& v) {
  Vec<N, T> wide{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) wide[i] = in_every_lane<T>(v[i]);
  return wide;
}

template <int N, class T>
requires is_wide<T> RIPRAP_KERNEL Vec<N, T>
operator*(double factor, const Vec<N, T>& v) {
  return in_every_lane<T>(factor) * v;
}

// Ways to merge one field of a sum into another. A sum lists its fields once, in
//   template <class Sum, class Other, class Merge> static void pair_fields(Sum&, Other&, const Merge&)
// so that the CPU can also move a sum into a lane, or out of one.
struct MergeFields {
  template <class T>
  RIPRAP_KERNEL void add(T& sum, const T& other) const {
    sum += other;
  }
  template <class T>
  RIPRAP_KERNEL void most(T& sum, const T& other) const {
    sum = larger(sum, other);
  }
  template <class T>
  RIPRAP_KERNEL void least(T& sum, const T& other) const {
    sum = smaller(sum, other);
  }
};

}  // namespace riprap
