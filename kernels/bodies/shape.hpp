// Rigid shapes as kernels see them. A shape is a union of convex parts about its centre of mass, drawn so
// that its furthest point is 1 away; a grain's radius scales it. A polyhedron that is not convex has no
// parts, only its shell.
#pragma once

#include "kernels/core/rotation.hpp"

namespace riprap {

// Near vertices are marked in one word, and a clipped face must fit a fixed array.
inline constexpr Index most_hull_vertices = 64;
inline constexpr Index most_face_corners = 24;

// A ball if it has no faces.
template <int D>
struct ConvexPart {
  Vec<D> centre;  // inside it
  double radius;  // around it
  Range vertices;
  Range faces;
  Range edges;
};

// An edge in 2D.
template <int D>
struct HullFace {
  Vec<D> normal;
  double offset;
  Range corners;  // anticlockwise as seen from outside
  Key is_inner;   // a cut between two parts of one shape
};

struct HullEdge {
  Index ends[2];
  Index wings[2];  // a further vertex of each face beside it
};

struct DragPoint {
  Vec<2> position;
  double share;  // of the area
};

// The solver sees spin as `rim`, a speed whose square times half the mass is the energy of rotation. One
// inverse mass then serves for both motions, as it does for a round grain.
template <int D>
struct RigidShape {
  Range parts;
  Range drag_points;
  Inertia<D> to_rim;  // from spin in its own axes
  Inertia<D> from_rim;
  double volume;
  double law_radius;  // of its corners, edges and faces
  Key is_isotropic;
};

inline constexpr Index ball_shape = 0;
inline constexpr Index node_shape = 1;  // a ball that stands for a lattice's mass around it

template <int D>
struct ShapeTables {
  const RigidShape<D>* shapes;
  const ConvexPart<D>* parts;
  const Vec<D>* vertices;
  const HullFace<D>* faces;
  const Index* corners;
  const HullEdge* edges;
  const DragPoint* drag_points;
};

// What a grain has beyond a round one's record. Kept by id.
template <int D>
struct Form {
  Orientation<D> orientation{{1}};
  Vec<3> kick{};  // what all but wind and water did in the last step, to its velocity and its rim
  double volume = 0;
  double safe_load2 = infinity;  // the squared load up to which it is known not to crack
  Index shape = ball_shape;
  Index holder = no_index;  // the wall that it moves with
  Index label = 0;          // its id in the output, which stays as others come and go
  Index group = 0;
  Key zone = no_index;  // whose drive it has in place of its group's
  double temperature = 0;
};

// What the rows of a point need of the body on one side. T is double, or a vector of lanes.
template <int D, class T = double>
struct RigidSide {
  Vec<D, T> velocity;  // before the step, like the next three
  T inverse_mass;      // of what it moves as
  Spin<D, T> rim;
  T spin;                                       // its size
  Vec<spin_size<D> * spin_size<D>, T> turning;  // zero if it cannot spin

  // How its rim enters the speed along a row, whose direction has this moment about its centre.
  [[nodiscard]] RIPRAP_KERNEL Spin<D, T> turn_of(const Spin<D, T>& moment) const {
    return times<spin_size<D>>(turning, moment);
  }
};

// A grain at mid-step. Kept in storage order.
template <int D>
struct PlacedShape {
  Vec<D> centre;
  Orientation<D> orientation;
  Rotation<D> rotation;
  RigidSide<D> side;
  Vec<D> free_velocity;  // at the end of the step, were there no contacts or bonds
  Spin<D> free_rim;
  Vec<3> drag;  // the part of those that wind and water give
  Vec<D> corner_force;
  double radius;
  Index shape;
  Index body;   // itself, or the wall that it moves with
  Key is_free;  // to spin; a bonded grain is not
};

// How one body would move against another from this mid-step to the next, if no force acted.
template <int D>
struct Travel {
  Vec<D> shift{};  // at the origin
  Spin<D> turn{};

  [[nodiscard]] RIPRAP_KERNEL Vec<D> at(const Vec<D>& point) const { return shift + cross(turn, point); }
  [[nodiscard]] RIPRAP_KERNEL Travel reversed() const { return {-1.0 * shift, -1.0 * turn}; }
};

template <int D>
RIPRAP_KERNEL Spin<D> rim_of(const RigidShape<D>& shape, const Rotation<D>& rotation, double radius,
                             const Spin<D>& spin) {
  return radius * times<spin_size<D>>(shape.to_rim, rotation.to_body(spin));
}

template <int D>
RIPRAP_KERNEL Spin<D> spin_of(const RigidShape<D>& shape, const Rotation<D>& rotation, double radius,
                              const Spin<D>& rim) {
  return (1 / radius) * rotation.to_world(times<spin_size<D>>(shape.from_rim, rim));
}

// As in RigidSide.
template <int D>
RIPRAP_KERNEL Inertia<D> turning_of(const RigidShape<D>& shape, const Rotation<D>& rotation, double radius) {
  constexpr int n = spin_size<D>;
  Inertia<D> turning{};
  RIPRAP_UNROLL
  for (int i = 0; i < n; ++i) {
    const Spin<D> row = spin_of(shape, rotation, radius, unit_vector<n>(i));
    RIPRAP_UNROLL
    for (int j = 0; j < n; ++j) turning[i * n + j] = row[j];
  }
  return turning;
}

// Turns a body that nothing acts on. Its angular momentum stays as it is, and since it turns about its mean
// spin, so does its energy. One whose axis is held keeps its spin instead.
template <int D>
RIPRAP_KERNEL void coast(const RigidShape<D>& shape, bool is_held, double time, Orientation<D>& orientation,
                         Spin<D>& spin) {
  if constexpr (D == 3) {
    if (shape.is_isotropic == 0 && !is_held) {
      const auto spin_for = [&](const Vec<3>& momentum) {
        return times<3>(shape.from_rim, transposed_times<3>(shape.from_rim, momentum));
      };
      const Rotation<3> before = rotation_of<3>(orientation);
      const Vec<3> own = before.to_body(spin);
      const Vec<3> momentum = transposed_times<3>(shape.to_rim, times<3>(shape.to_rim, own));
      Vec<3> mean = own;
      for (int round = 0; round < 20; ++round) {
        const Vec<3> last = mean;
        mean = 0.5 * (own + spin_for(rotation_of<3>(turned<3>({{1}}, time * mean)).to_body(momentum)));
        if (dot(mean - last, mean - last) <= 1e-24 * dot(own, own)) break;
      }
      orientation = turned<3>(orientation, time * before.to_world(mean));
      const Rotation<3> after = rotation_of<3>(orientation);
      spin = after.to_world(spin_for(after.to_body(before.to_world(momentum))));
      return;
    }
  }
  orientation = turned<D>(orientation, time * spin);
}

}  // namespace riprap
