// A wall during one step: a body that is driven, and under a load also free along one line.
// The host moves walls; kernels only read them.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// What changes every step comes first, so that only a short prefix is sent to a GPU.
template <int D>
struct Wall {
  Vec<D> point;  // at mid-step; also the centre of rotation
  Vec<D> velocity_before;
  Vec<D> velocity;  // at the end of the step, were there no contacts
  Vec<D> normal;    // at mid-step, towards the grains; zero for a wall of facets
  Spin<D> spin_before;
  Spin<D> spin;
  double inverse_mass;  // along the guide; both are zero unless the wall is loaded
  Vec<D> guide;
  Key material;

  [[nodiscard]] RIPRAP_KERNEL bool has_facets() const { return dot(normal, normal) == 0; }
  [[nodiscard]] RIPRAP_KERNEL double distance(const Vec<D>& x) const { return dot(x - point, normal); }

  // The part of a velocity that its drive gives.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> driven(const Vec<D>& whole) const {
    return whole - dot(whole, guide) * guide;
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> driven_travel(double time_step) const {
    return driven((0.5 * time_step) * (velocity_before + velocity));
  }
  // Against this force on it.
  [[nodiscard]] RIPRAP_KERNEL double drive_work(const Vec<D>& force, double time_step) const {
    return -dot(force, driven_travel(time_step));
  }
};

template <int D>
struct WallLoad {
  double normal = 0;  // positive when the grains push the wall
  Vec<D> total{};     // on the wall

  RIPRAP_KERNEL void merge(const WallLoad& other) {
    normal += other.normal;
    total += other.total;
  }
};

// A wall of facets has no normal, so its normal force is the sum of those of its contacts.
template <int D>
RIPRAP_KERNEL WallLoad<D> load_on_wall(const Vec<D>& wall_normal, const Vec<D>& force, double along_contact) {
  return {dot(wall_normal, wall_normal) > 0 ? -dot(force, wall_normal) : along_contact, force};
}

}  // namespace riprap
