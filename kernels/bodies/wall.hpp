// A wall during one step: a plane, a cylinder or a body of facets, each of whose axes is driven or free.
// The host moves walls; kernels only read them.
#pragma once

#include "kernels/bodies/restraint.hpp"
#include "kernels/core/any_lanes.hpp"

namespace riprap {

// What changes every step comes first, so that only a short prefix is sent to a GPU.
template <int D>
struct Wall {
  Vec<D> point{};  // at mid-step; also the centre of rotation
  Vec<D> velocity_before{};
  Vec<D> velocity{};  // at the end of the step, were there no contacts
  Vec<D> normal{};    // of a plane at mid-step, towards the grains; zero for any other wall
  Spin<D> spin_before{};
  Spin<D> spin{};
  Vec<D> surface_before{};  // the velocity of a belt
  Vec<D> surface{};
  Freedom<D> freedom{};
  double inverse_mass = 0;  // zero unless some axis is free
  double spin_per_rim = 0;  // its slot's rim holds only what contacts add to the spin
  Vec<D> axis{};            // of a cylinder in 3D
  double radius = 0;        // of a cylinder; negative with the grains outside
  Key material = 0;
  Key is_absent = 0;

  [[nodiscard]] RIPRAP_KERNEL bool has_facets() const { return dot(normal, normal) == 0 && radius == 0; }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> across_axis(const Vec<D>& v) const { return v - dot(v, axis) * axis; }
  // These two are zero for a wall of facets.
  [[nodiscard]] RIPRAP_KERNEL double distance(const Vec<D>& x) const {
    if (is_absent != 0) return infinity;
    if (radius == 0) return dot(x - point, normal);
    return radius + (radius > 0 ? -1 : 1) * norm(across_axis(x - point));
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> normal_at(const Vec<D>& x) const {
    if (radius == 0) return normal;
    Vec<D> radial = across_axis(x - point);
    if (dot(radial, radial) == 0) radial = across_axis(unit_vector<D>(::fabs(axis[0]) < 0.7 ? 0 : 1));
    return ((radius > 0 ? -1 : 1) / norm(radial)) * radial;
  }

  // The part of a velocity that its drive gives.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> driven(const Vec<D>& whole) const {
    return whole - freedom.sliding(whole);
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> driven_travel(double time_step) const {
    return driven((0.5 * time_step) * (velocity_before + velocity));
  }
  // Against this force on it.
  [[nodiscard]] RIPRAP_KERNEL double drive_work(const Vec<D>& force, double time_step) const {
    return -dot(force, driven_travel(time_step));
  }
};

// A belt keeps its speed round a bend, and stands still only on a face that is square to its velocity.
template <int D, class T>
RIPRAP_KERNEL Vec<D, T> belt_velocity(const Vec<D, T>& surface, const Vec<D, T>& normal) {
  const T speed2 = dot(surface, surface);
  if (!any_lane(speed2 > 0)) return surface;
  const Vec<D, T> along = surface - dot(surface, normal) * normal;
  return (speed2 > 0 ? square_root(speed2 / larger(dot(along, along), 0.01 * speed2)) : T{}) * along;
}

template <int D>
struct WallLoad {
  double normal = 0;  // positive when the grains push the wall
  Vec<D> total{};     // on the wall
  Spin<D> torque{};   // about its point

  RIPRAP_KERNEL void merge(const WallLoad& other) {
    normal += other.normal;
    total += other.total;
    torque += other.torque;
  }
};

// Only a plane has one normal. The normal force of any other wall is the sum of those of its contacts.
template <int D>
RIPRAP_KERNEL WallLoad<D> load_on_wall(const Vec<D>& wall_normal, const Vec<D>& force, double along_contact,
                                       const Spin<D>& torque = {}) {
  return {dot(wall_normal, wall_normal) > 0 ? -dot(force, wall_normal) : along_contact, force, torque};
}

}  // namespace riprap
