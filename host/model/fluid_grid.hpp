// The velocity of wind or water.
#pragma once

#include <array>
#include <vector>

#include "kernels/core/vec.hpp"

namespace riprap {

// A velocity at even steps of x and y, and at any times. A constant one has a single node.
struct FluidGrid {
  Vec<2> low{};
  Vec<2> spacing{{1, 1}};
  std::array<Index, 2> counts{1, 1};
  std::vector<double> times;
  std::vector<Vec<2>> velocities;  // [time][y][x]
};

}  // namespace riprap
