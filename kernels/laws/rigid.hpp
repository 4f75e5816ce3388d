// Hard contact: inelastic (IQS), or Newton's impact law (RST) when there is restitution.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct RigidLaw : Law {
  static constexpr const char* name = "rigid";
  static constexpr bool takes_restitution = true;
  static constexpr bool is_compliant = false;
  // In steps: how far ahead a bounce is seen. With none to spare, a body that speeds up would be braked
  // instead.
  static constexpr double foresight = 1.125;

  // Among redundant contacts at rest, gaps of the size of the solver's noise would decide which carry the
  // load.
  template <int D, class T>
  RIPRAP_KERNEL static auto is_seated(const Approach<D, T>& at) {
    T noise = 1e-7 * at.radius;
    return at.gap < noise && at.time_step * at.time_step * squared_speed(at.before) < noise * noise;
  }

  template <int D, class T>
  RIPRAP_KERNEL static NormalRuleOf<T> rule(const LawParameters& law, const Approach<D, T>& at,
                                            const double* /*history*/) {
    // An overlap is held, not pushed out, so it adds no energy. Only its drift is taken back, or it would add
    // up.
    T gap = larger(at.gap, T{});
    if (law.restitution == 0) gap = is_seated(at) ? T{} : gap;
    T closes_gap = (gap - at.drift) / at.closing_time;
    if (law.restitution == 0) return {closes_gap};
    // The bounce comes in the step that would close the gap, not after it, so no overlap builds up.
    // A bias of at least e * Un- at every contact is what keeps simultaneous impacts dissipative.
    T rebound = at.rebound_share * law.restitution * at.before.normal;
    return {closes_gap + foresight * at.before.normal < 0 ? rebound : larger(closes_gap, rebound)};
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
