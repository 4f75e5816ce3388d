// Radii drawn from a size distribution.
#pragma once

#include "host/scene/scene.hpp"

namespace riprap {

// One draw from each of `count` equal slices of the distribution, smallest first, so that even a small
// sample follows its curve. `block` picks a stretch of them.
std::vector<double> draw_radii(const SizeDistribution& sizes, int dimension, std::size_t count,
                               std::uint64_t seed, std::uint64_t stream,
                               const std::optional<std::array<std::uint64_t, 2>>& block = {});

// Says so, with the count that is needed, if this many grains miss a sieve curve by over 5 % of the mass.
std::string sieve_warning(const SizeDistribution& sizes, int dimension, std::size_t count, std::uint64_t seed,
                          std::uint64_t stream);

}  // namespace riprap
