// A spring and a dashpot between two centres, for a force of either sign. The gap is the bond's stretch.
#pragma once

#include "kernels/laws/spring.hpp"

namespace riprap {

struct BondLaw : Law {
  RIPRAP_KERNEL static LawParameters with(double stiffness, double damping) {
    LawParameters law;
    law.law = bond_law;
    law.stiffness = stiffness;
    law.own[0] = damping;
    return law;
  }

  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at,
                                    const double* /*history*/) {
    const double damping = law.own[0];
    const double resistance = at.theta * (law.stiffness * at.theta * at.time_step + damping);
    Rule<D> rule{
        {(damping * (1 - at.theta) * at.before.normal - law.stiffness * theta_overlap(at)) / resistance,
         1 / (at.time_step * resistance)}};
    rule.tension_limit = infinity;
    return rule;
  }

  RIPRAP_KERNEL static StoredEnergy energy(const LawParameters& law, double gap, double /*radius*/,
                                           const double* /*history*/) {
    return {0.5 * law.stiffness * gap * gap};
  }

  // As for other springs, at theta = 1/2 the time step's error is left to show in the balance.
  template <int D>
  RIPRAP_KERNEL static void book(const LawParameters& law, const Outcome<D>& step, Account& account) {
    const double stretch = step.travel().normal;
    ContactWork& work = account.work;
    work.lost_in_bonds = step.theta > 0.5 ? work.lost_in_normal - work.by_cohesion
                                          : law.own[0] * stretch * stretch / step.time_step;
    work.lost_in_normal = work.by_cohesion = 0;
    account.overlap = 0;
    account.load = ::fabs(step.force.normal());
  }
};

}  // namespace riprap
