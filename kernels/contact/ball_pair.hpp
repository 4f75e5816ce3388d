// How the Round format reaches one pair's bodies, forces and rows. kernels/cpu/ball_lanes.hpp does the same
// for a vector of pairs of free grains.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/contact/pair_forces.hpp"
#include "kernels/solver/layout.hpp"

namespace riprap {

// Before the step.
template <int D, class T>
RIPRAP_KERNEL Motion<D, T> motion_between(const Grain<D, T>& a, const Grain<D, T>& b) {
  Spin<D, T> rim_b = b.radius * b.spin;
  return {a.velocity - b.velocity, a.radius * a.spin + rim_b, rim_b, T{}};
}

template <int D>
struct BallPair {
  const Bodies<D>& bodies;
  const RowPlaces<D>& rows;
  Index number;
  Pair pair;
  const Grain<D>& a;
  const ContactPoint<D>* on_facet;  // null for any other pair

  [[nodiscard]] RIPRAP_KERNEL Index id() const { return a.id; }
  [[nodiscard]] RIPRAP_KERNEL const LawParameters& law() const { return bodies.law(pair); }
  [[nodiscard]] RIPRAP_KERNEL Geometry<D> geometry() const {
    Geometry<D> at = on_facet != nullptr ? wall_geometry(on_facet->normal, on_facet->gap + a.radius, a.radius)
                                         : geometry_of(bodies, pair);
    // The places are those of the step's middle, and the radii those of its start.
    at.gap -= 0.5 * bodies.time_step * swelling();
    return at;
  }
  [[nodiscard]] RIPRAP_KERNEL bool is_ahead() const {
    return on_facet != nullptr && on_facet->features[1] == feature_ahead;
  }
  [[nodiscard]] RIPRAP_KERNEL double inverse_mass(Index side) const {
    return bodies.inverse_mass(side == 0 ? pair.a : pair.b);
  }

  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D> record() const { return rows.record(number); }
  [[nodiscard]] RIPRAP_KERNEL Motion<D> motion() const { return rows.motion(number); }
  [[nodiscard]] RIPRAP_KERNEL double split_inverse_mass(Index side) const {
    return rows.slots[rows.slot_of(number, side)].inverse_mass;
  }

  [[nodiscard]] RIPRAP_KERNEL ContactForce<D> force_in(const PairForces<D>& forces) const {
    return on_facet != nullptr ? on_facet->force : forces[number];
  }
  // For arrays with an entry for each pair.
  [[nodiscard]] RIPRAP_KERNEL double get(const double* values) const { return values[number]; }
  RIPRAP_KERNEL void put(double value, double* values) const { values[number] = value; }

  [[nodiscard]] RIPRAP_KERNEL Motion<D> motion_before() const {
    if (!bodies.is_wall(pair.b)) return motion_between(a, bodies.grains[pair.b]);
    return {a.velocity - bodies.wall(pair.b).velocity_before, a.radius * a.spin, {}, 0};
  }

  [[nodiscard]] RIPRAP_KERNEL Pairing<D> pairing(const Geometry<D>& at) const {
    if (!rows.store.features.ties) return {};
    return {0.5 * (bodies.spin_before(pair.a) + bodies.spin_before(pair.b)), at.gap, at.branch - at.gap};
  }

  // A wall that turns closes in on a ball that it carries round, and a cylinder on one that runs round
  // inside it. These pairs store no gap, so the drift of the coming step is worked out.
  [[nodiscard]] RIPRAP_KERNEL double drift(const Geometry<D>& at) const {
    if (!bodies.is_wall(pair.b)) return 0;
    const Wall<D>& wall = bodies.wall(pair.b);
    if (wall.radius > 0) {
      const Vec<D> across = wall.across_axis(a.velocity - wall.velocity);
      const Spin<D> round = cross(at.normal, across);
      return 0.5 * bodies.closing_time * bodies.closing_time * dot(round, round) /
             larger(wall.radius - at.branch, 0.01 * a.radius);
    }
    if (at.gap > 0 || wall.radius < 0) return 0;
    Vec<D> turning = cross(wall.spin, at.normal);
    const double opening = dot(cross(wall.spin, turning), a.midpoint(bodies.time_step) - wall.point) +
                           2 * dot(turning, a.velocity - wall.velocity);
    return larger(-0.5 * bodies.closing_time * bodies.closing_time * opening, 0.0);
  }

  [[nodiscard]] RIPRAP_KERNEL RelativeMotion<D> turning_of_wall(const Geometry<D>& at, bool before) const {
    if (!bodies.is_wall(pair.b)) return {};
    const Wall<D>& wall = bodies.wall(pair.b);
    Spin<D> spin = before ? wall.spin_before : wall.spin;
    Vec<D> point = a.midpoint(bodies.time_step) - at.branch * at.normal;
    Vec<D> velocity = cross(spin, wall.point - point) -
                      belt_velocity(before ? wall.surface_before : wall.surface, at.normal);
    return {dot(velocity, at.normal), cross(at.normal, velocity), -at.radius * spin};
  }

  // The speed at which the surfaces close in.
  [[nodiscard]] RIPRAP_KERNEL double swelling() const {
    if (!bodies.swells) return 0;
    return bodies.swelling(pair.a) * a.radius +
           (bodies.is_wall(pair.b) ? 0 : bodies.swelling(pair.b) * bodies.grains[pair.b].radius);
  }

  [[nodiscard]] RIPRAP_KERNEL double drive_work(const Vec<D>& force_on_a) const {
    return -bodies.drive_work(bodies.body_of(pair.b), force_on_a);
  }
};

}  // namespace riprap
