// Where two balls meet, or a ball and a plane. It is worked out when needed, and never stored.
#pragma once

#include "kernels/bodies/bodies.hpp"

namespace riprap {

template <int D>
struct Geometry {
  Vec<D> normal;
  double gap;
  double radius;  // effective: 1/R = 1/ra + 1/rb
  double branch;  // from a's centre to b's, or to a wall's surface
};

template <int D>
RIPRAP_KERNEL Geometry<D> grain_geometry(const Vec<D>& separation, double radius_a, double radius_b) {
  const double distance = norm(separation);
  const double radii = radius_a + radius_b;
  return {distance > 0 ? (1 / distance) * separation : unit_vector<D>(0), distance - radii,
          radius_a * radius_b / radii, distance};
}

template <int D>
RIPRAP_KERNEL Geometry<D> wall_geometry(const Vec<D>& normal, double distance, double radius) {
  return {normal, distance - radius, radius, distance};
}

// At mid-step.
template <int D>
RIPRAP_KERNEL Geometry<D> geometry_of(const Bodies<D>& bodies, Pair pair) {
  const Grain<D>& a = bodies.grains[pair.a];
  const double h = bodies.time_step;
  if (bodies.is_wall(pair.b)) {
    const Wall<D>& wall = bodies.wall(pair.b);
    return wall_geometry(wall.normal, wall.distance(a.midpoint(h)), a.radius);
  }
  const Grain<D>& b = bodies.grains[pair.b];
  return grain_geometry(bodies.between(a.midpoint(h) - b.midpoint(h)), a.radius, b.radius);
}

}  // namespace riprap
