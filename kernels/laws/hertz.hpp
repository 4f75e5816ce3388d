// Hertz's law: force = 4/3 E* sqrt(R) overlap^(3/2).
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct HertzLaw {
  static constexpr const char* name = "hertz";
  static constexpr Elasticity elasticity = Elasticity::from_materials;

  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach& at) {
    // The tangent at the present overlap, or at the deeper one expected if the speed stays as it is. With
    // long steps that is Newton's method from above, which cannot cycle.
    const double expected = theta_overlap(at) - at.theta * at.theta * at.time_step * at.speed;
    // The law has no stiffness at first touch. The floor keeps the compliance finite.
    const double overlap = larger(larger(expected, -at.gap), 1e-12 * at.radius);
    return spring_rule(at, 2 * law.stiffness * square_root(at.radius * overlap), overlap / 3);
  }

  RIPRAP_KERNEL static double energy(const LawParameters& law, double overlap, double radius) {
    return 8.0 / 15.0 * law.stiffness * square_root(radius * overlap) * overlap * overlap;
  }
};

}  // namespace riprap
