// Hertz's law for parallel cylinders, damped to a restitution. With L the span and p = F / (pi E* depth L),
//   overlap = L p (ln(4 / p) - 1).
#pragma once

#include "kernels/laws/damped_spring.hpp"

namespace riprap {

struct CylinderSpring {
  static constexpr double power = 1;

  RIPRAP_KERNEL static SpringState at(const LawParameters& law, double squeeze, double /*radius*/,
                                      double span) {
    // The formula has no meaning for a deep overlap. Beyond a tenth of the span its secant is kept.
    const double strain = larger(smaller(squeeze / span, 0.1), 1e-30);
    // Newton's method for x = ln(4 / p) - 1, which is ln(4 x / strain) - 1.
    const double known = logarithm(4 / strain) - 1;
    double x = known + 2;
    RIPRAP_NO_UNROLL
    for (int tries = 0; tries < 4; ++tries) x -= (x - known - logarithm(x)) * x / (x - 1);
    const double modulus = 3.141592653589793 * law.stiffness;
    const double force = modulus * squeeze / x;
    return {0.5 * force * squeeze * (x - 0.5) / x, force, modulus / (x - 1)};
  }
  RIPRAP_KERNEL static double shear_share(const LawParameters& law) { return law.shear_share; }

 private:
  // From 1 up, by operations that round alike on every backend.
  RIPRAP_KERNEL static double logarithm(double value) {
    double factor = 2;
    RIPRAP_NO_UNROLL
    for (; value > 1.5; factor *= 2) value = square_root(value);
    const double z = (value - 1) / (value + 1);
    double sum = 0;
    RIPRAP_UNROLL
    for (int odd = 17; odd > 0; odd -= 2) sum = 1.0 / odd + sum * z * z;
    return factor * z * sum;
  }
};

struct HertzCylindersLaw : DampedSpringLaw<CylinderSpring> {
  static constexpr const char* name = "hertz-cylinders";
  static constexpr Elasticity elasticity = Elasticity::from_materials_and_depth;
};

}  // namespace riprap
