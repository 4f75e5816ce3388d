// A sample too large to draw, as a coarse map of how far its grains have turned. Shear bands stand out in it.
#pragma once

#include "host/report/picture.hpp"

namespace riprap {

// Empty for a sample that picture_of draws whole.
template <int D>
Picture turning_map(const Snapshot<D>& snapshot);

}  // namespace riprap
