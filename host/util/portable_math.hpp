// Functions that feed the state, built from + - * / alone. The C library picks among versions of its own by
// processor, and they differ in the last bit.
#pragma once

#include "kernels/core/rotation.hpp"

namespace riprap {

double portable_exp(double x);
double portable_log(double x);

// `v` turned by the rotation vector `turn`.
template <int D>
Vec<D> rotated(const Vec<D>& v, const Spin<D>& turn);

// Uniform in (0, 1): a function of its arguments alone.
double random_unit(Key seed, Key stream, Key counter);

struct RandomStream {
  Key seed;
  Key stream;
  Key counter = 0;

  double unit() { return random_unit(seed, stream, counter++); }

  // Even over all directions.
  template <int N>
  Vec<N> direction() {
    for (;;) {
      Vec<N> v{};
      for (double& entry : v.entries) entry = 2 * unit() - 1;
      if (norm(v) <= 1 && norm(v) > 0.1) return (1 / norm(v)) * v;
    }
  }
};

// So that the grains' corners line up with nothing.
template <int D>
Orientation<D> random_orientation(Key seed, Index id) {
  return RandomStream{seed, Key{1} << 40U, Key{id} << 20U}.direction<1 + spin_size<D>>();
}

// Turned by a rotation vector of any size.
template <int D>
Orientation<D> orientation_of(const Spin<D>& turn) {
  const double angle = norm(turn);
  const Vec<2> half = rotated<2>({{1, 0}}, {{angle / 2}});
  Orientation<D> q{{half[0]}};
  for (int i = 0; i < spin_size<D> && angle > 0; ++i) q[i + 1] = half[1] * turn[i] / angle;
  return q;
}

}  // namespace riprap
