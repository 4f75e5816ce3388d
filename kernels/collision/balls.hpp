// Where two balls meet, or a ball and a plane or a cylinder. It is worked out when needed, and never stored.
#pragma once

#include "kernels/bodies/bodies.hpp"

namespace riprap {

template <int D, class T = double>
struct Geometry {
  Vec<D, T> normal;
  T gap;
  T radius;  // effective: 1/R = 1/ra + 1/rb
  T branch;  // from a's centre to b's, or to a wall's surface
};

template <int D, class T>
RIPRAP_KERNEL Geometry<D, T> grain_geometry(const Vec<D, T>& separation, T radius_a, T radius_b) {
  T distance = norm(separation);
  T radii = radius_a + radius_b;
  return {where(distance > 0, (1 / distance) * separation, in_every_lane<T>(unit_vector<D>(0))),
          distance - radii, radius_a * radius_b / radii, distance};
}

// At mid-step.
template <int D, class T>
RIPRAP_KERNEL Vec<D, T> separation_of(const Bodies<D>& bodies, const Grain<D, T>& a, const Grain<D, T>& b) {
  return bodies.between(a.midpoint(bodies.time_step) - b.midpoint(bodies.time_step));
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
    return wall_geometry(wall.normal_at(a.midpoint(h)), wall.distance(a.midpoint(h)), a.radius);
  }
  const Grain<D>& b = bodies.grains[pair.b];
  return grain_geometry(separation_of(bodies, a, b), a.radius, b.radius);
}

}  // namespace riprap
