// Hard contact: inelastic (IQS), or Newton's impact law (RST) when there is restitution.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct RigidLaw {
  static constexpr const char* name = "rigid";
  static constexpr Elasticity elasticity = Elasticity::none;

  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach& at) {
    // An overlap is held, never pushed out, so it adds no energy.
    const double closes_gap = larger(at.gap, 0.0) / at.time_step;
    if (law.restitution == 0) return {closes_gap, 0};
    // The bounce comes in the step that would close the gap, not after it, so no overlap builds up.
    // A bias of at least e * Un- at every contact is what keeps simultaneous impacts dissipative.
    const double rebound = law.restitution * at.speed;
    return {closes_gap + at.speed < 0 ? rebound : larger(closes_gap, rebound), 0};
  }

  RIPRAP_KERNEL static double energy(const LawParameters&, double, double) { return 0; }
};

}  // namespace riprap
