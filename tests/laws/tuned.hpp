// A law that shapes the tangent and reads the masses: a normal spring whose impacts last a given time, and a
// tangential spring that never slips. It suits a normal that does not turn.
#pragma once

#include "kernels/laws/spring.hpp"

namespace riprap {

struct TunedLaw : Law {
  static constexpr const char* name = "tuned";
  static constexpr std::array keys{LawKey{"impact_time"},
                                   LawKey{"shear_stiffness", LawKey::Values::positive, 1}};
  static constexpr int history_size = 3;  // the tangential spring's stretch, as normal x vector

  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* stretch) {
    const double frequency = 3.141592653589793 / law.own[0];
    Rule<D> rule{spring_rule(at, frequency * frequency / at.inverse_mass, 0)};
    if (at.gap >= 0) return rule;
    for (int i = 0; i < spin_size<D>; ++i)
      rule.slip_bias[i] = at.before.slip[i] + 4 * stretch[i] / at.time_step;
    rule.slip_compliance = 4 / (law.own[1] * at.time_step * at.time_step);
    rule.shear_limit = infinity;
    return rule;
  }

  template <int D>
  RIPRAP_KERNEL static void remember(const LawParameters& /*law*/, const Outcome<D>& step, double* stretch) {
    for (int i = 0; i < spin_size<D> && step.gap < 0; ++i) stretch[i] += step.travel().slip[i];
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double /*gap*/, double /*radius*/,
                                           const double* stretch) {
    return {0,
            0.5 * law.own[1] * (stretch[0] * stretch[0] + stretch[1] * stretch[1] + stretch[2] * stretch[2])};
  }
};

}  // namespace riprap
