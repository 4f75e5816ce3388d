// Orientations, and the small matrices that turn vectors.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// A unit quaternion, its real part first; in 2D only its z part follows.
template <int D>
using Orientation = Vec<1 + spin_size<D>>;

// [i * N + j]
template <int N, class T>
RIPRAP_KERNEL Vec<N, T> times(const Vec<N * N, T>& matrix, const Vec<N, T>& v) {
  Vec<N, T> result{};
  RIPRAP_UNROLL
  for (int i = 0; i < N; ++i) {
    result[i] = matrix[i * N] * v[0];
    RIPRAP_UNROLL
    for (int j = 1; j < N; ++j) result[i] += matrix[i * N + j] * v[j];
  }
  return result;
}

template <int N>
RIPRAP_KERNEL Vec<N> transposed_times(const Vec<N * N>& matrix, const Vec<N>& v) {
  Vec<N> result{};
  RIPRAP_UNROLL
  for (int j = 0; j < N; ++j) {
    result[j] = matrix[j] * v[0];
    RIPRAP_UNROLL
    for (int i = 1; i < N; ++i) result[j] += matrix[i * N + j] * v[i];
  }
  return result;
}

template <int D>
struct Rotation {
  Vec<D * D> matrix;

  [[nodiscard]] RIPRAP_KERNEL Vec<D> to_world(const Vec<D>& v) const { return times<D>(matrix, v); }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> to_body(const Vec<D>& v) const { return transposed_times<D>(matrix, v); }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> row(int i) const {
    Vec<D> found{};
    RIPRAP_UNROLL
    for (int j = 0; j < D; ++j) found[j] = matrix[i * D + j];
    return found;
  }

  // From the other body's axes to this one's.
  [[nodiscard]] RIPRAP_KERNEL Rotation to_body(const Rotation& other) const {
    Rotation relative{};
    RIPRAP_UNROLL
    for (int i = 0; i < D; ++i) {
      Vec<D> axis{};
      RIPRAP_UNROLL
      for (int j = 0; j < D; ++j) axis[j] = matrix[j * D + i];
      const Vec<D> seen = other.to_body(axis);
      RIPRAP_UNROLL
      for (int j = 0; j < D; ++j) relative.matrix[i * D + j] = seen[j];
    }
    return relative;
  }

  // A spin in the plane is the same in both.
  [[nodiscard]] RIPRAP_KERNEL Vec<1> to_world(const Vec<1>& spin) const { return spin; }
  [[nodiscard]] RIPRAP_KERNEL Vec<1> to_body(const Vec<1>& spin) const { return spin; }
};

template <int D>
RIPRAP_KERNEL Rotation<D> rotation_of(const Orientation<D>& q) {
  if constexpr (D == 2) {
    const double cosine = 1 - 2 * q[1] * q[1];
    const double sine = 2 * q[0] * q[1];
    return {{{cosine, -sine, sine, cosine}}};
  } else {
    const double w = q[0];
    const double x = q[1];
    const double y = q[2];
    const double z = q[3];
    return {{{1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y), 2 * (x * y + w * z),
              1 - 2 * (x * x + z * z), 2 * (y * z - w * x), 2 * (x * z - w * y), 2 * (y * z + w * x),
              1 - 2 * (x * x + y * y)}}};
  }
}

// Turned by a small rotation vector. The series for the tangent is good to the fifth power of the angle.
template <int D>
RIPRAP_KERNEL Orientation<D> turned(const Orientation<D>& q, const Spin<D>& turn) {
  Spin<D> half = (0.5 + dot(turn, turn) * (1.0 / 24)) * turn;
  Spin<D> axis{};
  for (int i = 0; i < spin_size<D>; ++i) axis[i] = q[i + 1];
  Orientation<D> result{};
  result[0] = q[0] - dot(half, axis);
  Spin<D> next = axis + q[0] * half;
  if constexpr (D == 3) next += cross(half, axis);
  for (int i = 0; i < spin_size<D>; ++i) result[i + 1] = next[i];
  return (1 / norm(result)) * result;
}

template <int D>
using Inertia = Vec<spin_size<D> * spin_size<D>>;

}  // namespace riprap
