#include "host/geometry/lattice.hpp"

#include <fmt/format.h>

#include <map>
#include <numbers>

#include "host/geometry/polygon.hpp"
#include "host/geometry/space_lattice.hpp"
#include "host/scene/vectors.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

class PlaneLattice {
 public:
  PlaneLattice(const LatticeSpec& spec, const Period<2>& period, RandomStream random)
      : spec_(spec), period_(period), random_(random) {
    for (const Triple& point : spec.points) box_.include(outline_.emplace_back(to_vec<2>(point)));
    outline_ = checked_polygon(outline_, spec.origin);
    const Vec<2> across = (1 / spec.spacing) * box_.size();
    if ((across[0] + 1) * (across[1] + 1) > 1e7)
      spec.origin.fail("the spacing is too fine; expected at most 1e7 nodes");
    for (int i = 0; i < 2; ++i) {
      if (!wraps(i)) period_.length[i] = 0;
      if (wraps(i) && across[i] < 6)
        spec.origin.fail("a lattice that fills a period needs at least 6 spacings along it");
    }
  }

  // Also gives the length of the Voronoi face across each bond.
  LatticeParts<2> build(std::vector<double>& faces) {
    using Kind = LatticeSpec::Kind;
    if (spec_.kind <= Kind::triangular) place_in_rows();
    if (spec_.kind == Kind::delaunay) place_evenly();
    if (spec_.kind == Kind::poisson_delaunay) place_at_random();
    if (spec_.kind != Kind::square) triangulate();
    if (cells_.empty()) spec_.origin.fail("no cell of the lattice fits inside; shorten the spacing");
    std::vector<Index> numbers(points_.size(), no_index);
    for (const Loop& cell : cells_) {
      for (const Index n : cell) numbers[n] = 0;
    }
    for (std::size_t n = 0; n < points_.size(); ++n) {
      if (numbers[n] == no_index) continue;
      numbers[n] = static_cast<Index>(parts_.nodes.size());
      Vec<2>& node = parts_.nodes.emplace_back(points_[n]);
      if (spec_.roughness) node[1] += spec_.roughness->lift(node[0], 0, node[1]);
    }
    parts_.volumes.resize(parts_.nodes.size());
    for (Loop& cell : cells_) {
      for (Index& n : cell) n = numbers[n];
      add_cell(cell, faces);
    }
    return std::move(parts_);
  }

 private:
  [[nodiscard]] bool wraps(int axis) const { return spec_.wraps[static_cast<std::size_t>(axis)]; }
  [[nodiscard]] bool holds(const Vec<2>& point) const {
    return polygon_holds(outline_, period_.wrap(point)) ||
           distance_to_outline(outline_, period_.wrap(point)) < 1e-9 * spec_.spacing;
  }
  [[nodiscard]] Vec<2> random_point() {
    return box_.low + product(box_.size(), Vec<2>{{random_.unit(), random_.unit()}});
  }

  // The spacing stretches a little to fit a period.
  void place_in_rows() {
    const bool square = spec_.kind == LatticeSpec::Kind::square;
    Vec<2> step{{spec_.spacing, spec_.spacing * (square ? 1 : std::numbers::sqrt3 / 2)}};
    std::array<Index, 2> counts{};
    for (int i = 0; i < 2; ++i) {
      const double repeat = i == 1 && !square ? 2 : 1;
      const double count = wraps(i) ? repeat * std::round(box_.size()[i] / step[i] / repeat)
                                    : std::floor(box_.size()[i] / step[i] * (1 + 1e-9)) + 1;
      if (wraps(i)) step[i] = box_.size()[i] / count;
      counts[static_cast<std::size_t>(i)] = static_cast<Index>(count);
    }
    for (Index y = 0; y < counts[1]; ++y) {
      for (Index x = 0; x < counts[0]; ++x)
        points_.push_back(box_.low +
                          product(step, Vec<2>{{x + (square ? 0 : 0.5 * (y % 2)), static_cast<double>(y)}}));
    }
    if (!square) std::erase_if(points_, [&](const Vec<2>& point) { return !holds(point); });
    for (Index y = 0; square && y + (wraps(1) ? 0 : 1) < counts[1]; ++y) {
      for (Index x = 0; x + (wraps(0) ? 0 : 1) < counts[0]; ++x) {
        const auto at = [&](Index right, Index up) {
          return (y + up) % counts[1] * counts[0] + (x + right) % counts[0];
        };
        const Loop cell{at(0, 0), at(1, 0), at(1, 1), at(0, 1)};
        if (holds(points_[cell[0]] + 0.5 * step) &&
            std::all_of(cell.begin(), cell.end(), [&](Index n) { return holds(points_[n]); }))
          cells_.push_back(cell);
      }
    }
  }

  void place_on_outline() {
    points_ = points_along(outline_, spec_.spacing);
    std::erase_if(points_, [&](const Vec<2>& point) {
      const auto on = [&](int i, const Vec<2>& end) {
        return std::abs(point[i] - end[i]) < 1e-9 * spec_.spacing;
      };
      const auto on_free_side = [&](int i) { return !wraps(i) && (on(i, box_.low) || on(i, box_.high)); };
      return (wraps(0) && (on(0, box_.high) || !on_free_side(1))) ||
             (wraps(1) && (on(1, box_.high) || !on_free_side(0)));
    });
  }

  // Darts that keep their distance, so that no triangle is a sliver and no node slips between two others.
  void place_evenly() {
    place_on_outline();
    const double apart = 0.8 * spec_.spacing;
    std::map<std::pair<double, double>, std::vector<Vec<2>>> taken;
    const auto cell_of = [&](const Vec<2>& point) {
      return std::pair(std::floor((point[0] - box_.low[0]) / apart),
                       std::floor((point[1] - box_.low[1]) / apart));
    };
    const auto take = [&](const Vec<2>& point) {
      for (const Vec<2>& image : images_of(point, apart)) {
        const auto [x, y] = cell_of(image);
        for (const double right : {-1, 0, 1}) {
          for (const double up : {-1, 0, 1}) taken[{x + right, y + up}].push_back(image);
        }
      }
    };
    for (const Vec<2>& point : points_) take(point);
    const auto darts =
        static_cast<Key>(60 * box_.size()[0] * box_.size()[1] / (spec_.spacing * spec_.spacing));
    for (Key dart = 0; dart < darts; ++dart) {
      const Vec<2> point = random_point();
      const std::vector<Vec<2>>& near = taken[cell_of(point)];
      if (std::all_of(near.begin(), near.end(),
                      [&](const Vec<2>& other) { return norm(point - other) >= apart; }) &&
          holds(point))
        take(points_.emplace_back(point));
    }
  }

  // The waits of a Poisson process add up to the area.
  void place_at_random() {
    place_on_outline();
    double room = box_.size()[0] * box_.size()[1] / (spec_.spacing * spec_.spacing);
    while ((room += portable_log(random_.unit())) > 0) {
      if (const Vec<2> point = random_point(); holds(point)) points_.push_back(point);
    }
  }

  // The point itself first.
  [[nodiscard]] Polygon images_of(const Vec<2>& point, double border) const {
    Polygon images{point};
    for (int i = 0; i < 2; ++i) {
      for (std::size_t k = 0, count = images.size(); wraps(i) && k < count; ++k) {
        if (point[i] < box_.low[i] + border) images.push_back(images[k] + box_.size()[i] * unit_vector<2>(i));
        if (point[i] > box_.high[i] - border)
          images.push_back(images[k] - box_.size()[i] * unit_vector<2>(i));
      }
    }
    return images;
  }

  // Of a triangle's images, the one is kept whose lowest node is in the cell.
  void triangulate() {
    Polygon all = points_;
    std::vector<Index> originals;
    for (Index n = 0; n < points_.size(); ++n) originals.push_back(n);
    for (Index n = 0; n < points_.size(); ++n) {
      const Polygon images = images_of(points_[n], 8 * spec_.spacing);
      all.insert(all.end(), images.begin() + 1, images.end());
      originals.resize(all.size(), n);
    }
    for (const Loop& t : delaunay_triangles(all)) {
      const Index lowest = *std::min_element(t.begin(), t.end(),
                                             [&](Index a, Index b) { return originals[a] < originals[b]; });
      const double longest =
          std::max({norm(all[t[0]] - all[t[1]]), norm(all[t[1]] - all[t[2]]), norm(all[t[2]] - all[t[0]])});
      if (lowest < points_.size() && holds((1.0 / 3) * (all[t[0]] + all[t[1]] + all[t[2]])) &&
          (spec_.kind != LatticeSpec::Kind::triangular || longest < 1.4 * spec_.spacing))
        cells_.push_back({originals[t[0]], originals[t[1]], originals[t[2]]});
    }
  }

  Index bond_between(Index a, Index b, std::vector<double>& faces) {
    const auto [entry, is_new] =
        bond_numbers_.try_emplace(std::minmax(a, b), static_cast<Index>(parts_.bonds.size()));
    if (is_new)
      parts_.bonds.push_back(
          {entry->first.first, entry->first.second, 0, is_weighted() ? 0 : spec_.stiffnesses[0], 0, 0, 0, 0});
    faces.resize(parts_.bonds.size());
    return entry->second;
  }

  [[nodiscard]] bool is_weighted() const { return spec_.kind >= LatticeSpec::Kind::delaunay; }

  void add_cell(const Loop& cell, std::vector<double>& faces) {
    const std::size_t n = cell.size();
    const auto arm = [&](std::size_t from, std::size_t to) {
      return period_.nearest_image(parts_.nodes[cell[to % n]] - parts_.nodes[cell[from]]);
    };
    bool obtuse = false;
    for (std::size_t k = 0; k < n; ++k) obtuse = obtuse || dot(arm(k, k + 1), arm(k, k + n - 1)) < 0;
    for (std::size_t k = 0; k < n; ++k) {
      const Index next = cell[(k + 1) % n];
      const Index last = cell[(k + n - 1) % n];
      const Vec<2> first = arm(k, k + 1);
      const Vec<2> second = arm(k, k + n - 1);
      const double lengths = norm(first) * norm(second);
      const Vec<2> rest{{dot(first, second) / lengths, cross(first, second)[0] / lengths}};
      const CornerSpring corner{{cell[k], next, last},
                                {bond_between(cell[k], next, faces), bond_between(cell[k], last, faces)},
                                0,
                                spec_.corner_stiffness * lengths / (is_weighted() ? rest[1] : 1),
                                rest};
      if (corner.stiffness > 0) parts_.corners.push_back(corner);
      if (n == 4) {
        parts_.volumes[cell[k]] += lengths / 4;
        faces[corner.arms[0]] += norm(second) / 2;
        continue;
      }
      const Index facing = bond_between(next, last, faces);
      if (is_weighted()) parts_.bonds[facing].stiffness += spec_.stiffnesses[0] / rest[1];
      const double length = norm(second - first);
      faces[facing] += length * rest[0] / rest[1] / 2;
      // Voronoi cells reach outside an obtuse triangle, whose wide corner takes half of it instead.
      if (obtuse) parts_.volumes[cell[k]] += lengths * rest[1] / (rest[0] < 0 ? 4 : 8);
      for (const Index end : {next, last})
        parts_.volumes[end] += obtuse ? 0 : length * length * rest[0] / rest[1] / 8;
    }
  }

  const LatticeSpec& spec_;
  Period<2> period_;
  RandomStream random_;
  Polygon outline_;
  Box<2> box_;
  Polygon points_;
  std::vector<Loop> cells_;
  std::map<std::pair<Index, Index>, Index> bond_numbers_;
  LatticeParts<2> parts_;
};

}  // namespace

template <int D>
LatticeParts<D> build_lattice(const LatticeSpec& spec, const Period<D>& period, double depth, Key seed,
                              Key stream) {
  LatticeParts<D> parts;
  if constexpr (D == 2) {
    std::vector<double> faces;
    if (spec.is_generated()) parts = PlaneLattice(spec, period, {seed, stream}).build(faces);
    // Four nodes on one circle leave a face of no length, and its bond would break for nothing.
    for (std::size_t b = 0; b < faces.size(); ++b) {
      Bond& bond = parts.bonds[b];
      bond.face =
          std::max(faces[b], norm(period.nearest_image(parts.nodes[bond.b] - parts.nodes[bond.a])) / 10) *
          depth;
    }
  } else {
    if (spec.is_generated()) parts = space_lattice(spec, period, {seed, stream});
  }
  if (!spec.is_generated()) {
    for (const Triple& point : spec.points) parts.nodes.push_back(to_vec<D>(point));
    for (const auto& [a, b] : spec.bonds)
      parts.bonds.push_back(
          {a, b, 0, spec.stiffnesses[parts.bonds.size() % spec.stiffnesses.size()], 0, 0, 0, 0});
  }
  parts.radii.assign(parts.nodes.size(), infinity);
  for (Bond& bond : parts.bonds) {
    const Vec<D> arm = parts.nodes[bond.b] - parts.nodes[bond.a];
    bond.length = norm(period.nearest_image(arm));
    if (!(bond.length > 0) || (!spec.is_generated() && bond.length != norm(arm)))
      spec.origin.fail(fmt::format(
          "the bond of nodes {} and {} has no length, or is longer than half a period", bond.a, bond.b));
    for (const Index end : {bond.a, bond.b})
      parts.radii[end] = spec.radius.value_or(std::min(parts.radii[end], bond.length / 2));
  }
  for (std::size_t n = 0; n < parts.nodes.size(); ++n) {
    if (!is_finite(parts.radii[n])) spec.origin.fail(fmt::format("node {} has no bond", n));
    if (!spec.is_generated()) parts.volumes.push_back(ball_volume<D>(parts.radii[n]));
  }
  for (std::size_t b = 0; b < parts.bonds.size(); ++b) {
    Bond& bond = parts.bonds[b];
    const double radius = std::min(parts.radii[bond.a], parts.radii[bond.b]);
    if (!spec.is_generated()) bond.face = D == 2 ? 2 * radius * depth : ball_volume<2>(radius);
    bond.damping = spec.dampings[b % spec.dampings.size()];
    bond.crack_energy = spec.toughness.value_or(infinity) * (spec.cracks_by_length ? bond.length : bond.face);
    bond.crushes = spec.crushes ? 1 : 0;
  }
  return parts;
}

template LatticeParts<2> build_lattice(const LatticeSpec&, const Period<2>&, double, Key, Key);
template LatticeParts<3> build_lattice(const LatticeSpec&, const Period<3>&, double, Key, Key);

}  // namespace riprap
