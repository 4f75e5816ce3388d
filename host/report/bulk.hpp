// The part of a sample that a picture should show.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// The bounds of the bodies, but for a few grains that lie further from the rest than the rest is wide.
template <int D>
Box<D> bulk_of(const Snapshot<D>& snapshot);

}  // namespace riprap
