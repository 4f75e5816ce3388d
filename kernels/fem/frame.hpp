// The frame that moves and turns with a meshed body. Its mesh deforms within it, so turning strains nothing.
#pragma once

#include "kernels/core/rotation.hpp"

namespace riprap {

// Euler's equations in the body's axes, by the midpoint rule, which keeps the energy.
template <int D>
RIPRAP_KERNEL Spin<D> spin_after_free_step(const Spin<D>& spin, const Inertia<D>& inertia,
                                           const Inertia<D>& inverse, double time_step) {
  Spin<D> next = spin;
  if constexpr (D == 3) {
    for (int round = 0; round < 8; ++round) {
      Vec<3> mean = 0.5 * (spin + next);
      next = spin - time_step * times<3>(inverse, cross(mean, times<3>(inertia, mean)));
    }
  }
  return next;
}

// That of a held body stays at the origin.
template <int D>
struct FloatingFrame {
  Vec<D> position;  // of the centre of mass
  Vec<D> velocity;
  Spin<D> spin;
  Spin<D> rotation;  // the time integral of the spin
  Orientation<D> orientation;
  Vec<D> contact_impulse;  // since the start of the run
  Vec<3> kick{};           // as in Form
};

// A frame at mid-step.
template <int D>
struct Pose {
  Vec<D> centre;
  Rotation<D> rotation;
  Vec<D> free_velocity;  // at the end of the step, were there no contacts
  Spin<D> free_spin;
};

}  // namespace riprap
