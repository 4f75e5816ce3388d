// A higher friction for a contact that is not sliding, which adds to any other law.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct StaticFrictionLaw {
  // A contact slides if it slips and its last force lay on either bound. A spring slips without sliding, and
  // among redundant contacts one can lie on its bound without slipping.
  template <int D>
  RIPRAP_KERNEL static bool holds(const LawParameters& law, const Approach<D>& at) {
    if (law.static_friction == 0) return false;
    const double slip = at.time_step * norm(at.before.slip);
    if (!(at.last.push > 0)) return slip <= 1e-9 * at.radius;
    const double pushed = at.time_step * at.time_step * at.last.push * at.inverse_mass;
    if (slip <= smaller(1e-2 * pushed, 1e-6 * at.radius)) return true;
    const double used = norm(at.last.slide) / at.last.push;
    const double rounding = 1e-9 * law.static_friction;
    const bool is_on_a_bound =
        used >= law.static_friction - rounding || ::fabs(used - law.friction) <= rounding;
    return !is_on_a_bound;
  }
};

}  // namespace riprap
