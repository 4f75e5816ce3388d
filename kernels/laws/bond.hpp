// A spring and a dashpot between two centres, for a force of either sign. The gap is the bond's stretch.
#pragma once

#include "kernels/laws/spring.hpp"

namespace riprap {

struct BondLaw : Law {
  RIPRAP_KERNEL static LawParameters with(double stiffness, double damping, double crack_energy,
                                          bool crushes) {
    LawParameters law;
    law.law = bond_law;
    law.stiffness = stiffness;
    law.own[0] = damping;
    law.own[1] = crack_energy;
    law.own[2] = crushes ? 1 : 0;
    return law;
  }

  // Theta above 1/2 acts as a dashpot in proportion to the step. Where the engine chooses the step, that
  // dashpot must not follow its choice, so a real one makes it up to this share of the critical damping.
  RIPRAP_KERNEL static LawParameters damped_at_least(LawParameters law, double share) {
    law.own[3] = share;
    return law;
  }

  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at,
                                    const double* /*history*/) {
    double damping = law.own[0];
    if (law.own[3] > 0 && at.inverse_mass > 0)
      damping = larger(damping, 2 * law.own[3] * square_root(law.stiffness / at.inverse_mass) -
                                    (2 * at.theta - 1) * at.time_step * law.stiffness);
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

  // It breaks at 1.
  RIPRAP_KERNEL static double overload(const LawParameters& law, double stretch) {
    return stretch > 0 || law.own[2] != 0 ? energy(law, stretch, 0, nullptr).normal / law.own[1] : 0;
  }

  // As for other springs, at theta = 1/2 the time step's error is left to show in the balance.
  template <int D>
  RIPRAP_KERNEL static void book(const LawParameters& law, const Outcome<D>& step, Account& account) {
    const double stretch = step.travel().normal;
    ContactWork& work = account.work;
    work.lost_in_bonds = step.theta > 0.5 ? work.lost_in_normal - work.by_cohesion
                                          : law.own[0] * stretch * stretch / step.time_step;
    work.lost_in_normal = work.by_cohesion = 0;
    account.is_bond = true;
    account.overlap = 0;
    account.step_energy = energy(law, stretch, 0, nullptr).normal;
    account.overshoot = overload(law, step.gap_after()) - larger(overload(law, step.gap_before()), 1.0);
    account.load = ::fabs(step.force.normal());
  }
};

}  // namespace riprap
