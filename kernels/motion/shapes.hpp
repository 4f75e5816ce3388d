// The end of a step for a grain with a shape or with bonds.
#pragma once

#include "kernels/bodies/placement.hpp"
#include "kernels/motion/grains.hpp"

namespace riprap {

// Items: grains.
template <int D>
struct IntegrateShapes {
  using Result = MotionSums<D>;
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
    coast(shape, D == 3 && all.bodies.holds_spin(i), 0.5 * h, form.orientation, spin);

    Result sums = round.advance(i, slot.velocity, spin);
    const Vec<D> rim = filled<D>(grain.radius * norm(spin));
    sums.velocities = {slot.velocity - rim, slot.velocity + rim};
    if constexpr (D == 2) {
      const Vec<3> before{{grain.velocity[0], grain.velocity[1], placed.side.rim[0]}};
      const Vec<3> after{{slot.velocity[0], slot.velocity[1], slot.rim_spin[0]}};
      const double work = book_drag(placed.drag, before, after, grain.inverse_mass, form.kick);
      if (all.bodies.owns(grain)) sums.forcing_work = work;
      if (placed.body != i)
        sums.flow_work -= 0.5 * h * dot(placed.corner_force, grain.velocity + slot.velocity);
    }
    next_forms[grain.id] = form;
    return sums;
  }
};

}  // namespace riprap
