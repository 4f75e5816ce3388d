// What two segments, or two triangles, have in common when they face each other.
#pragma once

#include <array>
#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

template <int D>
using Simplex = std::array<Vec<D>, D>;

template <int D>
struct SharedArea {
  double area = 0;  // in 2D, a length
  Vec<D> centre{};
  // Its corners, with shares of it that integrate any linear function exactly.
  std::vector<std::pair<Vec<D>, double>> corners;
};

// Its length is the area. It points outwards if the corners run anticlockwise as seen from outside.
template <int D>
Vec<D> area_vector(const Simplex<D>& corners);

// The weights of the corners at the foot of a point.
template <int D>
Vec<D> corner_weights(const Simplex<D>& corners, const Vec<D>& point);

// The part of `own` whose foot lies on `other`.
template <int D>
SharedArea<D> shared_area(const Simplex<D>& own, const Simplex<D>& other);

}  // namespace riprap
