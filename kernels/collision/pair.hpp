// Two bodies close enough to touch before the neighbour list is rebuilt.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// Bodies are numbered grains first, in storage order, then walls. `a` is always a grain, and normals point
// from b to a.
struct alignas(8) Pair {
  Index a;
  Index b;
};

// What a pair carried in the last step: the next step's starting guess, and the forces reported.
template <int D>
struct ContactForce {
  double push;    // the normal force is push - pull
  double pull;    // cohesion
  Spin<D> slide;  // normal x tangential force on a
  Spin<D> roll;   // rolling torque on a, over the effective radius

  [[nodiscard]] RIPRAP_KERNEL double normal() const { return push - pull; }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> on_a(const Vec<D>& n) const { return normal() * n + cross(slide, n); }
};

}  // namespace riprap
