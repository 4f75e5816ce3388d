// Linear springs along the normal and in the plane, damped to a restitution.
#pragma once

#include "kernels/laws/damped_spring.hpp"

namespace riprap {

struct LinearSpring {
  static constexpr double power = 1;

  RIPRAP_KERNEL static SpringState at(const LawParameters& law, double squeeze, double /*radius*/,
                                      double /*span*/) {
    return {0.5 * law.stiffness * squeeze * squeeze, law.stiffness * squeeze, law.stiffness};
  }
  // At 2/7, a sphere's two springs have one period.
  RIPRAP_KERNEL static double shear_share(const LawParameters& law) {
    return law.own[0] > 0 ? law.own[0] / law.stiffness : 2.0 / 7.0;
  }
};

struct SpringDashpotLaw : DampedSpringLaw<LinearSpring> {
  static constexpr const char* name = "spring-dashpot";
  static constexpr std::array keys{LawKey{"tangential_stiffness", LawKey::Values::positive, 0}};
  static constexpr Elasticity elasticity = Elasticity::from_stiffness;
};

}  // namespace riprap
