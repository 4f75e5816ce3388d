#include "host/model/vessel.hpp"

#include <numbers>
#include <set>

#include "host/util/joins.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

template <int D>
std::array<Vec<D>, 2> axes_across(const Vec<D>& normal) {
  if constexpr (D == 2) {
    return {Vec<2>{{normal[1], -normal[0]}}, Vec<2>{}};
  } else {
    const Vec<3> side = cross(normal, unit_vector<3>(std::abs(normal[0]) < 0.7 ? 0 : 1));
    return {(1 / norm(side)) * side, (1 / norm(side)) * cross(normal, side)};
  }
}

}  // namespace

template <int D>
Vessel<D>::Vessel(const ShapeLibrary<D>* library, const std::vector<WallState<D>>& walls,
                  const Period<D>& period, const Box<D>& around, double gap)
    : period_(period), gap_(gap), box_(around) {
  for (std::size_t w = 0; w < walls.size(); ++w) {
    const Wall<D>& wall = walls_.emplace_back(walls[w].surface());
    const Rotation<D>& rotation = rotations_.emplace_back(rotation_of<D>(walls[w].orientation));
    const bool has_facets = wall.has_facets() && wall.is_absent == 0;
    wall_shells_.push_back(has_facets ? library->wall_shells[w] : Shell{});
    if (walls[w].is_plane() && wall.is_absent == 0) planes_.push_back(wall);
    for (std::size_t first = 0; has_facets && first < library->wall_corners[w].size(); first += D) {
      Facet facet{{}, D, {}};
      for (std::size_t k = 0; k < D; ++k)
        facet.corners[k] = wall.point + rotation.to_world(library->wall_corners[w][first + k]);
      add_facet(facet, 0);
    }
  }
  for (int axis = 0; axis < D; ++axis) {
    if (!period.repeats(axis)) continue;
    planes_.push_back({.point = period.low, .normal = unit_vector<D>(axis)});
    planes_.push_back({.point = period.low + period.length, .normal = -1.0 * unit_vector<D>(axis)});
  }
  for (const Facet& facet : facets_) box_.merge(facet.box);
  const Box<D> drawn = box_;
  for (const Wall<D>& wall : walls_) {
    if (wall.radius == 0 || wall.is_absent != 0) continue;
    const Vec<D> middle = drawn.centre() - wall.across_axis(drawn.centre() - wall.point);
    const auto add_ring = [&](const Vec<D>& centre, double reach) {
      box_.merge({centre - filled<D>(reach), centre + filled<D>(reach)});
    };
    add_ring(middle, std::abs(wall.radius));
    for (const Wall<D>& plane : planes_) {
      const double slope = dot(plane.normal, wall.axis);
      if (wall.radius > 0 && std::abs(slope) > 0.1)
        add_ring(middle - (plane.distance(middle) / slope) * wall.axis, wall.radius / std::abs(slope));
    }
  }
  far_ = 2 * norm(box_.size());
  for (const Wall<D>& wall : walls_) {
    if (wall.radius != 0 && wall.is_absent == 0) add_cylinder(wall, far_);
  }
  set_ = {library != nullptr ? library->shells.tables() : ShellTables<D>{},
          wall_shells_.data(),
          rotations_.data(),
          static_cast<Index>(walls_.size()),
          walls_.data(),
          {},
          1,
          period.length};
}

// With its images that reach into the cell, along this axis and the later ones.
template <int D>
void Vessel<D>::add_facet(Facet facet, int first_axis) {
  facet.box = {};
  for (std::size_t k = 0; k < facet.count; ++k) facet.box.include(facet.corners[k]);
  int axis = first_axis;
  while (axis < D && !period_.repeats(axis)) ++axis;
  if (axis == D) return facets_.push_back(facet);
  const double length = period_.length[axis];
  const double first = std::ceil((period_.low[axis] - facet.box.high[axis]) / length);
  for (int k = 0; facet.box.low[axis] + (first + k) * length <= period_.low[axis] + length; ++k) {
    Facet image = facet;
    for (Vec<D>& corner : image.corners) corner[axis] += (first + k) * length;
    add_facet(image, axis + 1);
  }
}

// As a prism of the same area.
template <int D>
void Vessel<D>::add_cylinder(const Wall<D>& wall, double length) {
  constexpr int sides = 64;
  constexpr double angle = 2 * std::numbers::pi / sides;
  const double radius = std::abs(wall.radius) * std::sqrt(angle / rotated<2>({{1, 0}}, {{angle}})[1]);
  const std::array<Vec<D>, 2> axes =
      D == 2 ? std::array{unit_vector<D>(0), unit_vector<D>(1)} : axes_across(wall.axis);
  const Vec<D> middle = box_.centre() - wall.across_axis(box_.centre() - wall.point);
  std::vector<Vec<D>> ring;
  for (int k = 0; k < sides; ++k) {
    const Vec<2> way = rotated<2>({{radius, 0}}, {{k * angle}});
    ring.push_back(middle + way[0] * axes[0] + way[1] * axes[1]);
  }
  const Vec<D> half = length * wall.axis;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    const Vec<D>& next = ring[(k + 1) % ring.size()];
    add_facet({{ring[k] - half, next - half, next + half, ring[k] + half}, D == 2 ? 2U : 4U, {}}, D);
  }
}

template <int D>
bool Vessel<D>::reaches(const Box<D>& box) const {
  const auto overlaps = [&](const Facet& facet) {
    bool all = true;
    for (int i = 0; i < D; ++i) all = all && facet.box.low[i] < box.high[i] && facet.box.high[i] > box.low[i];
    return all;
  };
  return std::ranges::any_of(facets_, overlaps) || std::ranges::any_of(walls_, [](const Wall<D>& wall) {
           return wall.radius != 0 && wall.is_absent == 0;
         });
}

template <int D>
typename Vessel<D>::Frame Vessel<D>::frame_at(const Vec<D>& point, const Vec<D>& normal) const {
  return {box_.centre() - dot(box_.centre() - point, normal) * normal, normal, axes_across(normal)};
}

template <int D>
typename Vessel<D>::Frame Vessel<D>::level_frame(double height) const {
  return frame_at(height * unit_vector<D>(D - 1), unit_vector<D>(D - 1));
}

template <int D>
Section Vessel<D>::cut(const Frame& frame) const {
  std::vector<Section::Segment> segments;
  for (const Facet& facet : facets_) {
    Section::Segment ends{};
    std::size_t found = 0;
    for (std::size_t k = 0; k < (D == 2 ? 1 : facet.count) && found < 2; ++k) {
      const Vec<D>& from = facet.corners[k];
      const Vec<D>& to = facet.corners[(k + 1) % facet.count];
      const double start = dot(from - frame.origin, frame.normal);
      const double end = dot(to - frame.origin, frame.normal);
      if ((start > 0) != (end > 0)) ends[found++] = frame.own(from + start / (start - end) * (to - from));
    }
    if (found == 2) segments.push_back(ends);
    if (D == 2 && found == 1) segments.push_back({Vec<2>{{ends[0][0], -far_}}, Vec<2>{{ends[0][0], far_}}});
  }
  for (const Wall<D>& plane : planes_) {
    const Vec<2> slope{{dot(plane.normal, frame.axes[0]), dot(plane.normal, frame.axes[1])}};
    const double distance = plane.distance(frame.origin);
    if (!(std::abs(distance) < far_ * norm(slope))) continue;
    const Vec<2> foot = (-distance / dot(slope, slope)) * slope;
    const Vec<2> along = cross(Vec<1>{{far_ / norm(slope)}}, slope);
    segments.push_back({foot - along, foot + along});
  }
  for (int side = -1; D == 2 && side <= 1; side += 2)
    segments.push_back({Vec<2>{{-2 * far_, side * far_ / 2}}, Vec<2>{{2 * far_, side * far_ / 2}}});
  return {std::move(segments), gap_};
}

template <int D>
bool Vessel<D>::is_in_front(const Vec<D>& point) const {
  // A cylinder bulges beyond the sides of its prism.
  return std::ranges::all_of(
      walls_, [&](const Wall<D>& wall) { return wall.distance(point) >= 1e-3 * std::abs(wall.radius); });
}

template <int D>
bool Vessel<D>::sees(const Vec<D>& from, const Vec<D>& to) const {
  return is_in_front(from) && is_in_front(to) && !is_finite(first_stop(set_, from, to, gap_ / 2));
}

// The heights at which the area may jump come first. No two are nearer than the gap, so that no section lies
// within a slit.
template <int D>
std::vector<double> Vessel<D>::steps_between(const Interval& heights) const {
  constexpr int up = D - 1;
  std::set<double> steps{heights[0], heights[1]};
  const auto offer = [&](double height, double room) {
    const auto above = steps.lower_bound(height);
    if (above != steps.begin() && above != steps.end() && *above - height > room &&
        height - *std::prev(above) > room)
      steps.insert(height);
  };
  Box<1> drawn;
  bool has_slopes = std::ranges::any_of(
      planes_, [](const Wall<D>& plane) { return plane.normal[up] != 0 && std::abs(plane.normal[up]) != 1; });
  for (const Facet& facet : facets_) {
    drawn.merge({{{facet.box.low[up]}}, {{facet.box.high[up]}}});
    if (facet.box.size()[up] < 1e-6 * gap_) {
      offer(facet.box.low[up], std::max(gap_, (heights[1] - heights[0]) / 500));
      continue;
    }
    const Vec<D> side = facet.corners[1] - facet.corners[0];
    const Spin<D> normal = cross(side, D == 2 ? unit_vector<D>(up) : facet.corners[2] - facet.corners[0]);
    has_slopes =
        has_slopes || std::abs(normal[spin_size<D> - 1]) > 1e-6 * (D == 2 ? norm(side) : norm(normal));
  }
  offer(drawn.low[0], gap_);
  offer(drawn.high[0], gap_);
  constexpr int most = 20;
  const double low = std::max(heights[0], box_.low[up]);
  const double step = (std::min(heights[1], box_.high[up]) - low) / most;
  std::set<double> corners;
  for (const Facet& facet : facets_) corners.insert({facet.box.low[up], facet.box.high[up]});
  const bool are_few = corners.size() <= (D == 2 ? 200 : 2 * most);
  for (const double corner : corners) offer(corner, std::max(gap_, are_few ? 0 : 0.7 * step));
  for (int k = 1; k < most && has_slopes; ++k) offer(low + k * step, std::max(gap_, 0.7 * step));
  return {steps.begin(), steps.end()};
}

// Two sections to a step, at Gauss's points, give the volume under flat facets exactly.
template <int D>
typename Vessel<D>::Spaces Vessel<D>::stack(const Interval& heights, const std::array<bool, 2>& is_open,
                                            bool spills) const {
  Spaces spaces;
  Index count = 1;
  const std::vector<double> steps = steps_between(heights);
  for (std::size_t k = 1; k < steps.size(); ++k) {
    const double middle = (steps[k - 1] + steps[k]) / 2;
    for (const double end : {steps[k - 1], steps[k]}) {
      const double height = middle + std::numbers::inv_sqrt3 * (end - middle);
      spaces.layers.push_back(
          {{std::min(end, middle), std::max(end, middle), 0}, height, cut(level_frame(height)), count - 1});
      count += static_cast<Index>(spaces.layers.back().section.regions().size()) - 1;
    }
  }
  Joins joins(count);
  for (std::size_t k = 0; k < spaces.layers.size(); ++k) {
    const Layer& layer = spaces.layers[k];
    const Frame frame = level_frame(layer.height);
    for (Index region = 1; region < layer.section.regions().size(); ++region) {
      for (const Vec<2>& sample : layer.section.regions()[region].samples) {
        for (std::size_t side = 0; side < 2; ++side) {
          const bool is_last = k == (side == 0 ? 0 : spaces.layers.size() - 1);
          const Layer* next = is_last ? nullptr : &spaces.layers[k + 2 * side - 1];
          Vec<D> target = frame.world(sample);
          target[D - 1] = is_last ? heights[side] : next->height;
          const Index met = is_last ? Section::outside : next->section.region_at(sample);
          if ((is_last && !is_open[side]) || (met == Section::outside && !spills)) continue;
          const Index own = layer.first_region + region;
          const Index other = met == Section::outside ? open_space : next->first_region + met;
          if (joins.first(own) != joins.first(other) && sees(frame.world(sample), target))
            joins.join(own, other);
        }
      }
    }
  }
  for (Index region = 0; region < count; ++region) spaces.of_region.push_back(joins.first(region));
  return spaces;
}

template <int D>
Index Vessel<D>::space_at(const Spaces& spaces, const Vec<D>& point) const {
  const std::vector<Layer>& layers = spaces.layers;
  const auto above = static_cast<std::size_t>(
      std::ranges::lower_bound(layers, point[D - 1], {}, &Layer::height) - layers.begin());
  for (const std::size_t k : {above, above - 1}) {
    if (k >= layers.size()) continue;
    const Frame frame = level_frame(layers[k].height);
    if (!sees(point, frame.world(frame.own(point)))) continue;
    const Index region = layers[k].section.region_at(frame.own(point));
    return region == Section::outside ? open_space : spaces.of_region[layers[k].first_region + region];
  }
  return no_index;
}

template <int D>
Index Vessel<D>::space_in_line(const Spaces& spaces, const Vec<D>& point) const {
  if (const Index own = space_at(spaces, point); own != open_space) return own;
  const auto above = std::ranges::lower_bound(spaces.layers, point[D - 1], {}, &Layer::height);
  const auto first_seen = [&](auto layer, auto end) {
    for (; layer != end; ++layer) {
      const Frame frame = level_frame(layer->height);
      const Index region = layer->section.region_at(frame.own(point));
      if (region != Section::outside)
        return sees(point, frame.world(frame.own(point))) ? spaces.of_region[layer->first_region + region]
                                                          : open_space;
    }
    return open_space;
  };
  const Index below = first_seen(std::make_reverse_iterator(above), spaces.layers.rend());
  return below != open_space ? below : first_seen(above, spaces.layers.end());
}

template <int D>
std::optional<std::vector<Storey>> Vessel<D>::storeys_around(const std::vector<Vec<D>>& seeds,
                                                             const Box<D>& grain_bounds) const {
  constexpr int up = D - 1;
  Interval heights{box_.low[up] - 4 * gap_, box_.high[up] + 4 * gap_};
  std::array is_open{true, true};
  for (const Wall<D>& plane : planes_) {
    const std::size_t side = plane.normal[up] > 0 ? 0 : 1;
    if (std::abs(plane.normal[up]) != 1 ||
        (!is_open[side] && plane.distance(heights[side] * unit_vector<D>(up)) > 0))
      continue;
    heights[side] = plane.point[up];
    is_open[side] = false;
  }
  // Most open scenes show at once that they are.
  if (!seeds.empty()) {
    const Vec<D> seed = period_.wrap(seeds.front());
    const Frame frame = level_frame(seed[up]);
    if (is_in_front(seed) && cut(frame).region_at(frame.own(seed)) == Section::outside) return std::nullopt;
  }
  for (int closed = 0; closed <= 2; ++closed) {
    if (closed == 1) heights[1] = std::min(heights[1], grain_bounds.high[up]);
    if (closed == 2) heights[0] = std::max(heights[0], grain_bounds.low[up]);
    if (!(heights[0] < heights[1])) break;
    const Spaces spaces = stack(heights, {is_open[0] && closed < 2, is_open[1] && closed < 1}, true);
    std::set<Index> held;
    for (const Vec<D>& seed : seeds) held.insert(space_at(spaces, period_.wrap(seed)));
    held.erase(Index{no_index});
    if (held.empty() || held.contains(open_space)) continue;
    std::vector<Storey> storeys;
    for (const Layer& layer : spaces.layers) {
      Storey& storey = storeys.emplace_back(layer.storey);
      for (Index region = 1; region < layer.section.regions().size(); ++region) {
        if (held.contains(spaces.of_region[layer.first_region + region]))
          storey.area += area_of(layer.section.regions()[region]);
      }
    }
    return storeys;
  }
  return std::nullopt;
}

template <int D>
std::optional<double> Vessel<D>::area_on(const WallState<D>& plane, const std::vector<Vec<D>>& seeds) const {
  // The other walls may stop just short of it.
  for (const double offset : {1e-3 * gap_, gap_}) {
    const Frame frame = frame_at(plane.point + offset * plane.normal, plane.normal);
    const Section section = cut(frame);
    std::set<Index> faced;
    for (const Vec<D>& seed : seeds) {
      const Vec<2> foot = frame.own(period_.wrap(seed));
      const Index region = section.region_at(foot);
      if (!faced.contains(region) && sees(period_.wrap(seed), frame.world(foot))) faced.insert(region);
    }
    if (faced.contains(Section::outside)) continue;
    double area = 0;
    for (const Index region : faced) area += area_of(section.regions()[region]);
    if (area > 0) return area;
  }
  return std::nullopt;
}

template class Vessel<2>;
template class Vessel<3>;

}  // namespace riprap
