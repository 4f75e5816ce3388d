#include "host/geometry/periodic_wall.hpp"

#include <algorithm>

namespace riprap {

namespace {

// Keeps what lies where sign * (x - limit) >= 0.
template <int D>
std::vector<Vec<D>> cut_facets(const std::vector<Vec<D>>& corners, int axis, double sign, double limit) {
  std::vector<Vec<D>> kept;
  for (std::size_t first = 0; first < corners.size(); first += D) {
    std::vector<Vec<D>> outline;
    for (std::size_t k = 0; k < D; ++k) {
      const Vec<D>& from = corners[first + k];
      const Vec<D>& to = corners[first + (k + 1) % D];
      const double start = sign * (from[axis] - limit);
      const double end = sign * (to[axis] - limit);
      if (start >= 0) outline.push_back(from);
      if (start == 0 || end == 0 || (start > 0) == (end > 0) || (D == 2 && k == 1)) continue;
      // From the same end for both facets of an edge, so that they still share it.
      outline.push_back(start > 0 ? from + (start / (start - end)) * (to - from)
                                  : to + (end / (end - start)) * (from - to));
      outline.back()[axis] = limit;
    }
    for (std::size_t k = D - 1; k < outline.size(); ++k) {
      if (D == 3) kept.push_back(outline[0]);
      kept.insert(kept.end(), {outline[k - 1], outline[k]});
    }
  }
  return kept;
}

}  // namespace

template <int D>
std::vector<Vec<D>> within_one_period(std::vector<Vec<D>> corners, const Scene& scene, const WallSpec& wall) {
  for (int axis = 0; axis < D; ++axis) {
    const std::optional<Interval>& span = scene.periodic[static_cast<std::size_t>(axis)];
    if (!span) continue;
    const double period = (*span)[1] - (*span)[0];
    Box<D> box;
    for (const Vec<D>& corner : corners) box.include(corner);
    if (!(box.size()[axis] > (2 - 1e-6) * period)) continue;
    const double start = std::clamp((*span)[0] - wall.point[static_cast<std::size_t>(axis)], box.low[axis],
                                    box.high[axis] - period);
    corners = cut_facets(cut_facets(corners, axis, 1, start), axis, -1, start + period);
  }
  return corners;
}

template <int D>
bool repeats_as(const std::vector<Vec<D>>& whole, const Shells<D>& cut) {
  const auto is_kept = [&](const Vec<D>& point) {
    const double rounding = 1e-4 * norm(cut.periods) + 1e-6 * norm(point);
    return distance_to(cut, point, rounding) < rounding;
  };
  for (std::size_t first = 0; first < whole.size(); first += D) {
    Vec<D> centre{};
    for (std::size_t k = 0; k < D; ++k) centre += (1.0 / D) * whole[first + k];
    // The corners of a skewed floor all have images in the part that is kept, though its inside has not.
    for (std::size_t k = 0; k < D; ++k) {
      if (!is_kept(whole[first + k]) || !is_kept(0.5 * (whole[first + k] + centre))) return false;
    }
  }
  return true;
}

template <int D>
std::optional<Interval> mean_levels(Shells<D> wall, const Scene& scene) {
  if (!wall.shells[0].exists() || scene.periodic[D - 1]) return std::nullopt;
  for (int i = 0; i < D - 1; ++i) {
    const std::optional<Interval>& span = scene.periodic[static_cast<std::size_t>(i)];
    if (!span) return std::nullopt;
    wall.periods[i] = (*span)[1] - (*span)[0];
  }
  const Box<D>& box = wall.tables.boxes[wall.shells[0].boxes.begin].box;
  const double height = box.size()[D - 1] + 2 * wall.periods[0];
  // A prime, so that the rays do not keep step with a regular profile.
  constexpr int side = D == 2 ? 1009 : 37;
  constexpr int rays = D == 2 ? side : side * side;
  Interval levels{};
  for (int ray = 0; ray < rays; ++ray) {
    Vec<D> below = box.low;
    for (int i = 0, rest = ray; i < D - 1; ++i, rest /= side)
      below[i] += (rest % side + 0.5) / side * wall.periods[i];
    below[D - 1] -= wall.periods[0];
    const Vec<D> above = below + height * unit_vector<D>(D - 1);
    const double rounding = 1e-6 * wall.periods[0];
    levels[0] += (below[D - 1] + height * first_stop(wall, below, above, rounding)) / rays;
    levels[1] += (above[D - 1] - height * first_stop(wall, above, below, rounding)) / rays;
    if (!is_finite(levels[0] + levels[1])) return std::nullopt;
  }
  return levels;
}

#define RIPRAP_INSTANTIATE_PERIODIC_WALL(D)                                                               \
  template std::vector<Vec<(D)>> within_one_period(std::vector<Vec<(D)>>, const Scene&, const WallSpec&); \
  template bool repeats_as(const std::vector<Vec<(D)>>&, const Shells<D>&);                               \
  template std::optional<Interval> mean_levels(Shells<D>, const Scene&)
RIPRAP_INSTANTIATE_PERIODIC_WALL(2);
RIPRAP_INSTANTIATE_PERIODIC_WALL(3);

}  // namespace riprap
