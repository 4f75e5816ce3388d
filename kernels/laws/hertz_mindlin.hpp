// Hertz's spring along the normal and Mindlin's in the plane, damped to a restitution.
#pragma once

#include "kernels/laws/damped_spring.hpp"

namespace riprap {

struct SphereSpring {
  static constexpr double power = 1.5;

  RIPRAP_KERNEL static SpringState at(const LawParameters& law, double squeeze, double radius,
                                      double /*span*/) {
    const double stiffness = 2 * law.stiffness * square_root(radius * squeeze);
    const double force = 2.0 / 3.0 * stiffness * squeeze;
    return {0.4 * force * squeeze, force, stiffness};
  }
  RIPRAP_KERNEL static double shear_share(const LawParameters& law) { return law.shear_share; }
};

struct HertzMindlinLaw : DampedSpringLaw<SphereSpring> {
  static constexpr const char* name = "hertz-mindlin";
  static constexpr Elasticity elasticity = Elasticity::from_materials;
};

}  // namespace riprap
