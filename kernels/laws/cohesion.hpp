// A constant attraction within a range of gaps, which adds to any other law.
#pragma once

#include "kernels/laws/law.hpp"

namespace riprap {

struct CohesionLaw {
  // A contact that pushed in the last step is closed, whatever gap rounding and tolerance left it; otherwise
  // cohesion with no range would be lost at once.
  template <int D>
  RIPRAP_KERNEL static double pull(const LawParameters& law, const Approach<D>& at) {
    return at.last.push > 0 || at.gap <= law.cohesion_range + 1e-9 * at.radius ? law.cohesion : 0;
  }
};

}  // namespace riprap
