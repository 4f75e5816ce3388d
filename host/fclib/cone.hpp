// Coulomb's cone, and how far one contact is from its law. T is double, or a vector of lanes.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap::fclib {

template <int D, class T>
RIPRAP_KERNEL T tangential_size(const Vec<D, T>& v) {
  if constexpr (D == 2) {
    return larger(v[1], -v[1]);
  } else {
    return square_root(v[1] * v[1] + v[2] * v[2]);
  }
}

template <int D, class T>
RIPRAP_KERNEL Vec<D, T> on_cone(const T& friction, Vec<D, T> reaction) {
  const T tangential = tangential_size(reaction);
  const auto inside = reaction[0] >= 0 && tangential <= friction * reaction[0];
  // In this order, a value that is not a number stays so, and cannot pass for an open contact.
  const T normal = larger(T{}, (reaction[0] + friction * tangential) / (1 + friction * friction));
  reaction[0] = inside ? reaction[0] : normal;
  RIPRAP_UNROLL
  for (int k = 1; k < D; ++k)
    reaction[k] =
        inside ? reaction[k] : (tangential > 0 ? reaction[k] * (friction * normal / tangential) : T{});
  return reaction;
}

// The square of  r - on_cone(r - (u_N + mu |u_T|, u_T)).
template <int D, class T>
RIPRAP_KERNEL T squared_miss(const T& friction, const Vec<D, T>& reaction, const Vec<D, T>& velocity) {
  Vec<D, T> trial = reaction - velocity;
  trial[0] -= friction * tangential_size(velocity);
  const Vec<D, T> miss = reaction - on_cone(friction, trial);
  return dot(miss, miss);
}

}  // namespace riprap::fclib
