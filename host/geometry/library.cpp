#include "host/geometry/library.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>

#include "host/scene/vectors.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

namespace {

template <class T>
Index count_of(const std::vector<T>& items) {
  return static_cast<Index>(items.size());
}

// The upper Cholesky factor of the inertia over the mass, and its inverse.
template <int D>
void set_inertia(const MassMoments<D>& moments, RigidShape<D>& shape) {
  constexpr int n = spin_size<D>;
  double trace = 0;
  for (int i = 0; i < D; ++i) trace += moments.second[i * D + i];
  Inertia<D>& u = shape.to_rim;
  double off_isotropic = 0;
  for (int i = 0; i < n; ++i) {
    for (int j = i; j < n; ++j) {
      double entry = ((i == j ? trace : 0) - (D == 3 ? moments.second[i * D + j] : 0)) / moments.volume;
      for (int k = 0; k < i; ++k) entry -= u[k * n + i] * u[k * n + j];
      u[i * n + j] = i == j ? std::sqrt(entry) : entry / u[i * n + i];
      off_isotropic += std::abs(u[i * n + j] - (i == j ? u[0] : 0));
    }
  }
  for (int j = 0; j < n; ++j) {
    for (int i = j; i >= 0; --i) {
      double entry = i == j ? 1 : 0;
      for (int k = i + 1; k <= j; ++k) entry -= u[i * n + k] * shape.from_rim[k * n + j];
      shape.from_rim[i * n + j] = entry / u[i * n + i];
    }
  }
  shape.is_isotropic = off_isotropic < 1e-14 ? 1 : 0;
  shape.volume = moments.volume;
}

// Six points, exact for polynomials of degree four (Strang and Fix).
void add_triangle_points(const std::array<Vec<2>, 3>& corners, std::vector<DragPoint>& points) {
  const double area = cross(corners[1] - corners[0], corners[2] - corners[0])[0] / 2;
  for (const auto& [near, weight] :
       {std::pair(0.445948490915965, 0.223381589678011), std::pair(0.091576213509771, 0.109951743655322)}) {
    for (const Vec<2>& corner : corners)
      points.push_back(
          {near * (corners[0] + corners[1] + corners[2]) + (1 - 3 * near) * corner, weight * area});
  }
}

}  // namespace

template <int D>
ShapeLibrary<D>::ShapeLibrary() {
  add_shape({{{}}, {1}});
  add_shape({{{}}, {1}});
  shapes[node_shape].drag_points = {count_of(drag_points), count_of(drag_points) + 1};
  drag_points.push_back({{}, 1});
}

template <int D>
ConvexPart<D>& ShapeLibrary<D>::add_part(const std::vector<Vec<D>>& points, const std::vector<Loop>& loops) {
  const Index first = count_of(vertices);
  ConvexPart<D> part{{},
                     0,
                     {first, first + count_of(points)},
                     {count_of(faces), count_of(faces) + count_of(loops)},
                     {count_of(edges)}};
  vertices.insert(vertices.end(), points.begin(), points.end());
  for (const Vec<D>& point : points) part.centre += (1 / static_cast<double>(points.size())) * point;
  for (const Vec<D>& point : points) part.radius = std::max(part.radius, norm(point - part.centre));
  std::map<std::pair<Index, Index>, Index> edge_numbers;
  for (const Loop& loop : loops) {
    Vec<D> normal{};
    if constexpr (D == 2) {
      normal = cross(Vec<1>{{-1}}, points[loop[1]] - points[loop[0]]);
    } else {
      normal = doubled_area(points, loop);
    }
    normal = (1 / norm(normal)) * normal;
    faces.push_back(
        {normal, dot(normal, points[loop[0]]), {count_of(corners), count_of(corners) + count_of(loop)}, 0});
    for (std::size_t k = 0; k < loop.size(); ++k) {
      corners.push_back(first + loop[k]);
      const Index next = loop[(k + 1) % loop.size()];
      const auto off_edge = [&](Index v) {
        return norm(cross(points[next] - points[loop[k]], points[v] - points[next]));
      };
      const Index wing = first + *std::max_element(loop.begin(), loop.end(), [&](Index a, Index b) {
                           return off_edge(a) < off_edge(b);
                         });
      const auto [entry, is_new] = edge_numbers.try_emplace(std::minmax(loop[k], next), count_of(edges));
      if (is_new) edges.push_back({{first + loop[k], first + next}, {wing, wing}});
      edges[entry->second].wings[1] = wing;
    }
  }
  part.edges.end = count_of(edges);
  return parts.emplace_back(part);
}

template <int D>
void ShapeLibrary<D>::add_drag_points(const Outline<D>& unit, RigidShape<D>& shape) {
  shape.drag_points.begin = count_of(drag_points);
  if constexpr (D == 2) {
    for (Index p = shape.parts.begin; p < shape.parts.end; ++p) {
      const ConvexPart<2>& part = parts[p];
      for (Index f = part.faces.begin; f < part.faces.end; ++f) {
        const Index* ends = &corners[faces[f].corners.begin];
        add_triangle_points({part.centre, vertices[ends[0]], vertices[ends[1]]}, drag_points);
      }
      // Two rings, at Gauss's points in the area.
      for (int k = 0; k < 12 && !unit.radii.empty(); ++k) {
        const double radius = part.radius * std::sqrt(0.5 + (k % 2 - 0.5) * std::numbers::inv_sqrt3);
        const Vec<2> point = part.centre + rotated<2>({{radius, 0}}, {{k * std::numbers::pi / 6}});
        const auto covers = std::count_if(
            &parts[shape.parts.begin], parts.data() + shape.parts.end,
            [&](const ConvexPart<2>& other) { return norm(point - other.centre) < other.radius; });
        drag_points.push_back({point, part.radius * part.radius / static_cast<double>(covers)});
      }
    }
  }
  shape.drag_points.end = count_of(drag_points);
  double total = 0;
  for (Index k = shape.drag_points.begin; k < shape.drag_points.end; ++k) total += drag_points[k].share;
  for (Index k = shape.drag_points.begin; k < shape.drag_points.end; ++k) drag_points[k].share /= total;
}

template <int D>
Index ShapeLibrary<D>::add_shape(Outline<D> unit) {
  RigidShape<D> shape{};
  shape.parts.begin = count_of(parts);
  if (!unit.radii.empty()) {
    for (std::size_t s = 0; s < unit.radii.size(); ++s)
      parts.push_back({unit.points[s], unit.radii[s], {}, {}, {}});
  } else if constexpr (D == 2) {
    for (const Loop& loop : convex_parts(unit.points)) {
      std::vector<Vec<2>> points;
      std::vector<Loop> sides;
      for (Index k = 0; k < loop.size(); ++k) {
        points.push_back(unit.points[loop[k]]);
        sides.push_back({k, (k + 1) % count_of(loop)});
      }
      const Index first = add_part(points, sides).faces.begin;
      for (Index k = 0; k < loop.size(); ++k)
        faces[first + k].is_inner = (loop[k] + 1) % unit.points.size() != loop[sides[k][1]] ? 1 : 0;
    }
  } else if (unit.triangles.empty()) {
    add_part(unit.points, convex_hull(unit.points));
  }
  shape.parts.end = count_of(parts);
  const bool is_convex = shape.parts.end - shape.parts.begin == 1;
  shape.law_radius = is_convex ? parts.back().radius : 1;
  set_inertia(moments_of(unit), shape);
  add_drag_points(unit, shape);
  shapes.push_back(shape);
  outlines.push_back(std::move(unit));
  const Index added = count_of(shapes) - 1;
  shape_shells.push_back(
      shells.add(facet_corners(added), is_convex ? ShellKind::convex_shape : ShellKind::shape));
  return added;
}

template <int D>
std::vector<Vec<D>> ShapeLibrary<D>::facet_corners(Index shape) const {
  const Outline<D>& outline = outlines[shape];
  std::vector<Vec<D>> found;
  if (!outline.radii.empty()) return found;
  for (std::size_t k = 0; k < outline.points.size() && D == 2; ++k)
    found.insert(found.end(), {outline.points[k], outline.points[(k + 1) % outline.points.size()]});
  for (const Index corner : outline.triangles) found.push_back(outline.points[corner]);
  const Range own = found.empty() ? parts[shapes[shape].parts.begin].faces : Range{};
  for (Index f = own.begin; f < own.end; ++f) {
    const Range loop = faces[f].corners;
    for (Index k = loop.begin + 2; k < loop.end; ++k)
      found.insert(found.end(),
                   {vertices[corners[loop.begin]], vertices[corners[k - 1]], vertices[corners[k]]});
  }
  return found;
}

template <int D>
void ShapeLibrary<D>::add_wall(std::vector<Vec<D>> facet_corners) {
  wall_shells.push_back(shells.add(facet_corners, ShellKind::wall));
  wall_corners.push_back(std::move(facet_corners));
}

template <int D>
double ShapeLibrary<D>::volume_of(Index shape, double radius) const {
  return shapes[shape].volume * ball_volume<D>(radius) / ball_volume<D>(1);
}

template <int D>
bool ShapeLibrary<D>::meets_wall(Index wall, const Orientation<D>& orientation, const Vec<D>& centre,
                                 double radius, const Period<D>& period) const {
  const Rotation<D> rotation = rotation_of<D>(orientation);
  Shells<D> set = shells.view(wall_shells[wall]);
  set.rotations = &rotation;
  set.periods = period.length;
  return distance_to(set, centre, radius) < radius;
}

template struct ShapeLibrary<2>;
template struct ShapeLibrary<3>;

}  // namespace riprap
