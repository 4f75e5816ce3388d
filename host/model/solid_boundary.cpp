// A shape's node sets and the surface that can touch.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/mesh/node_sets.hpp"
#include "host/model/model.hpp"
#include "host/model/reference_mesh.hpp"
#include "host/model/solid_edges.hpp"

namespace riprap {

namespace {

// The operator between them is dense, and is inverted.
constexpr std::size_t most_surface_unknowns = 8000;
constexpr double most_half_balls = 1e6;

// A place on a face: which of its facets, and the weights of that facet's corners.
template <int D>
struct Spot {
  Index facet;
  Vec<D> weights;
};

// Evenly spread, about a diameter apart, and at least one.
template <int D>
std::vector<Spot<D>> spots_on(const Mesh& mesh, const MeshFace& face, double radius, const Origin& origin) {
  const auto along = [&](Index corner) {
    const double count =
        std::round(norm(mesh.node<D>(face.nodes[corner]) - mesh.node<D>(face.nodes[0])) / (2 * radius));
    if (count > 1000) origin.fail("the half-balls are too small: over 1000 would lie along one edge");
    return std::max(static_cast<int>(count), 1);
  };
  std::vector<Spot<D>> spots;
  const int columns = along(1);
  const int rows = D == 2 ? 1 : along(face.corners - 1);
  for (int k = 0; k < columns * rows; ++k) {
    const double offset = face.corners == 3 ? 1.0 / 3 : 0.5;
    const double u = (k % columns + offset) / columns;
    const int row = k / columns;
    const double v = (row + offset) / rows;
    if constexpr (D == 2) {
      spots.push_back({0, {{1 - u, u}}});
    } else if (face.corners == 3) {
      if (u + v < 1) spots.push_back({0, {{1 - u - v, u, v}}});
    } else {
      spots.push_back(u >= v ? Spot<3>{0, {{1 - u, u - v, v}}} : Spot<3>{1, {{1 - v, u, v - u}}});
    }
  }
  return spots;
}

template <int D>
class SurfaceBuilder {
 public:
  SurfaceBuilder(const Mesh& mesh, Prototype<D>& prototype, SolidModel<D>& solids)
      : mesh_(mesh),
        prototype_(prototype),
        solids_(solids),
        shape_(solids.references.back()),
        normals_(shape_.node_count),
        inwards_(shape_.node_count),
        face_counts_(shape_.node_count),
        site_of_(mesh.nodes.size(), no_index),
        on_surface_(shape_.node_count) {
    prototype.first_site = static_cast<Index>(solids.reference_sites.size());
    for (const MeshFace& face : shape_.boundary) {
      const std::array<Vec<D>, 4> areas = corner_areas<D>(mesh, face);
      const Vec<D> centre = centre_of<D>(mesh, mesh.elements[face.element]);
      for (Index c = 0; c < face.corners; ++c) {
        const Index node = shape_.node_of[face.nodes[c]];
        normals_[node] += areas[c];
        inwards_[node] += centre - mesh.node<D>(face.nodes[c]);
        ++face_counts_[node];
      }
    }
  }

  // A quadrangle is two triangles.
  void add_face(const MeshFace& face, const HybridSpec* hybrid) {
    const auto first_facet = static_cast<Index>(prototype_.facets.size());
    double perimeter = 0;
    for (Index c = 0; c < face.corners; ++c)
      perimeter += norm(mesh_.node<D>(face.nodes[(c + 1) % face.corners]) - mesh_.node<D>(face.nodes[c]));
    for (Index fan = 0; fan + D <= face.corners; ++fan) {
      Facet<D>& facet = prototype_.facets.emplace_back();
      for (Index c = 0; c < D; ++c) facet.sites[c] = site_of(face.nodes[c == 0 ? 0 : fan + c]);
      facet.ends_quadrangle = fan;
      prototype_.facet_width_sum += perimeter / face.corners;
    }
    if (hybrid == nullptr) return;
    Vec<D> area{};
    for (const Vec<D>& part : corner_areas<D>(mesh_, face)) area += part;
    const double radius = hybrid->radius.value_or(perimeter / face.corners / 2);
    for (const Spot<D>& spot : spots_on<D>(mesh_, face, radius, hybrid->on.origin)) {
      // Only a body of [meshes] has half-balls, so its facets' place among all is known.
      ReferenceSite<D> ball{{},
                            (1 / norm(area)) * area,
                            {},
                            radius,
                            {},
                            spot.weights,
                            static_cast<Index>(solids_.facets.size()) + first_facet + spot.facet};
      for (int c = 0; c < D; ++c) {
        const ReferenceSite<D>& corner =
            solids_.reference_sites[prototype_.first_site +
                                    prototype_.facets[first_facet + spot.facet].sites[c]];
        ball.position += spot.weights[c] * corner.position;
        ball.nodes[c] = corner.nodes[0];
      }
      balls_.push_back(ball);
    }
    if (static_cast<double>(balls_.size()) > most_half_balls)
      hybrid->on.origin.fail("expected at most a million half-balls");
  }

  void finish() {
    prototype_.ball_sites = static_cast<Index>(balls_.size());
    solids_.reference_sites.insert(solids_.reference_sites.end(), balls_.begin(), balls_.end());
    if (shape_.surface_nodes.size() * D > most_surface_unknowns) {
      shape_.origin.fail(
          fmt::format("{} nodes can touch, and at most {} may; list the faces that need to under `surface`",
                      shape_.surface_nodes.size(), most_surface_unknowns / D));
    }
  }

 private:
  Index site_of(Index mesh_node) {
    if (site_of_[mesh_node] != no_index) return site_of_[mesh_node];
    const Index node = shape_.node_of[mesh_node];
    ReferenceSite<D> site{mesh_.node<D>(mesh_node) - shape_.centre,
                          {},
                          (1 / face_counts_[node]) * inwards_[node],
                          0,
                          {},
                          unit_vector<D>(0),
                          no_index};
    std::fill_n(site.nodes, D, node);
    if (!on_surface_[node]) {
      on_surface_[node] = true;
      shape_.surface_nodes.push_back(node);
      if (norm(normals_[node]) > 0) site.normal = (1 / norm(normals_[node])) * normals_[node];
    }
    solids_.reference_sites.push_back(site);
    return site_of_[mesh_node] = prototype_.node_sites++;
  }

  const Mesh& mesh_;
  Prototype<D>& prototype_;
  SolidModel<D>& solids_;
  ReferenceMesh<D>& shape_;
  std::vector<Vec<D>> normals_;
  std::vector<Vec<D>> inwards_;
  std::vector<double> face_counts_;
  std::vector<Index> site_of_;
  std::vector<bool> on_surface_;
  std::vector<ReferenceSite<D>> balls_;
};

}  // namespace

template <int D>
void add_surface(const Scene& scene, const MeshSpec& spec, Index index, const Mesh& mesh,
                 Prototype<D>& prototype, SolidModel<D>& solids) {
  const ReferenceMesh<D>& shape = solids.references.back();
  const bool alone = scene.meshes.size() == 1 && scene.groups.empty() && scene.walls.empty();
  std::vector<bool> chosen(shape.boundary.size(), !spec.surface && !spec.hybrid && !alone);
  for (const GroupName& name : spec.surface.value_or(std::vector<GroupName>{})) {
    const std::vector<bool> named = faces_named(scene, index, mesh, shape.boundary, name);
    for (std::size_t f = 0; f < named.size(); ++f) chosen[f] = chosen[f] || named[f];
  }
  const std::vector<bool> rough = spec.hybrid
                                      ? faces_named(scene, index, mesh, shape.boundary, spec.hybrid->on)
                                      : std::vector<bool>(chosen.size());
  SurfaceBuilder<D> builder(mesh, prototype, solids);
  for (std::size_t f = 0; f < chosen.size(); ++f) {
    if (chosen[f] || rough[f])
      builder.add_face(shape.boundary[f], rough[f] && spec.hybrid ? &*spec.hybrid : nullptr);
  }
  builder.finish();
  describe_surface(mesh, prototype, solids);
}

template <int D>
void add_sets(const Scene& scene, Index index, const Mesh& mesh, const Prototype<D>& prototype,
              SolidModel<D>& solids) {
  const ReferenceMesh<D>& shape = solids.references.back();
  ReferenceNode<D>* nodes = &solids.nodes[prototype.body.reference_node];
  const Marks boundary = group_nodes(Mesh{mesh.nodes, {}, {}}, shape.boundary, {"boundary", {}});
  std::vector<std::vector<Index>> memberships(shape.node_count);
  for (Index s = 0; s < scene.sets.size(); ++s) {
    if (scene.sets[s].mesh != index) continue;
    const Marks marks = set_nodes(mesh, shape.boundary, scene.sets[s], D);
    std::map<Index, SetMember<D>> members;
    bool inside = false;
    for (Index n = 0; n < marks.size(); ++n) {
      if (marks[n])
        members[shape.node_of[n]] = {
            static_cast<Index>(solids.node_bodies.size()) + shape.node_of[n], s, 0, {}};
      inside = inside || (marks[n] && !boundary[n]);
    }
    if (members.empty()) scene.sets[s].group.origin.fail("no node of the mesh is in this set");
    double area = 0;
    for (const MeshFace& face : shape.boundary) {
      if (!holds(marks, face)) continue;
      const std::array<Vec<D>, 4> areas = corner_areas<D>(mesh, face);
      for (Index c = 0; c < face.corners; ++c) {
        SetMember<D>& member = members[shape.node_of[face.nodes[c]]];
        member.area += scene.depth * areas[c];
        member.share += norm(areas[c]);
        area += norm(areas[c]);
      }
    }
    for (const Stage& stage : scene.stages) {
      if (area == 0 && stage.set_drives[s].pressure != 0)
        stage.set_drives[s].origin.fail("a pressure needs faces of the boundary, and this set holds none");
      if ((area == 0 || inside) && stage.set_drives[s].heat.flux != 0)
        scene.sets[s].group.origin.fail(
            "a heat flux needs a set of faces on the boundary; give this one a `heat_rate`");
    }
    solids.set_areas.push_back(scene.depth * area);
    // A force is spread by mass over a volume, by area over faces, and evenly over lone nodes.
    double total = 0;
    for (auto& [node, member] : members)
      total += member.share = inside ? nodes[node].mass : (area > 0 ? member.share : 1);
    for (auto& [node, member] : members) {
      member.share /= total;
      memberships[node].push_back(static_cast<Index>(solids.members.size()));
      solids.members.push_back(member);
    }
    solids.first_member.push_back(static_cast<Index>(solids.members.size()));
  }
  for (Index n = 0; n < shape.node_count; ++n) {
    const auto first = static_cast<Index>(solids.node_members.size());
    solids.node_members.insert(solids.node_members.end(), memberships[n].begin(), memberships[n].end());
    nodes[n].members = {first, static_cast<Index>(solids.node_members.size())};
  }
}

template void add_surface(const Scene&, const MeshSpec&, Index, const Mesh&, Prototype<2>&, SolidModel<2>&);
template void add_surface(const Scene&, const MeshSpec&, Index, const Mesh&, Prototype<3>&, SolidModel<3>&);
template void add_sets(const Scene&, Index, const Mesh&, const Prototype<2>&, SolidModel<2>&);
template void add_sets(const Scene&, Index, const Mesh&, const Prototype<3>&, SolidModel<3>&);

}  // namespace riprap
