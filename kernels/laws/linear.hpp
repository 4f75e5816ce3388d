// A linear spring that only pushes (ELAS).
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct LinearLaw {
  static constexpr const char* name = "linear";
  static constexpr Elasticity elasticity = Elasticity::from_stiffness;

  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach& at) {
    return spring_rule(at, law.stiffness, 0);
  }

  RIPRAP_KERNEL static double energy(const LawParameters& law, double overlap, double) {
    return 0.5 * law.stiffness * overlap * overlap;
  }
};

}  // namespace riprap
