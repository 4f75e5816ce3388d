// How near two rigid bodies must be to become a contact. The margin that the fastest pair needs would fill
// the solve with idle contacts, so a slower pair has less, and is checked once the step is solved.
#pragma once

#include "kernels/core/portable.hpp"

namespace riprap {

struct PairMargin {
  double most;
  double least;  // of a pair at rest

  // `way` is how far its gap would change in the step, at the speeds before it.
  [[nodiscard]] RIPRAP_KERNEL double at(double way) const { return smaller(most, least + 1.5 * way); }
};

}  // namespace riprap
