// Places the grains that have a shape or bonds at mid-step, under all forces but those of contacts.
#pragma once

#include "kernels/bodies/bodies.hpp"
#include "kernels/bodies/forcing.hpp"
#include "kernels/bodies/lattice.hpp"

namespace riprap {

template <int D>
struct Shaped {
  Bodies<D> bodies;
  ShapeTables<D> tables;
  Lattice lattice;
  const Form<D>* forms;
  PlacedShape<D>* placed;
  Index* places;  // of each id

  // From b's centre to a's, at mid-step.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> branch(Index a, Index b) const {
    return bodies.between(placed[a].centre - placed[b].centre);
  }
};

struct FastestTurn {
  double rim = 0;   // of a corner about its centre
  double spin = 0;  // of a body that is not a ball

  RIPRAP_KERNEL void merge(const FastestTurn& other) {
    rim = larger(rim, other.rim);
    spin = larger(spin, other.spin);
  }
};

// Items: grains.
template <int D>
struct BoundRims {
  using Result = FastestTurn;

  const Grain<D>* grains;
  const Form<D>* forms;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const double spin = norm(grains[i].spin);
    return {grains[i].radius * spin, forms[grains[i].id].shape > node_shape ? spin : 0};
  }
};

// Items: grains.
template <int D>
struct PlaceShapes {
  static constexpr Index weight = 2;

  Shaped<D> all;
  Forcing forcing;
  Vec<D> gravity;

  RIPRAP_KERNEL void operator()(Index i) const {
    const Bodies<D>& bodies = all.bodies;
    const Grain<D>& grain = bodies.grains[i];
    const Form<D>& form = all.forms[grain.id];
    const RigidShape<D>& shape = all.tables.shapes[form.shape];
    PlacedShape<D> placed{};
    placed.centre = grain.midpoint(bodies.time_step);
    placed.orientation = form.orientation;
    Spin<D> spin = grain.spin;
    coast(shape, D == 3 && bodies.holds_spin(i), 0.5 * bodies.time_step, placed.orientation, spin);
    placed.rotation = rotation_of<D>(placed.orientation);
    placed.free_rim = rim_of(shape, placed.rotation, grain.radius, spin);
    placed.free_velocity = bodies.free_velocity(grain, gravity);
    placed.radius = grain.radius;
    placed.shape = form.shape;
    placed.body = form.holder != no_index ? bodies.grain_count + form.holder : bodies.body_of(i);
    placed.is_free = placed.body == i && !all.lattice.joins(grain.id, no_index) ? 1 : 0;
    placed.side = {grain.velocity, bodies.inverse_mass(placed.body), placed.free_rim, norm(grain.spin),
                   placed.is_free != 0 ? turning_of(shape, placed.rotation, grain.radius) : Inertia<D>{}};
    if constexpr (D == 2) {
      if (forcing.acts() && placed.body == i) {
        const Floe floe{placed.centre,
                        placed.rotation,
                        grain.radius,
                        form.volume,
                        grain.inverse_mass,
                        shape.from_rim,
                        {{grain.velocity[0], grain.velocity[1], placed.free_rim[0]}},
                        form.kick,
                        placed.is_free != 0};
        placed.drag = forcing.change(
            floe, shape.drag_points, [&](Index k) { return all.tables.drag_points[k]; }, bodies.time_step);
        placed.free_velocity += Vec<2>{{placed.drag[0], placed.drag[1]}};
        placed.free_rim[0] += placed.drag[2];
      }
    }
    all.placed[i] = placed;
    all.places[grain.id] = i;
  }
};

// On the ends of its two arms. The apex takes the rest.
struct CornerForces {
  Vec<2> ends[2];
};

// Sums force * arm, which is their part of the stress. Items: corners.
struct BendCorners {
  using Result = VectorSum<4>;
  static constexpr Index weight = 2;

  Shaped<2> all;
  CornerForces* forces;

  RIPRAP_KERNEL Result operator()(Index c) const {
    const CornerSpring& corner = all.lattice.corners[c];
    if (!all.lattice.holds(corner)) {
      forces[c] = {};
      return {};
    }
    const Vec<2> first = all.branch(all.places[corner.nodes[1]], all.places[corner.nodes[0]]);
    const Vec<2> second = all.branch(all.places[corner.nodes[2]], all.places[corner.nodes[0]]);
    const double torque = -corner.stiffness * corner.opening(first, second);
    const CornerForces on{
        {torque * CornerSpring::slope(1, first, second), torque * CornerSpring::slope(2, first, second)}};
    forces[c] = on;
    return {outer(on.ends[0], first) + outer(on.ends[1], second)};
  }
};

// Items: grains.
struct PullCorners {
  static constexpr Index weight = 2;

  Shaped<2> all;
  const CornerForces* forces;

  RIPRAP_KERNEL void operator()(Index i) const {
    const Grain<2>& grain = all.bodies.grains[i];
    Vec<2> force{};
    for (Index k = all.lattice.first_corner[grain.id]; k < all.lattice.first_corner[grain.id + 1]; ++k) {
      const Index* nodes = all.lattice.corners[all.lattice.corners_of[k]].nodes;
      const Vec<2>* ends = forces[all.lattice.corners_of[k]].ends;
      force += nodes[0] == grain.id ? -1.0 * (ends[0] + ends[1]) : ends[nodes[1] == grain.id ? 0 : 1];
    }
    PlacedShape<2>& placed = all.placed[i];
    placed.corner_force = force;
    if (placed.body == i) placed.free_velocity += (all.bodies.time_step * grain.inverse_mass) * force;
  }
};

// What corner springs do to the grains that a wall holds. Teams: walls.
struct TallyHeldCorners {
  using Result = VectorSum<2>;

  Shaped<2> all;
  WallLoad<2>* impulses;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index /*wall*/) const { return all.bodies.grain_count; }
  [[nodiscard]] RIPRAP_KERNEL Result item(Index w, Index i) const {
    return {all.placed[i].body == all.bodies.grain_count + w
                ? all.bodies.time_step * all.placed[i].corner_force
                : Vec<2>{}};
  }
  RIPRAP_KERNEL void finish(Index w, const Result& sum) const {
    impulses[w].merge(load_on_wall(all.bodies.walls[w].normal, sum.value, 0));
  }
};

}  // namespace riprap
