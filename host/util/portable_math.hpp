// Functions that feed the state, built from + - * / alone. The C library picks among versions of its own by
// processor, and they differ in the last bit.
#pragma once

#include "kernels/core/vec.hpp"

namespace riprap {

double portable_exp(double x);
double portable_log(double x);

// `v` turned by the rotation vector `turn`.
template <int D>
Vec<D> rotated(const Vec<D>& v, const Spin<D>& turn);

// Uniform in (0, 1): a function of its arguments alone.
double random_unit(Key seed, Key stream, Key counter);

}  // namespace riprap
