// A linear spring that only pushes (ELAS).
#pragma once

#include "kernels/laws/spring.hpp"

namespace riprap {

struct LinearLaw : ElasticLaw {
  static constexpr const char* name = "linear";
  static constexpr Elasticity elasticity = Elasticity::from_stiffness;

  template <int D>
  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach<D>& at,
                                       const double* /*history*/) {
    return spring_rule(at, law.stiffness, 0);
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double gap, double /*radius*/,
                                           const double* /*history*/) {
    return {gap < 0 ? 0.5 * law.stiffness * gap * gap : 0};
  }
};

}  // namespace riprap
