#include "host/geometry/shell_store.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <span>
#include <utility>

namespace riprap {

namespace {

template <int D>
Vec<D> middle_of(const ShellFacet<D>& facet) {
  Vec<D> middle{};
  for (const Vec<D>& corner : facet.corners) middle += (1.0 / D) * corner;
  return middle;
}

template <int D>
Box<D> box_of(const ShellFacet<D>& facet) {
  Box<D> box;
  for (const Vec<D>& corner : facet.corners) box.include(corner);
  return box;
}

// The length of a segment, or twice a triangle's area, times the normal.
template <int D>
Vec<D> area_vector(const ShellFacet<D>& facet) {
  if constexpr (D == 2) {
    return cross(Vec<1>{{-1}}, facet.corners[1] - facet.corners[0]);
  } else {
    return cross(facet.corners[1] - facet.corners[0], facet.corners[2] - facet.corners[0]);
  }
}

template <int D>
double width_of(const ShellFacet<D>& facet) {
  return norm(area_vector(facet)) / (D == 2 ? 1 : norm(box_of(facet).size()));
}

template <int D>
class ShellBuilder {
 public:
  ShellBuilder(ShellStore<D>& store, ShellKind kind) : store_(store), kind_(kind) {}

  Shell build(const std::vector<Vec<D>>& corners) {
    add_facets(corners);
    std::vector<Index> order(shell_.facets.end - shell_.facets.begin);
    std::iota(order.begin(), order.end(), shell_.facets.begin);
    shell_.boxes.begin = size_of(store_.boxes);
    if (!order.empty()) add_boxes(order);
    shell_.boxes.end = size_of(store_.boxes);
    if (kind_ == ShellKind::wall) level_slivers(order);
    set_sides();
    if (kind_ == ShellKind::bare) return shell_;
    add_peaks();
    if constexpr (D == 3) add_ridges();
    for (ShellFacet<D>& facet : own_facets()) {
      if (kind_ != ShellKind::wall)
        facet.depth = -facet.height(inside_from(middle_of(facet), -1.0 * facet.normal));
    }
    return shell_;
  }

 private:
  using Place = std::array<double, D>;

  static Index size_of(const auto& items) { return static_cast<Index>(items.size()); }
  std::span<ShellFacet<D>> own_facets() { return std::span(store_.facets).subspan(shell_.facets.begin); }
  [[nodiscard]] bool covers(const ShellFacet<D>& facet) const { return !covers_nothing_.contains(&facet); }
  [[nodiscard]] Shells<D> view() const { return store_.view(shell_); }

  void add_facets(const std::vector<Vec<D>>& corners) {
    shell_.facets.begin = size_of(store_.facets);
    for (std::size_t first = 0; first + D <= corners.size(); first += D) {
      ShellFacet<D> facet{};
      std::copy_n(&corners[first], D, facet.corners);
      if (!(width_of(facet) > 0)) continue;
      facet.normal = unit_along(area_vector(facet));
      facet.offset = dot(facet.normal, facet.corners[0]);
      // What single precision, or seven digits, leave of a coordinate.
      for (const Vec<D>& corner : facet.corners) rounding_ = std::max(rounding_, 1e-6 * norm(corner));
      store_.facets.push_back(facet);
    }
    shell_.facets.end = size_of(store_.facets);
  }

  [[nodiscard]] double rounding_at(const ShellFacet<D>& facet) const {
    return std::min(rounding_, 1e-2 * norm(box_of(facet).size()));
  }
  // Corners and edges are sorted out again as bodies meet them, so here a doubtful one is kept.
  [[nodiscard]] double fine_rounding(const ShellFacet<D>& facet) const {
    return std::min(rounding_, 1e-7 * norm(box_of(facet).size()));
  }

  // Halves the facets along the longest side of their box.
  void add_boxes(std::span<Index> facets) {
    const std::size_t own = store_.boxes.size();
    Box<D> box;
    for (const Index facet : facets) box.merge(box_of(store_.facets[facet]));
    store_.boxes.push_back({box, 0, facets.size() == 1 ? facets[0] : no_index});
    if (facets.size() > 1) {
      const Vec<D> size = box.size();
      const auto axis = static_cast<int>(std::ranges::max_element(size.entries) - size.entries);
      std::ranges::stable_sort(facets, {},
                               [&](Index facet) { return middle_of(store_.facets[facet])[axis]; });
      add_boxes(facets.first(facets.size() / 2));
      add_boxes(facets.subspan(facets.size() / 2));
    }
    store_.boxes[own].after = size_of(store_.boxes);
  }

  // Rounding can give a sliver any normal. It takes the plane of a wider neighbour that holds its corners.
  void level_slivers(std::vector<Index> order) {
    std::ranges::stable_sort(order, std::greater{},
                             [&](Index facet) { return width_of(store_.facets[facet]); });
    const Shells<D> set = view();
    for (const Index f : order) {
      ShellFacet<D>& facet = store_.facets[f];
      double widest = width_of(facet);
      if (widest > 1e3 * rounding_) continue;
      const Box<D> box = box_of(facet);
      const double rounding = rounding_at(facet);
      for (ShellWalk<D> walk(set, set.all(), box.low, box.high, rounding); walk.next();) {
        const ShellFacet<D>& other = walk.facet;
        const auto is_level = [&](const Vec<D>& corner) {
          return std::abs(other.height(corner)) <= rounding;
        };
        if (width_of(other) <= widest || !std::ranges::all_of(facet.corners, is_level)) continue;
        widest = width_of(other);
        const double sign = dot(other.normal, area_vector(facet)) < 0 ? -1 : 1;
        facet.normal = sign * other.normal;
        facet.offset = sign * other.offset;
      }
    }
  }

  // A facet that covers nothing of its plane leaves the tree.
  void set_sides() {
    for (Index k = shell_.boxes.begin; k < shell_.boxes.end; ++k) {
      Index& leaf = store_.boxes[k].facet;
      if (leaf == no_index) continue;
      ShellFacet<D>& facet = store_.facets[leaf];
      const double size = norm(box_of(facet).size());
      if (!(dot(facet.normal, area_vector(facet)) > 1e-12 * size * (D == 2 ? 1 : size))) {
        covers_nothing_.insert(&facet);
        leaf = no_index;
      }
      for (int c = 0; c < D; ++c) {
        const Vec<D> along = facet.corners[(c + 1) % D] - facet.corners[c];
        if constexpr (D == 2) {
          facet.inwards[c] = unit_along(across_line(facet.normal, along));
        } else {
          facet.inwards[c] = unit_along(cross(facet.normal, along));
        }
      }
    }
  }

  // Half-way to the other side of a shape.
  [[nodiscard]] Vec<D> inside_from(const Vec<D>& point, const Vec<D>& direction) const {
    if (kind_ == ShellKind::convex_shape) return {};
    if (kind_ == ShellKind::wall) return point + direction;
    const double way = first_stop(view(), point + 1e-6 * direction, point + direction, 1e-9);
    return point + (0.5 * std::min(way, 1.0)) * direction;
  }

  void add_peaks() {
    struct Around {
      Vec<D> direction{};
      bool is_seen = false;
    };
    std::map<Place, Around> corners;
    for (const ShellFacet<D>& facet : own_facets()) {
      for (int c = 0; c < D && covers(facet); ++c) {
        const Vec<D> one = unit_along(facet.corners[(c + 1) % D] - facet.corners[c]);
        const Vec<D> other = unit_along(facet.corners[(c + D - 1) % D] - facet.corners[c]);
        // The chord stands for the facet's angle.
        const double weight = D == 2 ? 1 : norm(one - other);
        corners[std::to_array(facet.corners[c].entries)].direction +=
            weight * (kind_ == ShellKind::wall ? one + other : -1.0 * facet.normal);
      }
    }
    const Shells<D> set = view();
    shell_.peaks.begin = size_of(store_.peaks);
    for (ShellFacet<D>& facet : own_facets()) {
      facet.peaks.begin = size_of(store_.peaks);
      for (const Vec<D>& corner : facet.corners) {
        if (!covers(facet)) break;
        Around& around = corners[std::to_array(corner.entries)];
        if (std::exchange(around.is_seen, true) ||
            (kind_ != ShellKind::convex_shape && ShellProbe<D>{set, fine_rounding(facet)}.is_on_line(corner)))
          continue;
        const double length = kind_ == ShellKind::wall ? norm(box_of(facet).size()) : 1;
        store_.peaks.push_back({corner, inside_from(corner, length * unit_along(around.direction))});
        peaks_.insert(std::to_array(corner.entries));
      }
      facet.peaks.end = size_of(store_.peaks);
    }
    shell_.peaks.end = size_of(store_.peaks);
  }

  // The two outermost of the facets along a side; nothing if they leave it less than half a turn of room.
  [[nodiscard]] std::optional<Edge> bent_edge(const ShellFacet<3>& facet, int side) const {
    const Vec<3> from = facet.corners[side];
    const Vec<3> to = facet.corners[(side + 1) % 3];
    const double rounding = fine_rounding(facet);
    const auto section = [&](const Vec<3>& point) {
      return Vec<2>{{dot(facet.inwards[side], point - from), dot(facet.normal, point - from)}};
    };
    // It grows with the angle from the facet's own wing, from -2 to 2.
    const auto turn = [](const Vec<2>& wing) { return std::copysign(1 - wing[0] / norm(wing), wing[1]); };
    const Vec<2> own{{section(facet.corners[(side + 2) % 3])[0], 0}};
    std::array<Vec<2>, 2> outermost{own, own};
    const Shells<3> set = view();
    const Vec<3> middle = 0.5 * (from + to);
    for (ShellWalk<3> walk(set, set.all(), middle, middle, rounding); walk.next();) {
      if (!walk.facet.holds(from, rounding) || !walk.facet.holds(to, rounding)) continue;
      for (const Vec<3>& corner : walk.facet.corners) {
        const Vec<2> wing = section(corner);
        if (norm(wing) <= 2 * rounding) continue;
        if (turn(wing) < turn(outermost[0])) outermost[0] = wing;
        if (turn(wing) > turn(outermost[1])) outermost[1] = wing;
      }
    }
    const auto [low, high] = outermost;
    const bool is_sharp = dot(low, high) > 0 && turn(high) - turn(low) < 2;
    if (!is_sharp && cross(low, high)[0] <= rounding * std::max(norm(low), norm(high))) return std::nullopt;
    const auto wing = [&](const Vec<2>& own_wing) {
      return unit_along(own_wing[0] * facet.inwards[side] + own_wing[1] * facet.normal);
    };
    return Edge{from, to - from, {wing(low), wing(high)}, -1.0 * unit_along(wing(low) + wing(high))};
  }

  void add_ridges() {
    std::set<std::pair<Place, Place>> seen;
    std::vector<Place> ends;
    shell_.ridges.begin = size_of(store_.ridges);
    for (ShellFacet<3>& facet : own_facets()) {
      facet.ridges.begin = size_of(store_.ridges);
      for (int side = 0; side < 3 && covers(facet); ++side) {
        const Place from = std::to_array(facet.corners[side].entries);
        const Place to = std::to_array(facet.corners[(side + 1) % 3].entries);
        if (!seen.insert(std::minmax(from, to)).second) continue;
        const std::optional<Edge> edge = bent_edge(facet, side);
        if (!edge) continue;
        if (kind_ != ShellKind::wall && dot(edge->outward, facet.normal) < 0) {
          peaks_.erase(from);
          peaks_.erase(to);
          continue;
        }
        store_.ridges.push_back({*edge, inside_from(edge->at(0.5), -1.0 * edge->outward), {}});
        ends.insert(ends.end(), {from, to});
      }
      facet.ridges.end = size_of(store_.ridges);
    }
    shell_.ridges.end = size_of(store_.ridges);
    for (std::size_t k = 0; k < ends.size(); ++k)
      store_.ridges[shell_.ridges.begin + k / 2].ends_in_peak[k % 2] = peaks_.contains(ends[k]) ? 1 : 0;
  }

  ShellStore<D>& store_;
  ShellKind kind_;
  Shell shell_;
  double rounding_ = 0;
  std::set<Place> peaks_;
  std::set<const ShellFacet<D>*> covers_nothing_;
};

}  // namespace

template <int D>
Shell ShellStore<D>::add(const std::vector<Vec<D>>& corners, ShellKind kind) {
  return ShellBuilder<D>(*this, kind).build(corners);
}

template <int D>
double distance_to(const Shells<D>& set, const Vec<D>& point, double limit) {
  for (ShellWalk<D> walk(set, set.all(), point, point, limit); walk.next();)
    limit = std::min(limit, norm(walk.facet.height(point) * walk.facet.normal + walk.facet.aside(point)));
  return limit;
}

template <int D>
double first_stop(const Shells<D>& set, const Vec<D>& from, const Vec<D>& to, double rounding) {
  double share = infinity;
  for (ShellWalk<D> walk(set, set.all(), from, to, rounding); walk.next();)
    share = std::min(share, walk.facet.stops(from, to, 0, rounding));
  return share;
}

#define RIPRAP_INSTANTIATE_SHELL_STORE(D)                               \
  template struct ShellStore<D>;                                        \
  template double distance_to(const Shells<D>&, const Vec<D>&, double); \
  template double first_stop(const Shells<D>&, const Vec<D>&, const Vec<D>&, double)
RIPRAP_INSTANTIATE_SHELL_STORE(2);
RIPRAP_INSTANTIATE_SHELL_STORE(3);

}  // namespace riprap
