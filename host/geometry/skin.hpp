// The outer skin of convex parts that touch or overlap. In 2D, z is zero and a face is a segment.
#pragma once

#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

// Its corners run anticlockwise as seen from outside; a segment has the solid on its left.
using FlatFace = std::vector<Vec<3>>;

struct HalfSpace {
  Vec<3> outwards;
  double offset;

  [[nodiscard]] double height(const Vec<3>& point) const { return dot(outwards, point) - offset; }
};

// Empty if no more than `rounding` of it lies within.
FlatFace part_within(const FlatFace& face, const HalfSpace& space, double rounding);

// Faces that meet share their corners exactly. Gaps below `rounding` are closed.
std::vector<FlatFace> skin_of(const std::vector<std::vector<FlatFace>>& parts, double rounding);

// From the segments of a skin. Empty unless they form one loop.
std::vector<Vec<2>> single_loop(const std::vector<FlatFace>& segments);

}  // namespace riprap
