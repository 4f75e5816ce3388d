// The overlap of rigid bodies from their places alone. It shares nothing with the search for contacts, and so
// sees what that has missed.
#pragma once

#include "host/model/model.hpp"

namespace riprap {

// The deepest: the shortest move that would part two convex bodies, or two facets of any others. It leaves
// out meshed bodies, lattices, and the grains that a wall holds.
template <int D>
double measured_overlap(const Model<D>& model, const State<D>& state);

}  // namespace riprap
