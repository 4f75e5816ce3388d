// Small vectors whose entries are numbers or SIMD lanes.
#pragma once

#include <type_traits>

#include "kernels/core/portable.hpp"

namespace riprap {

template <int N, class T = double>
struct Vec {
  static constexpr int size = N;
  T entries[N];

  RIPRAP_KERNEL T& operator[](int i) { return entries[i]; }
  RIPRAP_KERNEL const T& operator[](int i) const { return entries[i]; }
};

// Rotations have one component in 2D and three in 3D.
template <int D>
inline constexpr int spin_size = D == 2 ? 1 : 3;

template <int D, class T = double>
using Spin = Vec<spin_size<D>, T>;

template <int N>
RIPRAP_KERNEL Vec<N> filled(double value) {
  Vec<N> v{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) v[i] = value;
  return v;
}

template <class To, int N, class From>
RIPRAP_KERNEL Vec<N, To> converted(const Vec<N, From>& v) {
  Vec<N, To> result{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) result[i] = static_cast<To>(v[i]);
  return result;
}

template <int N>
RIPRAP_KERNEL Vec<N> unit_vector(int axis) {
  Vec<N> v{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) v[i] = i == axis ? 1.0 : 0.0;
  return v;
}

template <int N, class T>
RIPRAP_KERNEL Vec<N, T>& operator+=(Vec<N, T>& a, const Vec<N, T>& b) {
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) a[i] += b[i];
  return a;
}

template <int N, class T>
RIPRAP_KERNEL Vec<N, T>& operator-=(Vec<N, T>& a, const Vec<N, T>& b) {
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) a[i] -= b[i];
  return a;
}

template <int N, class T>
RIPRAP_KERNEL Vec<N, T> operator+(const Vec<N, T>& a, const Vec<N, T>& b) {
  Vec<N, T> sum{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) sum[i] = a[i] + b[i];
  return sum;
}

template <int N, class T>
RIPRAP_KERNEL Vec<N, T> operator-(const Vec<N, T>& a, const Vec<N, T>& b) {
  Vec<N, T> difference{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) difference[i] = a[i] - b[i];
  return difference;
}

template <int N, class T>
RIPRAP_KERNEL Vec<N, T> operator*(const std::type_identity_t<T>& factor, const Vec<N, T>& v) {
  Vec<N, T> scaled{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) scaled[i] = factor * v[i];
  return scaled;
}

template <int N, class T>
RIPRAP_KERNEL T dot(const Vec<N, T>& a, const Vec<N, T>& b) {
  T sum = a[0] * b[0];
  RIPRAP_UNROLL
  for (int i = 1; i < N; ++i) sum += a[i] * b[i];
  return sum;
}

template <int N, class T = double>
RIPRAP_KERNEL T norm(const Vec<N, T>& v) {
  return square_root(dot(v, v));
}

template <class T>
RIPRAP_KERNEL Vec<3, T> cross(const Vec<3, T>& a, const Vec<3, T>& b) {
  return {{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]}};
}

template <class T>
RIPRAP_KERNEL Vec<1, T> cross(const Vec<2, T>& a, const Vec<2, T>& b) {
  return {{a[0] * b[1] - a[1] * b[0]}};
}

template <class T>
RIPRAP_KERNEL Vec<2, T> cross(const Vec<1, T>& spin, const Vec<2, T>& v) {
  return {{-(spin[0] * v[1]), spin[0] * v[0]}};
}

// Entry by entry.
template <int N, class T>
RIPRAP_KERNEL Vec<N, T> product(const Vec<N, T>& a, const Vec<N, T>& b) {
  Vec<N, T> result{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) result[i] = a[i] * b[i];
  return result;
}

// [i * N + j]: a_i * b_j
template <int N, class T>
RIPRAP_KERNEL Vec<N * N, T> outer(const Vec<N, T>& a, const Vec<N, T>& b) {
  Vec<N * N, T> result{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) {
    RIPRAP_UNROLL
    for (int j = 0; j < N; ++j) result[i * N + j] = a[i] * b[j];
  }
  return result;
}

// A spin without its twist about the normal; in 2D there is none to remove.
template <int D, class T>
RIPRAP_KERNEL Spin<D, T> without_twist(const Vec<D, T>& normal, const Spin<D, T>& spin) {
  if constexpr (D == 2) {
    return spin;
  } else {
    return spin - dot(spin, normal) * normal;
  }
}

// The nearest point of the ball with this radius.
template <int N, class T>
RIPRAP_KERNEL Vec<N, T> clamp_length(const Vec<N, T>& v, const T& radius) {
  if constexpr (N == 1) {
    return {{larger(smaller(v[0], radius), -radius)}};
  } else {
    // At zero length the quotient is infinite or undefined, and `smaller` then takes the one.
    return smaller(radius / square_root(dot(v, v)), T{} + Scalar<T>{1}) * v;
  }
}

template <int D>
struct Box {
  Vec<D> low = filled<D>(infinity);
  Vec<D> high = filled<D>(-infinity);

  RIPRAP_KERNEL void merge(const Box& other) {
    for (int i = 0; i < D; ++i) {
      low[i] = smaller(low[i], other.low[i]);
      high[i] = larger(high[i], other.high[i]);
    }
  }
  RIPRAP_KERNEL void include(const Vec<D>& point) { merge({point, point}); }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> centre() const { return 0.5 * (low + high); }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> size() const { return high - low; }

  // The largest value of direction . x over the box.
  [[nodiscard]] RIPRAP_KERNEL double support(const Vec<D>& direction) const {
    double sum = 0;
    for (int i = 0; i < D; ++i) sum += larger(direction[i] * low[i], direction[i] * high[i]);
    return sum;
  }
};

}  // namespace riprap
