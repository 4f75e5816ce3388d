// Shaped grains, walls of facets and meshes where they stand, for frames and pictures.
#pragma once

#include <numbers>

#include "host/measures/snapshot.hpp"
#include "host/util/portable_math.hpp"

namespace riprap {

// Calls ball(centre, radius) for each of its balls, and face(corners) for a polygon or for each face of a
// polyhedron.
template <int D, class Ball, class Face>
void each_piece(const State<D>& state, const Grain<D>& grain, const Ball& ball, const Face& face) {
  if (!state.shapes.library) return ball(grain.position, grain.radius);
  const ShapeLibrary<D>& library = *state.shapes.library;
  const Form<D>& form = state.shapes.forms[grain.id];
  const Outline<D>& outline = library.outlines[form.shape];
  const Rotation<D> rotation = rotation_of<D>(form.orientation);
  std::vector<Vec<D>> corners;
  const auto placed = [&](const Vec<D>& own) {
    return grain.position + grain.radius * rotation.to_world(own);
  };
  for (std::size_t s = 0; s < outline.radii.size(); ++s)
    ball(placed(outline.points[s]), grain.radius * outline.radii[s]);
  if (!outline.radii.empty()) return;
  if (D == 2) {
    for (const Vec<D>& point : outline.points) corners.push_back(placed(point));
    return face(corners);
  }
  for (const Index corner : outline.triangles) {
    corners.push_back(placed(outline.points[corner]));
    if (corners.size() == 3) face(std::exchange(corners, {}));
  }
  if (!outline.triangles.empty()) return;
  const Range faces = library.parts[library.shapes[form.shape].parts.begin].faces;
  for (Index f = faces.begin; f < faces.end; ++f) {
    corners.clear();
    for (Index k = library.faces[f].corners.begin; k < library.faces[f].corners.end; ++k)
      corners.push_back(placed(library.vertices[library.corners[k]]));
    face(corners);
  }
}

// Calls face(corners) for each of its facets, for strips of a cylinder, or for the part of a plane that
// bounds the sample.
template <int D, class Face>
void each_wall_face(const Snapshot<D>& snapshot, std::size_t w, const Face& face) {
  const WallState<D>& wall = snapshot.walls[w];
  if (wall.is_absent) return;
  if (wall.radius != 0) {
    constexpr int sides = 48;
    const Box<D>& bounds = snapshot.enclosure.bounds;
    const Vec<D> radial = -wall.radius * wall.surface().normal_at(wall.point);
    const auto rim = [&](int k, double end) {
      const Spin<D> about = D == 2 ? filled<spin_size<D>>(1)
                                   : to_vec<spin_size<D>>({wall.axis[0], wall.axis[1], wall.axis[D - 1]});
      return wall.point + rotated(radial, (2 * std::numbers::pi * k / sides) * about) +
             (end * bounds.support(end * wall.axis) - dot(wall.point, wall.axis)) * wall.axis;
    };
    for (int k = 0; k < sides; ++k)
      face(D == 2 ? std::vector{rim(k, 1), rim(k + 1, 1)}
                  : std::vector{rim(k, -1), rim(k + 1, -1), rim(k + 1, 1), rim(k, 1)});
    return;
  }
  if (wall.is_plane()) {
    if (snapshot.enclosure.wall_outlines[w].size() >= D) face(snapshot.enclosure.wall_outlines[w]);
    return;
  }
  const Rotation<D> rotation = rotation_of<D>(wall.orientation);
  std::vector<Vec<D>> corners;
  for (const Vec<D>& corner : snapshot.state.shapes.library->wall_corners[w]) {
    corners.push_back(wall.point + rotation.to_world(corner));
    if (corners.size() < D) continue;
    // A wall that slides along a period would leave the picture.
    Vec<D> middle{};
    for (const Vec<D>& own : corners) middle += (1.0 / D) * own;
    for (Vec<D>& own : corners) own += snapshot.state.cell.period.wrap(middle) - middle;
    face(std::exchange(corners, {}));
  }
}

// The whole periods that bring a place on a meshed body back into the cell along which it has slid.
template <int D>
Vec<D> way_into_cell(const Snapshot<D>& snapshot, std::size_t body, const Vec<D>& place) {
  const auto& meshes = snapshot.model.scene.meshes;
  const Period<D>& period = snapshot.state.cell.period;
  Vec<D> way{};
  for (int i = 0; i < D && body < meshes.size(); ++i) {
    if (meshes[body].periodic[static_cast<std::size_t>(i)])
      way[i] -= period.length[i] * std::floor((place[i] - period.low[i]) / period.length[i]);
  }
  return way;
}

// Of an element or a face.
template <int D, class Piece>
Vec<D> middle_of(const Piece& piece, const std::vector<NodeFields<D>>& nodes) {
  Vec<D> middle{};
  for (Index c = 0; c < piece.corners; ++c) middle += (1.0 / piece.corners) * nodes[piece.nodes[c]].position;
  return middle;
}

// From a to the image of b, so that a contact across a period stays short.
template <int D>
std::array<Vec<D>, 2> line_of(const Snapshot<D>& snapshot, const ContactPoint<D>& contact) {
  const std::size_t first_mesh = snapshot.state.grains.size() + snapshot.state.walls.size();
  Vec<D> from = contact.point - contact.levers[0];
  if (contact.a >= first_mesh) from += way_into_cell(snapshot, contact.a - first_mesh, from);
  return {from, from - contact.branch()};
}

}  // namespace riprap
