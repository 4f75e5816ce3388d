// Invariants of stress and fabric tensors.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

// Of the symmetric part, largest first.
template <int D>
Vec<D> principal_values(const Vec<D * D>& tensor);

// The largest principal stress over the smallest; undefined unless all are compressive.
template <int D>
double stress_ratio(const Vec<D * D>& stress);

}  // namespace riprap
