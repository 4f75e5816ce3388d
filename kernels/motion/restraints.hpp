// The part of a step for grains that are held, driven, loaded or swelling.
#pragma once

#include "kernels/motion/grains.hpp"

namespace riprap {

// Once the grains are placed. Items: grains.
template <int D>
struct RestrainGrains {
  static constexpr int spins = spin_size<D>;

  Bodies<D> bodies;
  const GrainDrive<D>* drives;
  const Vec<D>* node_forces;
  Vec<D> gravity;

  RIPRAP_KERNEL void operator()(Index i) const {
    Restraint<D>* own = bodies.restraint_of(i);
    if (own == nullptr) return;
    const Grain<D>& grain = bodies.grains[i];
    const GrainDrive<D>& drive = drives[own->drive];
    const double h = bodies.time_step;
    Restraint<D> next{own->drive, own->selection, own->node, own->hold, own->holds_spin};
    next.swelling = drive.swelling;
    // A membrane's mass only steadies it, so it has no weight.
    next.force =
        own->node != no_index ? node_forces[own->node] - (1 / grain.inverse_mass) * gravity : drive.force;
    next.rim_force = bodies.turn_of(i, drive.torque);
    const Vec<D> velocity = bodies.unrestrained_velocity(i, gravity) + (h * grain.inverse_mass) * next.force;
    const Spin<D> rim =
        bodies.unrestrained_rim(i) + (h * grain.inverse_mass * bodies.rim_mobility()) * next.rim_force;

    Freedom<D>& freedom = next.freedom;
    for (int k = 0; k < D; ++k) {
      freedom.slides[k * D + k] = drive.slides[k];
      freedom.held_velocity[k] = drive.slides[k] != 0 ? 0 : drive.velocity[k];
    }
    hold_spins(i, drive, freedom);
    next.velocity = freedom.held_velocity + freedom.sliding(velocity);
    next.rim = freedom.held_rim + freedom.turning(rim);
    const Spin<D> rim_before = bodies.rim_before(i);
    next.held_travel = (0.5 * h) * (grain.velocity - freedom.sliding(grain.velocity) + freedom.held_velocity);
    next.held_turn = (0.5 * h) * (rim_before - freedom.turning(rim_before) + freedom.held_rim);
    next.work = (dot(next.velocity - velocity, next.held_travel) +
                 dot(next.rim - rim, next.held_turn) / bodies.rim_mobility()) /
                (h * grain.inverse_mass);
    *own = next;
  }

 private:
  // A spin about an axis is one direction of the rim, and those of a shape are not square to each other.
  RIPRAP_KERNEL void hold_spins(Index i, const GrainDrive<D>& drive, Freedom<D>& freedom) const {
    for (int k = 0; k < spins; ++k) freedom.turns[k * spins + k] = 1;
    for (int k = 0; k < spins; ++k) {
      const Spin<D> whole = bodies.turn_of(i, unit_vector<spins>(k));
      const Spin<D> rest = freedom.turning(whole);
      if (drive.turns[k] != 0 || dot(rest, rest) == 0) continue;
      const double inverse = 1 / dot(rest, rest);
      freedom.held_rim += (inverse * (drive.spin[k] - dot(whole, freedom.held_rim))) * rest;
      freedom.turns -= outer(inverse * rest, rest);
    }
    if (dot(drive.turns, drive.turns) == 0) freedom.turns = {};
  }
};

// Once the grains have moved: books the work, and swells them. Items: grains.
template <int D>
struct FinishRestraints {
  using Result = MotionSums<D>;

  IntegrateGrains<D> step;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Bodies<D>& bodies = step.bodies;
    const Restraint<D>* own = bodies.restraint_of(i);
    if (own == nullptr) return {};
    const double h = bodies.time_step;
    const Slot<D>& slot = step.slots[step.first_slot[i]];
    Result sums;
    sums.forcing_work = (0.5 * h) * (dot(own->force, bodies.grains[i].velocity + slot.velocity) +
                                     dot(own->rim_force, bodies.rim_before(i) + slot.rim_spin));
    sums.flow_work = own->work;
    if (own->swelling != 0) {
      Grain<D>& grain = step.moved[i];
      const double factor = 1 + h * own->swelling;
      const double of_mass = factor * factor * (D == 3 ? factor : 1);
      const double of_spin =
          0.5 * dot(slot.rim_spin, slot.rim_spin) / (bodies.rim_mobility() * grain.inverse_mass);
      sums.flow_work +=
          (of_mass - 1) * grain.translation_energy() + (of_mass * factor * factor - 1) * of_spin;
      grain.radius *= factor;
      grain.inverse_mass /= of_mass;
    }
    return bodies.owns(bodies.grains[i]) ? sums : Result{};
  }
};

// Brings a few grains' places at mid-step to the host. Items: grains.
template <int D>
struct SampleGrains {
  const Grain<D>* grains;
  const Index* number_of_id;  // no_index for the others
  double time_step;
  Vec<D>* places;

  RIPRAP_KERNEL void operator()(Index i) const {
    if (const Index k = number_of_id[grains[i].id]; k != no_index) places[k] = grains[i].midpoint(time_step);
  }
};

}  // namespace riprap
