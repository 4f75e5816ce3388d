// Walton and Braun's spring, which unloads more stiffly than it loaded. Its restitution is sqrt(loading /
// unloading).
#pragma once

#include "kernels/laws/spring.hpp"

namespace riprap {

struct HystereticLaw : Law {
  static constexpr const char* name = "hysteretic";
  static constexpr std::array keys{LawKey{"loading_stiffness"}, LawKey{"unloading_stiffness"}};
  static constexpr int history_size = 1;  // the deepest overlap so far

  static const char* fault(const LawParameters& law) {
    return law.own[1] < law.own[0] ? "expected an unloading_stiffness of at least the loading_stiffness"
                                   : nullptr;
  }

  template <int D>
  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach<D>& at,
                                       const double* deepest) {
    return expected_overlap(at) >= *deepest ? spring_rule(at, law.own[0], 0)
                                            : spring_rule(at, law.own[1], dent(law, *deepest));
  }

  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& /*law*/, const Outcome<D>& step, double* deepest) {
    *deepest = larger(*deepest, -step.gap_after());
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double gap, double /*radius*/,
                                           const double* deepest) {
    const double squeeze = larger(-gap - dent(law, *deepest), 0.0);
    return {0.5 * law.own[1] * squeeze * squeeze};
  }

  RIPRAP_KERNEL static double dent(const LawParameters& law, double deepest) {
    return deepest * (1 - law.own[0] / law.own[1]);
  }
};

}  // namespace riprap
