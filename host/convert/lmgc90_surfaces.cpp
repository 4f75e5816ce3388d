#include "host/convert/lmgc90_surfaces.hpp"

#include <fmt/format.h>

#include <numbers>

#include "host/geometry/polyhedron.hpp"
#include "host/util/portable_math.hpp"
#include "kernels/bodies/shape.hpp"

namespace riprap::lmgc90 {

namespace {

constexpr std::size_t most_faces_to_join = 5000;

Vec<2> on_circle(int k, int sides) {
  return rotated<2>({{1, 0}}, {{2 * std::numbers::pi * k / sides}});
}

// Two half circles, `half_length` to either side along x.
std::vector<FlatFace> stadium(double half_length, double radius, int sides) {
  std::vector<Vec<3>> corners;
  for (const int end : {1, -1}) {
    for (int k = -sides / 4; k < sides / 4 + (half_length > 0 ? 1 : 0); ++k) {
      const Vec<2> point = (end * radius) * on_circle(k, sides);
      corners.push_back({{point[0] + end * half_length, point[1]}});
    }
  }
  std::vector<FlatFace> faces;
  for (std::size_t k = 0; k < corners.size(); ++k)
    faces.push_back({corners[k], corners[(k + 1) % corners.size()]});
  return faces;
}

// About z. Without its half balls, it is a tube.
std::vector<FlatFace> capsule(double half_length, double radius, bool has_ends) {
  constexpr int sides = 48;
  std::vector<FlatFace> faces;
  for (const FlatFace& side : stadium(half_length, radius, sides)) {
    if (side[0][1] + side[1][1] <= 0 || (!has_ends && side[0][0] * side[1][0] >= 0)) continue;
    for (int k = 0; k < sides; ++k) {
      FlatFace& face = faces.emplace_back();
      for (const auto& [end, step] : {std::pair{0U, 0}, {1U, 0}, {1U, 1}, {0U, 1}}) {
        const Vec<2> around = side[end][1] * on_circle(k + step, sides);
        if (step == 0 || side[end][1] > 1e-9 * radius) face.push_back({{around[0], around[1], side[end][0]}});
      }
    }
  }
  return faces;
}

std::vector<FlatFace> cuboid(const Triple& half) {
  std::vector<FlatFace> faces;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double side : {-1.0, 1.0}) {
      FlatFace& face = faces.emplace_back();
      for (const Vec<2>& sign : {Vec<2>{{-1, -1}}, {{1, -1}}, {{1, 1}}, {{-1, 1}}})
        face.push_back(product(Vec<3>{{half[0], half[1], half[2]}},
                               side * unit_vector<3>(axis) +
                                   (side * sign[0]) * unit_vector<3>((axis + 1) % 3) +
                                   sign[1] * unit_vector<3>((axis + 2) % 3)));
    }
  }
  return faces;
}

// A polygon that is not convex is cut into parts that are.
void add_convex_parts(const Contactor& contactor, int dimension, std::vector<std::vector<FlatFace>>& parts) {
  if (contactor.is_convex) return parts.push_back(faces_of(contactor, dimension));
  const Polygon polygon = single_loop(contactor.faces);
  for (const Loop& loop : convex_parts(polygon)) {
    std::vector<FlatFace>& part = parts.emplace_back();
    for (std::size_t k = 0; k < loop.size(); ++k)
      part.push_back({contactor.faces[loop[k]][0], contactor.faces[loop[(k + 1) % loop.size()]][0]});
  }
}

std::vector<FlatFace> joined_faces(const std::vector<Contactor>& contactors, int dimension,
                                   const Origin& origin) {
  std::vector<FlatFace> all;
  Box<3> box;
  for (const Contactor& contactor : contactors) {
    for (const FlatFace& face : faces_of(contactor, dimension)) {
      for (const Vec<3>& corner : all.emplace_back(face)) box.include(corner);
    }
  }
  // Polyhedra that are not convex are only put side by side, and must not touch.
  if (contactors.size() == 1 || (dimension == 3 && !std::ranges::all_of(contactors, &Contactor::is_convex)))
    return all;
  if (all.size() > most_faces_to_join)
    origin.fail(fmt::format("it has over {} faces to join", most_faces_to_join));
  std::vector<std::vector<FlatFace>> parts;
  for (const Contactor& contactor : contactors) add_convex_parts(contactor, dimension, parts);
  return skin_of(parts, 1e-6 * norm(box.size()));
}

Outline<3> polyhedron_from(const std::vector<FlatFace>& faces, bool is_convex, const Origin& origin) {
  Outline<3> outline;
  std::map<std::array<double, 3>, Index> numbers;
  const auto number_of = [&](const Vec<3>& point) {
    const auto [entry, is_new] =
        numbers.try_emplace(std::to_array(point.entries), static_cast<Index>(numbers.size()));
    if (is_new) outline.points.push_back(point);
    return entry->second;
  };
  for (const FlatFace& face : faces) {
    for (const Vec<3>& corner : face) number_of(corner);
  }
  if (is_convex && outline.points.size() <= most_hull_vertices &&
      std::ranges::all_of(faces, [](const FlatFace& face) { return face.size() <= most_face_corners; }))
    return outline;
  std::vector<Vec<3>> corners;
  for (const FlatFace& face : faces) {
    // From its middle, since several of its corners may lie on one line.
    Vec<3> middle{};
    for (const Vec<3>& corner : face) middle += (1 / static_cast<double>(face.size())) * corner;
    for (std::size_t k = 0; k < (face.size() == 3 ? 1 : face.size()); ++k)
      corners.insert(corners.end(),
                     {face[k], face[(k + 1) % face.size()], face.size() == 3 ? face[2] : middle});
  }
  polyhedron_of(corners, 0, origin);
  std::ranges::transform(corners, std::back_inserter(outline.triangles), number_of);
  return outline;
}

}  // namespace

std::vector<FlatFace> faces_of(const Contactor& contactor, int dimension) {
  if (!contactor.faces.empty()) return contactor.faces;
  const auto [first, second, third] = contactor.sizes;
  std::vector<FlatFace> faces;
  if (contactor.is_slab()) {
    faces = dimension == 2 ? stadium(first, second, 32) : cuboid(contactor.sizes);
  } else if (dimension == 2) {
    faces = stadium(0, first, 256);
  } else {
    faces = contactor.is_ball() ? capsule(0, first, true) : capsule(first, second, !contactor.is_tube());
  }
  for (FlatFace& face : faces) {
    for (Vec<3>& corner : face) corner = contactor.centre + rotation_of<3>(contactor.frame).to_world(corner);
  }
  return faces;
}

template <int D>
Outline<D> outline_of(const std::vector<Contactor>& contactors) {
  const Origin origin{contactors.size() > 1 ? "its cluster" : "its " + contactors[0].kind, ""};
  if (std::ranges::all_of(contactors, &Contactor::is_ball)) {
    if (contactors.size() > 1000) origin.fail("it has over 1000 balls");
    Outline<D> clump;
    for (const Contactor& ball : contactors) {
      std::copy_n(ball.centre.entries, D, clump.points.emplace_back().entries);
      clump.radii.push_back(ball.sizes[0]);
    }
    return clump;
  }
  if constexpr (D == 2) {
    const Polygon polygon = single_loop(joined_faces(contactors, D, origin));
    if (polygon.empty()) origin.fail("its parts lie apart, or around a hole");
    return {polygon};
  } else {
    if (std::ranges::any_of(contactors, [](const Contactor& part) { return part.faces.empty(); }))
      origin.fail("in 3D, a grain is all spheres or all polyhedra");
    return polyhedron_from(joined_faces(contactors, D, origin),
                           contactors.size() == 1 && contactors[0].is_convex, origin);
  }
}

template Outline<2> outline_of(const std::vector<Contactor>&);
template Outline<3> outline_of(const std::vector<Contactor>&);

}  // namespace riprap::lmgc90
