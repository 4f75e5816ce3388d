// How the Rigid format reaches one point, its two sides and its rows. kernels/cpu/point_lanes.hpp does the
// same for a vector of points.
#pragma once

#include "kernels/collision/contact_point.hpp"
#include "kernels/solver/layout.hpp"

namespace riprap {

// Of side b, if that is a wall.
template <int D, class T = double>
struct WallTurn {
  Vec<D, T> pivot;
  Spin<D, T> spin_before;
  Spin<D, T> spin;
  Vec<D, T> surface_before;
  Vec<D, T> surface;
};

template <int D>
RIPRAP_KERNEL WallTurn<D> turn_of(const Wall<D>& wall) {
  return {wall.point, wall.spin_before, wall.spin, wall.surface_before, wall.surface};
}

// Its rim starts at zero, since the rows take its spin as imposed.
template <int D>
RIPRAP_KERNEL RigidSide<D> side_of(const Wall<D>& wall) {
  return {wall.velocity_before,
          wall.inverse_mass,
          {},
          norm(wall.spin_before),
          wall.spin_per_rim * wall.freedom.turns};
}

template <int D>
struct PointPair {
  const Bodies<D>& bodies;
  const RowPlaces<D>& rows;
  Index number;
  Pair parts;
  Pair carriers;
  const ContactPoint<D>& point;
  const RigidSide<D>& a;
  RigidSide<D> b;

  [[nodiscard]] RIPRAP_KERNEL Index id() const { return point.a; }
  [[nodiscard]] RIPRAP_KERNEL bool is_ahead() const { return point.features[1] == feature_ahead; }
  [[nodiscard]] RIPRAP_KERNEL bool is_on_wall() const { return bodies.is_wall(parts.b); }
  [[nodiscard]] RIPRAP_KERNEL WallTurn<D> wall() const { return turn_of(bodies.wall(parts.b)); }
  [[nodiscard]] RIPRAP_KERNEL double drive_work(const Vec<D>& force_on_a) const {
    return bodies.drive_work(carriers.a, force_on_a) - bodies.drive_work(carriers.b, force_on_a);
  }

  [[nodiscard]] RIPRAP_KERNEL ContactRecord<D> record() const { return rows.record(number); }
  [[nodiscard]] RIPRAP_KERNEL Motion<D> motion() const { return rows.motion(number); }
  [[nodiscard]] RIPRAP_KERNEL double split_inverse_mass(Index side) const {
    return rows.slots[rows.slot_of(number, side)].inverse_mass;
  }

  // For arrays with an entry for each point.
  [[nodiscard]] RIPRAP_KERNEL double get(const double* values) const { return values[number]; }
  RIPRAP_KERNEL void put(double value, double* values) const { values[number] = value; }
  RIPRAP_KERNEL void keep(const ContactForce<D>& force, double foreseen_overlap,
                          ContactPoint<D>* points) const {
    points[number].force = force;
    points[number].foreseen_overlap = foreseen_overlap;
  }
};

}  // namespace riprap
