// Stands in for the list of laws where each contact's is plain, in the sense of LawParameters::is_plain.
// Unlike that list, it also takes a vector of contacts.
#pragma once

#include "kernels/laws/cohesion.hpp"
#include "kernels/laws/rigid.hpp"

namespace riprap {

struct PlainLaws {
  template <bool Tangent, int D, class T>
  RIPRAP_KERNEL static Rule<D, T> rule(const LawParameters& law, const Approach<D, T>& at,
                                       const double* last_row) {
    Rule<D, T> rule = coulomb<D>(law, RigidLaw::rule(law, at, last_row));
    rule.normal.pull += CohesionLaw::pull(law, at);
    return rule;
  }

  // They store nothing, and remember nothing.
  template <bool Tangent, int D, class T>
  RIPRAP_KERNEL static void settle(const LawParameters& /*law*/, const Outcome<D, T>& /*step*/,
                                   const double* /*last_row*/, double* /*next_row*/,
                                   AccountOf<T>& /*account*/) {}
};

}  // namespace riprap
