// The results of a shear stage, averaged over its steady state.
#pragma once

#include "host/measures/findings.hpp"

namespace riprap {

template <int D>
void add_steady_shear(const Snapshot<D>& snapshot, Findings& findings);

}  // namespace riprap
