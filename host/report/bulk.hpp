// The part of a sample that a picture should show.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// Grains stray if they lie beyond all but this share on a side, by more than the rest is wide. So in film.js.
inline constexpr std::size_t grains_per_stray = 8;

// The bounds of the bodies, but for strays.
template <int D>
Box<D> bulk_of(const Snapshot<D>& snapshot);

// Where to cut a slab along y: at `wanted`, unless that holds under half as many grains as another place.
template <int D>
double middle_of_slab(const State<D>& state, double wanted, double half_depth);

}  // namespace riprap
