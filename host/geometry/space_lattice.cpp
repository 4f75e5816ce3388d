#include "host/geometry/space_lattice.hpp"

#include <map>

#include "host/geometry/qhull.hpp"
#include "host/scene/vectors.hpp"

namespace riprap {

namespace {

// Darts that keep their distance. Corners, edges and faces are thrown first, so that the surface is whole.
class Darts {
 public:
  Darts(const LatticeSpec& spec, const Box<3>& box, const Period<3>& period, RandomStream random)
      : box_(box), period_(period), apart_(0.8 * spec.spacing), random_(random) {
    for (int i = 0; i < 3; ++i) counts_[i] = std::max(static_cast<int>(box.size()[i] / apart_), 1);
    cells_.resize(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2]);
    for (int free_axes = 0; free_axes <= 3; ++free_axes) {
      for (int part = 0; part < 27; ++part) throw_at({part % 3, part / 3 % 3, part / 9}, free_axes);
    }
  }

  std::vector<Vec<3>> points;

 private:
  static constexpr int anywhere = 2;  // along an axis; 0 and 1 are its two ends

  void throw_at(const std::array<int, 3>& sides, int free_axes) {
    if (std::ranges::count(sides, anywhere) != free_axes) return;
    double darts = free_axes > 0 ? 40 : 1;
    for (int i = 0; i < 3; ++i) {
      const int side = sides[static_cast<std::size_t>(i)];
      if (side != anywhere && period_.repeats(i)) return;
      if (side == anywhere) darts *= counts_[i];
    }
    for (Key dart = 0; dart < static_cast<Key>(darts); ++dart) {
      Vec<3> point{};
      for (int i = 0; i < 3; ++i) {
        const int side = sides[static_cast<std::size_t>(i)];
        point[i] = side == anywhere ? box_.low[i] + box_.size()[i] * random_.unit()
                                    : (side == 0 ? box_.low : box_.high)[i];
      }
      if (!is_clear(point)) continue;
      cell_at(point, 13).push_back(point);
      points.push_back(point);
    }
  }

  // One of the 27 around the point's own, which is the thirteenth.
  std::vector<Vec<3>>& cell_at(const Vec<3>& point, int neighbour) {
    std::size_t index = 0;
    for (int i = 0; i < 3; ++i, neighbour /= 3) {
      const int own =
          std::min(static_cast<int>((point[i] - box_.low[i]) / box_.size()[i] * counts_[i]), counts_[i] - 1);
      index = index * counts_[i] + (own + neighbour % 3 - 1 + counts_[i]) % counts_[i];
    }
    return cells_[index];
  }

  bool is_clear(const Vec<3>& point) {
    for (int k = 0; k < 27; ++k) {
      for (const Vec<3>& other : cell_at(point, (13 + k) % 27)) {
        if (norm(period_.nearest_image(point - other)) < apart_) return false;
      }
    }
    return true;
  }

  Box<3> box_;
  Period<3> period_;
  double apart_;
  RandomStream random_;
  int counts_[3]{};
  std::vector<std::vector<Vec<3>>> cells_;
};

// Of a tetrahedron's images, the one is kept whose lowest node is in the cell.
std::vector<Loop> periodic_tetrahedra(const std::vector<Vec<3>>& points, const Box<3>& box,
                                      const Period<3>& period, double border) {
  std::vector<Vec<3>> all = points;
  std::vector<Index> originals;
  for (Index n = 0; n < points.size(); ++n) originals.push_back(n);
  for (int i = 0; i < 3; ++i) {
    for (std::size_t k = 0, count = all.size(); period.repeats(i) && k < count; ++k) {
      if (all[k][i] < box.low[i] + border) all.push_back(all[k] + period.length[i] * unit_vector<3>(i));
      if (all[k][i] > box.high[i] - border) all.push_back(all[k] - period.length[i] * unit_vector<3>(i));
      originals.resize(all.size(), Index{originals[k]});
    }
  }
  std::vector<Loop> kept;
  for (const Loop& cell : delaunay_tetrahedra(all)) {
    if (std::ranges::min(cell, {}, [&](Index n) { return originals[n]; }) < points.size())
      kept.push_back({originals[cell[0]], originals[cell[1]], originals[cell[2]], originals[cell[3]]});
  }
  return kept;
}

}  // namespace

LatticeParts<3> space_lattice(const LatticeSpec& spec, Period<3> period, RandomStream random) {
  const Box<3> box{to_vec<3>(spec.points[0]), to_vec<3>(spec.points[1])};
  const Vec<3> across = (1 / spec.spacing) * box.size();
  if ((across[0] + 1) * (across[1] + 1) * (across[2] + 1) > 2e6)
    spec.origin.fail("the spacing is too fine; expected at most 2e6 nodes");
  for (int i = 0; i < 3; ++i) {
    if (!spec.wraps[static_cast<std::size_t>(i)]) period.length[i] = 0;
    if (period.repeats(i) && across[i] < 5 * (1 - 1e-9))
      spec.origin.fail("a lattice that fills a period needs at least 5 spacings along it");
    if (across[i] < 1) spec.origin.fail("no cell of the lattice fits inside; shorten the spacing");
  }
  LatticeParts<3> parts;
  parts.nodes = Darts(spec, box, period, random).points;
  const std::vector<Loop> cells = periodic_tetrahedra(parts.nodes, box, period, 4 * spec.spacing);
  for (Vec<3>& node : parts.nodes)
    node[2] += spec.roughness ? spec.roughness->lift(node[0], node[1], node[2]) : 0;

  // Each tetrahedron is shared evenly among its corners, and among its edges.
  const auto arm = [&](Index from, Index to) {
    return period.nearest_image(parts.nodes[to] - parts.nodes[from]);
  };
  parts.volumes.resize(parts.nodes.size());
  std::map<std::pair<Index, Index>, double> edges;
  for (const Loop& cell : cells) {
    const double volume =
        std::abs(dot(cross(arm(cell[0], cell[1]), arm(cell[0], cell[2])), arm(cell[0], cell[3]))) / 6;
    for (std::size_t k = 0; k < 4; ++k) {
      parts.volumes[cell[k]] += volume / 4;
      for (std::size_t other = 0; other < k; ++other) edges[std::minmax(cell[k], cell[other])] += volume / 6;
    }
  }
  for (const auto& [ends, volume] : edges) {
    const double length = norm(arm(ends.first, ends.second));
    // That volume is of two pyramids on the face.
    const double face = 3 * volume / length;
    if (face > 0.01 * spec.spacing * spec.spacing)
      parts.bonds.push_back({ends.first, ends.second, 0, spec.stiffnesses[0] * face / (length * spec.spacing),
                             0, 0, 0, 0, face});
  }
  return parts;
}

}  // namespace riprap
