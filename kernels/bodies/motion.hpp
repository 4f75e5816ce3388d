// The two ends of a step for one grain: looking ahead, and moving.
#pragma once

#include "kernels/bodies/grain.hpp"
#include "kernels/solve/slot.hpp"

namespace riprap {

template <int D>
struct Outlook {
  Box<D> bounds;      // of the grains' surfaces at mid-step
  Box<D> velocities;  // before the step, and after it were there no contacts
  double drift2 = 0;  // the largest squared distance from an anchor
  double kinetic_energy = 0;

  RIPRAP_KERNEL void merge(const Outlook& other) {
    bounds.merge(other.bounds);
    velocities.merge(other.velocities);
    drift2 = larger(drift2, other.drift2);
    kinetic_energy += other.kinetic_energy;
  }
};

template <int D>
struct PredictGrains {
  using Result = Outlook<D>;

  const Grain<D>* grains;
  Period<D> period;
  Vec<D> gravity;
  double time_step;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = grains[i];
    Vec<D> midpoint = grain.midpoint(time_step);
    Vec<D> drift = period.nearest_image(midpoint - grain.anchor);
    Result outlook;
    outlook.bounds = {midpoint - filled<D>(grain.radius), midpoint + filled<D>(grain.radius)};
    outlook.velocities = {grain.velocity, grain.velocity};
    outlook.velocities.include(grain.velocity + time_step * gravity);
    outlook.drift2 = dot(drift, drift);
    outlook.kinetic_energy = grain.translation_energy() + grain.rotation_energy();
    return outlook;
  }
};

template <int D>
struct MotionSums {
  Box<D> velocities;
  double translation_energy = 0;
  double gravity_work = 0;
  Index non_finite_id = no_index;

  RIPRAP_KERNEL void merge(const MotionSums& other) {
    velocities.merge(other.velocities);
    translation_energy += other.translation_energy;
    gravity_work += other.gravity_work;
    non_finite_id = smaller(non_finite_id, other.non_finite_id);
  }
};

// Writes to a second array, so that a step can be thrown away and redone.
template <int D>
struct IntegrateGrains {
  using Result = MotionSums<D>;

  const Grain<D>* grains;
  const Slot<D>* slots;
  const Index* first_slot;
  Period<D> period;
  Vec<D> gravity;
  double time_step;
  Grain<D>* moved;

  RIPRAP_KERNEL Result operator()(Index i) const {
    Grain<D> grain = grains[i];
    const Slot<D>& slot = slots[first_slot[i]];
    Spin<D> spin = (1 / grain.radius) * slot.rim_spin;
    Vec<D> travel = (0.5 * time_step) * (grain.velocity + slot.velocity);
    grain.position = period.wrap(grain.position + travel);
    grain.rotation += (0.5 * time_step) * (grain.spin + spin);
    grain.velocity = slot.velocity;
    grain.spin = spin;
    moved[i] = grain;

    Result sums;
    sums.velocities = {grain.velocity, grain.velocity};
    sums.translation_energy = grain.translation_energy();
    sums.gravity_work = dot(gravity, travel) / grain.inverse_mass;
    if (!is_finite(sums.translation_energy + grain.rotation_energy() + dot(grain.position, grain.position))) {
      sums.non_finite_id = grain.id;
    }
    return sums;
  }
};

}  // namespace riprap
