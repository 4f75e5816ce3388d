// The contact laws that a scene can name.
#pragma once

#include "kernels/laws/hertz.hpp"
#include "kernels/laws/linear.hpp"
#include "kernels/laws/rigid.hpp"

namespace riprap {

template <class... Law>
struct LawList {
  static constexpr const char* names[] = {Law::name...};
  static constexpr Elasticity elasticities[] = {Law::elasticity...};

  RIPRAP_KERNEL static NormalRule rule(const LawParameters& law, const Approach& at) {
    NormalRule found{};
    int position = 0;
    ((position++ == law.law ? void(found = Law::rule(law, at)) : void()), ...);
    return found;
  }

  RIPRAP_KERNEL static double energy(const LawParameters& law, double gap, double radius) {
    if (gap >= 0) return 0;
    double found = 0;
    int position = 0;
    ((position++ == law.law ? void(found = Law::energy(law, -gap, radius)) : void()), ...);
    return found;
  }
};

using Laws = LawList<RigidLaw, LinearLaw, HertzLaw>;

struct LawTable {
  const LawParameters* entries;  // [material_count][material_count]
  Index material_count;

  [[nodiscard]] RIPRAP_KERNEL const LawParameters& between(Index a, Index b) const {
    return entries[a * material_count + b];
  }
};

}  // namespace riprap
