// What the laws with a spring along the normal share.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

// Springs act at the overlap that the theta method places within the step:
//   theta_overlap - theta^2 * h * Un+
template <int D>
RIPRAP_KERNEL double theta_overlap(const Approach<D>& at) {
  return -at.gap + (1 - at.theta) * (1 - at.theta) * at.time_step * at.before.normal;
}

// That overlap, if the speed stays as it is.
template <int D>
RIPRAP_KERNEL double expected_overlap(const Approach<D>& at) {
  return theta_overlap(at) - at.theta * at.theta * at.time_step * at.before.normal;
}

// The rule for a force  stiffness * (overlap - slack),  or zero where that is negative.
template <int D>
RIPRAP_KERNEL NormalRule spring_rule(const Approach<D>& at, double stiffness, double slack) {
  const double lever = at.theta * at.theta * at.time_step;
  return {(slack - theta_overlap(at)) / lever, 1 / (stiffness * at.time_step * lever)};
}

struct ElasticLaw : Law {
  // At theta = 1/2 it should lose nothing, so what it does lose or gain shows in the balance's error.
  template <int D>
  RIPRAP_KERNEL static void book(const LawParameters& /*law*/, const Outcome<D>& step, Account& account) {
    if (step.theta == 0.5) account.work.lost_in_normal = 0;
  }
};

}  // namespace riprap
