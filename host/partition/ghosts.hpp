// Finds which of its grains a process has to lend to which others.
#pragma once

#include "kernels/bodies/grain.hpp"

#include <vector>

namespace riprap {

// For each earlier rank, the places in `owned` of the grains whose anchors are within reach of one of its
// own.
template <int D>
std::vector<std::vector<Index>> grains_to_lend(const std::vector<Grain<D>>& owned, const Period<D>& period,
                                               double reach);

}  // namespace riprap
