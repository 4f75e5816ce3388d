// The lattices' part of a state.
#pragma once

#include <vector>

#include "kernels/bodies/lattice.hpp"

namespace riprap {

struct LatticeState {
  std::vector<Bond> bonds;  // intact
  std::vector<CornerSpring> corners;
};

// Sums since the start of the run.
struct FractureTotals {
  BreakWork breaks;
  std::int64_t broken_bonds = 0;
  std::int64_t cracked_grains = 0;
};

struct Fragments {
  std::vector<Index> first;   // for each grain, the lowest id that a chain of bonds joins it to
  std::vector<bool> is_held;  // likewise, whether one joins it to a wall
};

// `holders` has each grain's wall, or no_index. Those of one wall count as joined.
Fragments fragments_of(const std::vector<Bond>& bonds, const std::vector<Index>& holders);

// Drops the bonds that are not kept, and their corners.
void keep_bonds(const std::vector<Index>& kept, std::vector<Bond>& bonds, std::vector<CornerSpring>& corners);

}  // namespace riprap
