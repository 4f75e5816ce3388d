// Bodies that pass through each other.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct NoneLaw : Law {
  static constexpr const char* name = "none";
  static constexpr bool is_compliant = false;

  static const char* fault(const LawParameters& law) {
    return law.cohesion > 0 || law.capillary.tension > 0 || law.joint.law != 0
               ? "bodies that pass through each other take no cohesion, bridge or joint"
               : nullptr;
  }
  static double range(const LawParameters& /*law*/) { return -1; }

  // No contact is ever found for it.
  template <int D>
  RIPRAP_KERNEL static NormalRule rule(const LawParameters& /*law*/, const Approach<D>& /*at*/,
                                       const double* /*history*/) {
    return {};
  }
};

}  // namespace riprap
