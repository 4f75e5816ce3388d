// The two ends of a step for a grain with a shape or with bonds.
#pragma once

#include "kernels/bodies/forcing.hpp"
#include "kernels/bodies/lattice.hpp"
#include "kernels/collision/mesh_sites.hpp"
#include "kernels/contact/build.hpp"
#include "kernels/contact/wall_loads.hpp"
#include "kernels/motion/grains.hpp"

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

// The fastest that a corner moves about its centre. Items: grains.
template <int D>
struct BoundRims {
  using Result = Largest;

  const Grain<D>* grains;

  RIPRAP_KERNEL Result operator()(Index i) const { return {grains[i].radius * norm(grains[i].spin)}; }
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
    coast(shape, 0.5 * bodies.time_step, placed.orientation, spin);
    placed.rotation = rotation_of<D>(placed.orientation);
    placed.rim = placed.free_rim = rim_of(shape, placed.rotation, grain.radius, spin);
    placed.free_velocity = free_velocity(bodies, grain, gravity);
    placed.radius = grain.radius;
    placed.shape = form.shape;
    placed.body = form.holder != no_index ? bodies.grain_count + form.holder : bodies.body_of(i);
    placed.is_free = placed.body == i && !all.lattice.joins(grain.id, no_index) ? 1 : 0;
    if constexpr (D == 2) {
      if (forcing.acts() && placed.body == i) {
        placed.drag =
            forcing.change(all.tables, placed, form, grain.velocity, grain.inverse_mass, bodies.time_step);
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
    impulses[w].merge({-dot(sum.value, all.bodies.walls[w].normal), sum.value});
  }
};

// Items: slots.
template <int D>
struct FillShapedSlots {
  FillSlots<D> round;
  const PlacedShape<D>* placed;

  RIPRAP_KERNEL void operator()(Index s) const {
    const Index body = round.slot_body[s];
    if (round.bodies.is_wall(body)) return round(s);
    round.fill(s, placed[body].free_velocity, placed[body].free_rim);
  }
};

template <int D>
struct ShapedMotionSums {
  MotionSums<D> grains;
  double forcing_work = 0;

  RIPRAP_KERNEL void merge(const ShapedMotionSums& other) {
    grains.merge(other.grains);
    forcing_work += other.forcing_work;
  }
};

// Items: grains.
template <int D>
struct IntegrateShapes {
  using Result = ShapedMotionSums<D>;
  static constexpr Index weight = 2;

  IntegrateGrains<D> round;
  Shaped<D> all;
  Form<D>* next_forms;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = all.bodies.grains[i];
    const PlacedShape<D>& placed = all.placed[i];
    const RigidShape<D>& shape = all.tables.shapes[placed.shape];
    const Slot<D>& slot = round.slots[round.first_slot[placed.body]];
    const double h = all.bodies.time_step;
    Form<D> form = all.forms[grain.id];
    form.orientation = placed.orientation;
    Spin<D> spin = spin_of(shape, placed.rotation, grain.radius, slot.rim_spin);
    coast(shape, 0.5 * h, form.orientation, spin);

    Result sums{round.advance(i, slot.velocity, spin)};
    const Vec<D> rim = filled<D>(grain.radius * norm(spin));
    sums.grains.velocities = {slot.velocity - rim, slot.velocity + rim};
    if constexpr (D == 2) {
      const Vec<3> before{{grain.velocity[0], grain.velocity[1], placed.rim[0]}};
      const Vec<3> after{{slot.velocity[0], slot.velocity[1], slot.rim_spin[0]}};
      if (all.bodies.owns(grain))
        sums.forcing_work = 0.5 * dot(placed.drag, before + after) / grain.inverse_mass;
      form.kick = after - before - placed.drag;
      if (placed.body != i)
        sums.grains.flow_work -= 0.5 * h * dot(placed.corner_force, grain.velocity + slot.velocity);
    }
    next_forms[grain.id] = form;
    return sums;
  }
};

}  // namespace riprap
