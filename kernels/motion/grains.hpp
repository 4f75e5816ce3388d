// The end of a step for one grain, and for one wall.
#pragma once

#include "kernels/bodies/bodies.hpp"
#include "kernels/solver/slot.hpp"

namespace riprap {

template <int D>
struct MotionSums {
  Box<D> velocities;
  double translation_energy = 0;
  double gravity_work = 0;
  double flow_work = 0;  // of a deforming cell on the grains' own motion
  double forcing_work = 0;
  Index non_finite_id = no_index;

  RIPRAP_KERNEL void merge(const MotionSums& other) {
    velocities.merge(other.velocities);
    translation_energy += other.translation_energy;
    gravity_work += other.gravity_work;
    flow_work += other.flow_work;
    forcing_work += other.forcing_work;
    non_finite_id = smaller(non_finite_id, other.non_finite_id);
  }
};

// Writes to a second array, so that a step can be thrown away and redone.
template <int D>
struct IntegrateGrains {
  using Result = MotionSums<D>;

  Bodies<D> bodies;
  const Slot<D>* slots;
  const Index* first_slot;
  Gradient<D> deformation;
  Period<D> next_period;
  Vec<D> gravity;
  Grain<D>* moved;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Slot<D>& slot = slots[first_slot[bodies.body_of(i)]];
    return advance(i, slot.velocity, (1 / bodies.grains[i].radius) * slot.rim_spin);
  }

  [[nodiscard]] RIPRAP_KERNEL Result advance(Index i, Vec<D> velocity, Spin<D> spin) const {
    const double time_step = bodies.time_step;
    Grain<D> grain = bodies.grains[i];
    Vec<D> travel = (0.5 * time_step) * (grain.velocity + velocity);
    Vec<D> pull_of_flow = bodies.flow_before.across(grain.velocity);
    grain.position += travel;
    grain.travel += travel;
    if (bodies.cell_deforms) grain.position += deformation.across(grain.position - next_period.low);
    grain.position = next_period.wrap(grain.position);
    grain.rotation += (0.5 * time_step) * (grain.spin + spin);
    grain.velocity = velocity;
    grain.spin = spin;
    moved[i] = grain;

    Result sums;
    if (!bodies.owns(grain)) return sums;
    sums.velocities = {grain.velocity, grain.velocity};
    sums.translation_energy = grain.translation_energy();
    sums.flow_work = -dot(pull_of_flow, travel) / grain.inverse_mass;
    sums.gravity_work = dot(gravity, travel) / grain.inverse_mass;
    if (!is_finite(sums.translation_energy + grain.rotation_energy() + dot(grain.position, grain.position))) {
      sums.non_finite_id = grain.id;
    }
    return sums;
  }
};

// Items: grains.
template <int D>
struct ClearTravel {
  Grain<D>* grains;

  RIPRAP_KERNEL void operator()(Index i) const { grains[i].travel = {}; }
};

// Items: walls.
template <int D>
struct ReadWallSlots {
  const Index* first_slot;  // of each wall
  const Slot<D>* slots;
  Vec<D>* velocities;
  Spin<D>* rims;

  RIPRAP_KERNEL void operator()(Index w) const {
    velocities[w] = slots[first_slot[w]].velocity;
    rims[w] = slots[first_slot[w]].rim_spin;
  }
};

}  // namespace riprap
