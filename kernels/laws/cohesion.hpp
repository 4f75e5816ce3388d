// A constant attraction within a range of gaps, which adds to any other law.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct CohesionLaw {
  // A contact that pushed in the last step is closed, whatever gap rounding and the solve left it; otherwise
  // cohesion with no range would be lost at once. Any other is pulled for the share of the step that it
  // spends in range, so that the work of crossing does not depend on where the steps fall.
  template <int D, class T>
  RIPRAP_KERNEL static T pull(const LawParameters& law, const Approach<D, T>& at) {
    if (at.is_ahead || law.cohesion == 0) return T{};
    T whole = in_every_lane<T>(law.cohesion);
    const auto pushed = at.last.push > 0;
    if (!any_lane(!pushed)) return whole;
    T inside = law.cohesion_range + 1e-9 * at.radius - at.gap;
    // A gap closes once, so a path that is longer than the range counts as no longer.
    T path = smaller(at.time_step * magnitude(at.before.normal), in_every_lane<T>(2 * law.cohesion_range));
    T apart = 2 * magnitude(inside) >= path ? (inside >= 0 ? whole : T{}) : whole * (0.5 + inside / path);
    return pushed ? whole : apart;
  }
};

}  // namespace riprap
