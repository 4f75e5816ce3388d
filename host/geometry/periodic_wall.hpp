// Walls of facets in a periodic cell.
#pragma once

#include "host/geometry/shell_store.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

// A wall repeats with the cell. One that is two periods long or more is cut to the cell, or it would lie on
// itself many times. The corners, D to a facet, are counted from the wall's point.
template <int D>
std::vector<Vec<D>> within_one_period(std::vector<Vec<D>> corners, const Scene& scene, const WallSpec& wall);

// Whether the cut wall, repeated, still has all of the whole one.
template <int D>
bool repeats_as(const std::vector<Vec<D>>& whole, const Shells<D>& cut);

// The mean heights of a wall's lowest and highest skin, if it closes a cell that is periodic along all axes
// but the last.
template <int D>
std::optional<Interval> mean_levels(Shells<D> wall, const Scene& scene);

}  // namespace riprap
