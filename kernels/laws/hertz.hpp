// Hertz's law: force = 4/3 E* sqrt(R) overlap^(3/2).
#pragma once

#include "kernels/laws/spring.hpp"

namespace riprap {

struct HertzLaw : ElasticLaw {
  static constexpr const char* name = "hertz";
  static constexpr Elasticity elasticity = Elasticity::from_materials;

  template <int D>
  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach<D>& at,
                                       const double* /*history*/) {
    // The tangent at the present overlap, or at the deeper one expected. With long steps that is Newton's
    // method from above, which cannot cycle. The law has no stiffness at first touch; the floor keeps the
    // compliance finite.
    const double overlap = larger(larger(expected_overlap(at), -at.gap), 1e-12 * at.radius);
    return spring_rule(at, 2 * law.stiffness * square_root(at.radius * overlap), overlap / 3);
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double gap, double radius,
                                           const double* /*history*/) {
    return {gap < 0 ? 8.0 / 15.0 * law.stiffness * square_root(radius * -gap) * gap * gap : 0};
  }
};

}  // namespace riprap
