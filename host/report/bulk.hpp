// The part of a sample that a picture should show.
#pragma once

#include "host/measures/snapshot.hpp"

namespace riprap {

// All but an eighth of the places on each side.
template <int D>
Box<D> core_of(std::vector<Vec<D>> places);

// What lies outside this has strayed from the rest.
template <int D>
Box<D> home_of(const std::vector<Vec<D>>& places);

template <int D>
bool lies_in(const Box<D>& box, const Vec<D>& place, double margin = 0) {
  for (int i = 0; i < D; ++i) {
    if (place[i] < box.low[i] - margin || place[i] > box.high[i] + margin) return false;
  }
  return true;
}

template <int D>
struct Bulk {
  Box<D> bounds;  // of the bodies as they are drawn, but for strays
  bool has_strays;
};

template <int D>
Bulk<D> bulk_of(const Snapshot<D>& snapshot);

// Where to cut a slab along y: at `wanted`, unless that holds under half as many grains as another place.
template <int D>
double middle_of_slab(const State<D>& state, double wanted, double half_depth);

}  // namespace riprap
