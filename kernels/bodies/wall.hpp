// A plane wall during one step. The host moves walls; kernels only read them.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// What changes every step comes first, so that only a short prefix is sent to a GPU.
template <int D>
struct Wall {
  Vec<D> point;  // at mid-step; also the centre of rotation
  Vec<D> velocity_before;
  Vec<D> velocity;  // at the end of the step, were there no contacts
  Vec<D> normal;    // at mid-step, towards the grains
  Spin<D> spin_before;
  Spin<D> spin;
  double inverse_mass;  // along the normal; zero unless the wall is loaded
  Key material;

  [[nodiscard]] RIPRAP_KERNEL double distance(const Vec<D>& x) const { return dot(x - point, normal); }

  // Over the step; a loaded wall is driven along its plane only.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> driven_travel(double time_step) const {
    Vec<D> travel = (0.5 * time_step) * (velocity_before + velocity);
    return inverse_mass > 0 ? travel - dot(travel, normal) * normal : travel;
  }
};

}  // namespace riprap
