// Cuts space among the processes along a Hilbert curve, whose stretches are compact.
#pragma once

#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

// Its place on the curve through the cube around `bounds`.
template <int D>
Key curve_key(const Vec<D>& point, const Box<D>& bounds);

// The rank for each of this member's keys, such that all ranks get equal weights.
std::vector<Index> ranks_by_weight(const std::vector<Key>& keys, const std::vector<Index>& weights);

}  // namespace riprap
