// Hard contact that, once it has carried a force, neither opens nor slides.
#pragma once

#include "kernels/laws/rigid.hpp"

namespace riprap {

struct StickingLaw : RigidLaw {
  template <int D>
  RIPRAP_KERNEL static Rule<D> rule(const LawParameters& law, const Approach<D>& at, const double* history) {
    if (!at.last.acts()) return coulomb<D>(law, RigidLaw::rule(law, at, history));
    Rule<D> stuck = coulomb<D>(law, {});
    stuck.tension_limit = stuck.shear_limit = infinity;
    return stuck;
  }

  // Its tension is a reaction, not cohesion.
  template <int D>
  RIPRAP_KERNEL static void book(const LawParameters& /*law*/, const Outcome<D>& /*step*/, Account& account) {
    account.work.lost_in_normal -= account.work.by_cohesion;
    account.work.by_cohesion = 0;
  }
};

}  // namespace riprap
