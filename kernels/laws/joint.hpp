// What cement and cohesive zones share. The first number of their history is their area, or zero once broken.
#pragma once

#include "kernels/laws/dashpot.hpp"

namespace riprap {

// Bodies whose gap is below this share of the smaller radius touch, for a stage that makes joints.
inline constexpr double touching_share = 1e-3;

struct JointLaw : Law {
  static constexpr int area = 0;

  RIPRAP_KERNEL static bool is_whole(const double* history) { return history[area] > 0; }

  // Its tension is not cohesion, and it has no friction.
  template <int D>
  RIPRAP_KERNEL static void book(const LawParameters& /*law*/, const Outcome<D>& step, Account& account) {
    ContactWork& work = account.work;
    work.lost_in_bonds = work.lost_in_normal + work.lost_in_sliding + work.lost_in_rolling - work.by_cohesion;
    work.lost_in_normal = work.lost_in_sliding = work.lost_in_rolling = work.by_cohesion = 0;
    account.is_bond = true;
    account.overlap = 0;
    account.load = ::fabs(step.force.normal());
  }

 protected:
  // A contact with no force at all is forgotten, so a joint always has a trace of one.
  template <int D>
  RIPRAP_KERNEL static Rule<D> tie(const Approach<D>& at, const Dashpot& normal, double push,
                                   const Dashpot& slip, const Spin<D>& slide) {
    Rule<D> rule{{normal.bias(push, at.before.normal), normal.compliance(at.time_step), 1e-100}};
    rule.slip_bias = slip.bias(slide, at.before.slip);
    rule.slip_compliance = slip.compliance(at.time_step);
    rule.tension_limit = rule.shear_limit = infinity;
    return rule;
  }
};

}  // namespace riprap
