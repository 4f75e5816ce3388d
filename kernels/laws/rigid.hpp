// Hard contact: inelastic (IQS), or Newton's impact law (RST) when there is restitution.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct RigidLaw : Law {
  static constexpr const char* name = "rigid";
  static constexpr bool takes_restitution = true;
  static constexpr bool is_compliant = false;

  template <int D>
  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach<D>& at,
                                       const double* /*history*/) {
    // An overlap is held, never pushed out, so it adds no energy.
    const double closes_gap = larger(at.gap, 0.0) / at.time_step;
    if (law.restitution == 0) return {closes_gap, 0};
    // The bounce comes in the step that would close the gap, not after it, so no overlap builds up.
    // A bias of at least e * Un- at every contact is what keeps simultaneous impacts dissipative.
    const double rebound = law.restitution * at.before.normal;
    return {closes_gap + at.before.normal < 0 ? rebound : larger(closes_gap, rebound), 0};
  }
};

// With a tangential restitution too.
struct ReboundingLaw : RigidLaw {
  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* history) {
    Rule<D> rule = coulomb<D>(law, RigidLaw::rule(law, at, history));
    rule.slip_bias = law.tangential_restitution * at.before.slip;
    return rule;
  }
};

}  // namespace riprap
