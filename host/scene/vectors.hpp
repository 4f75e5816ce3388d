// From a scene's triples to the vectors of its dimension.
#pragma once

#include "host/scene/scene.hpp"
#include "kernels/bodies/period.hpp"

namespace riprap {

template <int N>
Vec<N> to_vec(const Triple& triple) {
  Vec<N> v{};
  for (int i = 0; i < N; ++i) v[i] = triple[static_cast<std::size_t>(i)];
  return v;
}

template <int D>
bool region_holds(const Region& region, const Vec<D>& point, double slack = 0) {
  for (std::size_t i = 0; i < D; ++i) {
    if (point.entries[i] < region[0][i] - slack || point.entries[i] > region[1][i] + slack) return false;
  }
  return true;
}

// A region may reach over the end of a period.
template <int D>
Vec<D> image_nearest(const Region& region, const Period<D>& period, const Vec<D>& place) {
  const Vec<D> wrapped = period.wrap(place);
  if (region_holds(region, wrapped)) return wrapped;
  const Vec<D> centre = 0.5 * (to_vec<D>(region[0]) + to_vec<D>(region[1]));
  return centre + period.nearest_image(wrapped - centre);
}

// Area in 2D.
template <int D>
double ball_volume(double radius) {
  constexpr double pi = 3.14159265358979323846;
  return D == 2 ? pi * radius * radius : 4 * pi / 3 * radius * radius * radius;
}

}  // namespace riprap
