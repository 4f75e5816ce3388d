#include "host/geometry/crack_search.hpp"

#include <algorithm>

#include "host/algebra/sparse.hpp"
#include "host/mesh/node_sets.hpp"
#include "kernels/fem/stiffness.hpp"

namespace riprap {

namespace {

SolidMaterial law_of_sheet(const BrittleSheet& sheet) {
  Material material;
  material.young_modulus = sheet.young_modulus;
  material.poisson_ratio = sheet.poisson_ratio;
  ElementOptions options;
  options.plane_stress = true;
  return solid_material(material, options).as_plane_strain();
}

// Linear triangles in plane stress. A piece takes the share of each triangle that lies in it, so a crack is
// straight whatever the mesh.
class CrackSearch {
 public:
  CrackSearch(const Polygon& floe, const std::vector<PointLoad>& loads, const BrittleSheet& sheet)
      : floe_(floe),
        loads_(loads),
        sheet_(sheet),
        law_(law_of_sheet(sheet)),
        spacing_(std::sqrt(polygon_area(floe) / 100)) {
    for (const Vec<2>& point : floe) box_.include(point);
    mesh();
    exact::Vector forces = exact::Vector::Zero(size());
    for (const PointLoad& load : loads) add_force(triangle_at(load.point), load.point, load.force, forces);
    const exact::Vector moved = respond(std::vector<double>(triangles_.size(), 1), {}, forces).second;
    for (Triangle& triangle : triangles_)
      triangle.stress =
          law_.elastic_stress(triangle_strain(triangle.point, triangle.nodes.data(), moved.data()));
  }

  [[nodiscard]] Crack worst() const {
    // Solving for each would cost more than many steps, so they are ranked by their tractions first.
    std::vector<Candidate> candidates = all_candidates();
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](const Candidate& a, const Candidate& b) { return a.rank > b.rank; });
    candidates.resize(std::min<std::size_t>(candidates.size(), 16));
    Crack best;
    for (Candidate& candidate : candidates) {
      Crack& crack = candidate.crack;
      crack.overload =
          (release(crack.pieces[0]) + release(crack.pieces[1])) / (sheet_.toughness * crack.length);
      if (crack.overload > best.overload) best = crack;
    }
    return best;
  }

 private:
  struct Triangle {
    Loop nodes;
    GaussPoint<2> point;  // its volume is the area
    Vec<2> centre;
    Tensor<2> stress{};
  };

  struct Candidate {
    Crack crack;
    double rank;
  };

  [[nodiscard]] exact::Ix size() const { return 2 * std::ssize(nodes_); }
  static exact::Ix unknown(const Triangle& triangle, std::size_t k) {
    return static_cast<exact::Ix>(2 * std::size_t{triangle.nodes[k / 2]} + k % 2);
  }
  static double weight_of(const Triangle& triangle, std::size_t corner, const Vec<2>& point) {
    return 1.0 / 3 + dot(triangle.point.gradients[corner], point - triangle.centre);
  }

  void mesh() {
    nodes_ = points_along(floe_, spacing_);
    const Vec<2> counts = (1 / spacing_) * box_.size();
    for (int row = 0; row < counts[1]; ++row) {
      for (int column = 0; column < counts[0]; ++column) {
        const Vec<2> point =
            box_.low + spacing_ * Vec<2>{{column + 0.5 * (row % 2), static_cast<double>(row)}};
        if (polygon_holds(floe_, point) && distance_to_outline(floe_, point) > 0.6 * spacing_)
          nodes_.push_back(point);
      }
    }
    Mesh plane;
    for (const Vec<2>& node : nodes_) plane.nodes.push_back({{node[0], node[1], 0}});
    for (const Loop& t : delaunay_triangles(nodes_)) {
      const Triangle triangle{t, quadrature_of<2>(plane, {{t[0], t[1], t[2]}, 3}).points[0],
                              (1.0 / 3) * (nodes_[t[0]] + nodes_[t[1]] + nodes_[t[2]])};
      if (polygon_holds(floe_, triangle.centre)) triangles_.push_back(triangle);
    }
  }

  // The one that the point is deepest in.
  [[nodiscard]] const Triangle& triangle_at(const Vec<2>& point) const {
    const auto depth = [&](const Triangle& t) {
      return std::min({weight_of(t, 0, point), weight_of(t, 1, point), weight_of(t, 2, point)});
    };
    const Triangle* best = triangles_.data();
    double deepest = -infinity;
    for (const Triangle& triangle : triangles_) {
      if (depth(triangle) <= deepest) continue;
      best = &triangle;
      deepest = depth(triangle);
      if (deepest >= 0) break;
    }
    return *best;
  }

  static void add_force(const Triangle& triangle, const Vec<2>& point, const Vec<2>& force,
                        exact::Vector& forces) {
    for (std::size_t k = 0; k < 6; ++k)
      forces[unknown(triangle, k)] += weight_of(triangle, k / 2, point) * force.entries[k % 2];
  }

  // The strain energy and the displacements. A little mass takes up what the forces leave unbalanced, as the
  // body's acceleration does.
  [[nodiscard]] std::pair<double, exact::Vector> respond(const std::vector<double>& shares,
                                                         const Polygon& held,
                                                         const exact::Vector& forces) const {
    exact::Entries elastic;
    exact::Entries supports;
    const double mass = 1e-5 * sheet_.young_modulus / dot(box_.size(), box_.size());
    for (exact::Ix k = 0; k < size(); ++k) supports.emplace_back(k, k, 1e-6 * mass * spacing_ * spacing_);
    for (std::size_t t = 0; t < triangles_.size(); ++t) {
      const Triangle& triangle = triangles_[t];
      for (std::size_t i = 0; i < 6 && shares[t] > 0; ++i) {
        supports.emplace_back(unknown(triangle, i), unknown(triangle, i),
                              mass * shares[t] * triangle.point.volume / 3);
        const CornerValues<2> row = elastic_row<2>({&triangle.point, 1, false}, static_cast<Index>(i / 2),
                                                   static_cast<int>(i % 2), shares[t], law_);
        for (std::size_t j = 0; j < 6; ++j)
          elastic.emplace_back(unknown(triangle, i), unknown(triangle, j), row.at[j / 2].entries[j % 2]);
      }
    }
    for (const Vec<2>& point : held) {
      const Triangle& triangle = triangle_at(point);
      for (std::size_t i = 0; i < 6; ++i) {
        for (std::size_t j = i % 2; j < 6; j += 2)
          supports.emplace_back(unknown(triangle, i), unknown(triangle, j),
                                1e3 * sheet_.young_modulus * weight_of(triangle, i / 2, point) *
                                    weight_of(triangle, j / 2, point));
      }
    }
    const exact::Sparse stiffness = exact::sparse_from(size(), size(), elastic);
    exact::Vector moved =
        exact::Cholesky(stiffness + exact::sparse_from(size(), size(), supports)).solve(forces);
    const double energy = moved.dot(stiffness * moved) / 2;
    return {energy, std::move(moved)};
  }

  // Calls use(triangle, point, force) along a piece's last side, which is the crack.
  template <class Use>
  void each_pull(const Polygon& piece, const Use& use) const {
    const Vec<2> along = piece.front() - piece.back();
    const int count = static_cast<int>(2 * norm(along) / spacing_) + 2;
    const Vec<2> area = cross(Vec<1>{{-1.0 / count}}, along);
    for (int k = 0; k < count; ++k) {
      const Vec<2> point = piece.back() + ((k + 0.5) / count) * along;
      const Triangle& triangle = triangle_at(point);
      const Vec<2> force = applied<2>(triangle.stress, area);
      if (dot(force, area) > 0) use(triangle, point, force);
    }
  }

  [[nodiscard]] double release(const Polygon& piece) const {
    std::vector<double> shares;
    for (const Triangle& triangle : triangles_) {
      // At the centres of 36 equal parts.
      int inside = 0;
      for (int u = 0; u < 6; ++u) {
        for (int v = 0; v < 6; ++v) {
          const Vec<2> at =
              u + v < 6 ? Vec<2>{{u + 1.0 / 3, v + 1.0 / 3}} : Vec<2>{{17.0 / 3 - u, 17.0 / 3 - v}};
          const Vec<2>& corner = nodes_[triangle.nodes[0]];
          inside += polygon_holds(piece, corner + (at[0] / 6) * (nodes_[triangle.nodes[1]] - corner) +
                                             (at[1] / 6) * (nodes_[triangle.nodes[2]] - corner))
                        ? 1
                        : 0;
        }
      }
      shares.push_back(inside / 36.0);
    }
    exact::Vector forces = exact::Vector::Zero(size());
    each_pull(piece, [&](const Triangle& triangle, const Vec<2>& point, const Vec<2>& force) {
      add_force(triangle, point, force, forces);
      double& share = shares[static_cast<std::size_t>(&triangle - triangles_.data())];
      share = std::max(share, 1.0 / 36);
    });
    Polygon held;
    for (const PointLoad& load : loads_) {
      const Triangle& triangle = triangle_at(load.point);
      if (shares[static_cast<std::size_t>(&triangle - triangles_.data())] > 0 &&
          polygon_holds(piece, load.point + 1e-3 * (triangle.centre - load.point)))
        held.push_back(load.point);
    }
    return respond(shares, held, forces).first;
  }

  [[nodiscard]] std::vector<Candidate> all_candidates() const {
    double perimeter = 0;
    for (std::size_t k = 0; k < floe_.size(); ++k)
      perimeter += norm(floe_[(k + 1) % floe_.size()] - floe_[k]);
    const Polygon rim = points_along(floe_, perimeter / 36);
    const auto count = std::ssize(rim);
    const std::ptrdiff_t stride = count / 64 + 1;
    std::vector<Candidate> candidates;
    for (std::ptrdiff_t i = 0; i < count; i += stride) {
      for (std::ptrdiff_t j = i + 2 * stride; j < count; j += stride) {
        Crack crack{{Polygon(rim.begin() + i, rim.begin() + j + 1), Polygon(rim.begin() + j, rim.end())}};
        crack.pieces[1].insert(crack.pieces[1].end(), rim.begin(), rim.begin() + i + 1);
        const Vec<2> from = crack.pieces[0].front();
        const Vec<2> along = crack.pieces[0].back() - from;
        const double area = std::min(polygon_area(crack.pieces[0]), polygon_area(crack.pieces[1]));
        // A piece under a few triangles large is beyond this mesh.
        bool fits = area >= std::max(sheet_.smallest_area, 4 * spacing_ * spacing_) &&
                    polygon_holds(floe_, from + 0.5 * along);
        for (std::size_t k = 0; k < floe_.size() && fits; ++k)
          fits = !segments_meet(from + 1e-4 * along, from + (1 - 1e-4) * along, floe_[k],
                                floe_[(k + 1) % floe_.size()]);
        if (!fits || distance_to_outline(floe_, from + 0.5 * along) < 1e-3 * spacing_) continue;
        crack.length = norm(along);
        double pull = 0;
        each_pull(crack.pieces[0],
                  [&](const Triangle&, const Vec<2>&, const Vec<2>& force) { pull += norm(force); });
        if (pull > 0) candidates.push_back({crack, pull * pull / crack.length});
      }
    }
    return candidates;
  }

  const Polygon& floe_;
  const std::vector<PointLoad>& loads_;
  const BrittleSheet& sheet_;
  SolidMaterial law_;
  double spacing_;
  Box<2> box_;
  Polygon nodes_;
  std::vector<Triangle> triangles_;
};

}  // namespace

Crack worst_crack(const Polygon& floe, const std::vector<PointLoad>& loads, const BrittleSheet& sheet) {
  return polygon_area(floe) < 2 * sheet.smallest_area ? Crack{} : CrackSearch(floe, loads, sheet).worst();
}

}  // namespace riprap
