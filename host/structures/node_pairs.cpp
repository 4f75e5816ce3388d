// Pairs the nodes of facing surfaces, and the boundary's nodes with walls.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/structures/static_model.hpp"

namespace riprap::exact {

namespace {

struct SurfaceNode {
  Vec<2> normal{};
  Vec<2> area{};
  double spacing = infinity;
};

struct Surface {
  std::map<Ix, SurfaceNode> nodes;
  std::set<std::array<Ix, 2>> edges;
};

using Edges = std::vector<std::array<Ix, 2>>;

Edges edges_named(const StaticModel& model, std::size_t index, const Mesh& mesh, const GroupName& name) {
  const std::vector<MeshFace> boundary = boundary_faces(mesh, 2);
  const std::vector<bool> chosen = faces_named(model.scene, index, mesh, boundary, name);
  const Ix first = model.first_nodes[index];
  Edges edges;
  for (std::size_t f = 0; f < boundary.size(); ++f) {
    if (chosen[f]) edges.push_back({first + boundary[f].nodes[0], first + boundary[f].nodes[1]});
  }
  return edges;
}

// Those that are within 60 degrees of looking at one of the others.
Edges edges_facing(const StaticModel& model, Edges edges, const Edges& others) {
  std::erase_if(edges, [&](const std::array<Ix, 2>& ends) {
    const Vec<2> own = model.nodes[ends[1]] - model.nodes[ends[0]];
    return std::none_of(others.begin(), others.end(), [&](const std::array<Ix, 2>& other_ends) {
      const Vec<2> other = model.nodes[other_ends[1]] - model.nodes[other_ends[0]];
      return 2 * dot(own, other) < -norm(own) * norm(other);
    });
  });
  return edges;
}

Surface surface_of(const StaticModel& model, const Edges& edges) {
  Surface surface;
  for (const std::array<Ix, 2>& ends : edges) {
    surface.edges.insert(ends);
    const Vec<2> edge = model.nodes[ends[1]] - model.nodes[ends[0]];
    for (const int end : {0, 1}) {
      SurfaceNode& node = surface.nodes[ends[end]];
      node.normal += (1 / norm(edge)) * Vec<2>{{edge[1], -edge[0]}};
      node.area += model.areas_of(ends[0], ends[1])[end];
      node.spacing = std::min(node.spacing, norm(edge));
    }
  }
  for (auto& [n, node] : surface.nodes) node.normal = (1 / norm(node.normal)) * node.normal;
  return surface;
}

class Pairing {
 public:
  explicit Pairing(StaticModel& model) : model_(model) {}

  void add_facing(Ix index, const std::vector<Mesh>& meshes) {
    const FacingSpec& facing = model_.scene.structure.solids.facings[index];
    std::array<Edges, 2> edges;
    for (const int k : {0, 1})
      edges[k] = edges_named(model_, facing.meshes[k], meshes[facing.meshes[k]], facing.sides[k]);
    std::array<Surface, 2> sides;
    for (const int k : {0, 1}) sides[k] = surface_of(model_, edges_facing(model_, edges[k], edges[1 - k]));
    if (sides[0].edges.empty()) facing.sides[0].origin.fail("these surfaces do not face each other");
    const int own = sides[1].nodes.size() < sides[0].nodes.size() ? 1 : 0;
    const std::string names =
        model_.scene.meshes[facing.meshes[own]].name + "," + model_.scene.meshes[facing.meshes[1 - own]].name;
    const auto refuse = [&](Ix node) {
      facing.sides[0].origin.fail(fmt::format(
          "the node at ({:.6g}, {:.6g}) faces none of the other surface. Contact is from node to node: "
          "mesh both alike, and keep the surfaces to where they may touch",
          model_.nodes[node][0], model_.nodes[node][1]));
    };
    std::map<Ix, Ix> partners;
    for (const auto& [a, node] : sides[own].nodes) {
      const auto [b, normal] = partner_of(a, node, sides[1 - own]);
      if (b < 0) refuse(a);
      partners[a] = b;
      add_pair({names, index, a, dot(node.area, normal), node.spacing, normal}, b,
               dot(model_.nodes[b] - model_.nodes[a], normal));
    }
    for (const auto [from, to] : sides[own].edges) {
      if (!sides[1 - own].edges.contains({partners[to], partners[from]})) refuse(from);
    }
  }

  void add_wall(const WallSpec& wall, std::size_t index, const Mesh& mesh) {
    const Vec<2> inwards = -1.0 * to_vec<2>(wall.normal);
    Edges edges = edges_named(model_, index, mesh, {"boundary", wall.origin});
    std::erase_if(edges, [&](const std::array<Ix, 2>& ends) {
      const Vec<2> edge = model_.nodes[ends[1]] - model_.nodes[ends[0]];
      return cross(inwards, edge)[0] <= 1e-9 * norm(edge);
    });
    const Surface surface = surface_of(model_, edges);
    for (const auto& [a, node] : surface.nodes) {
      add_pair({model_.scene.meshes[index].name + "," + wall.name, -1, a, dot(node.area, inwards),
                node.spacing, inwards},
               -1, dot(to_vec<2>(wall.point) - model_.nodes[a], inwards));
    }
  }

  void finish() {
    model_.closings = sparse_from(model_.size(), std::ssize(gaps_), entries_);
    model_.first_gaps = vector_of(gaps_);
  }

 private:
  // The nearest node that lies along their mean normal, and that normal.
  [[nodiscard]] std::pair<Ix, Vec<2>> partner_of(Ix a, const SurfaceNode& node, const Surface& other) const {
    std::pair<Ix, Vec<2>> best{-1, {}};
    double least = infinity;
    for (const auto& [b, candidate] : other.nodes) {
      const Vec<2> sum = node.normal - candidate.normal;
      const Vec<2> apart = model_.nodes[b] - model_.nodes[a];
      if (b == a || norm(sum) < 1 || std::abs(cross(sum, apart)[0]) > 0.1 * node.spacing * norm(sum) ||
          norm(apart) >= least)
        continue;
      least = norm(apart);
      best = {b, (1 / norm(sum)) * sum};
    }
    return best;
  }

  void add_pair(const NodePair& pair, Ix other, double gap) {
    for (const int axis : {0, 1}) {
      entries_.emplace_back(2 * pair.node + axis, std::ssize(gaps_), pair.normal[axis]);
      if (other >= 0) entries_.emplace_back(2 * other + axis, std::ssize(gaps_), -pair.normal[axis]);
    }
    model_.pairs.push_back(pair);
    gaps_.push_back(gap);
  }

  StaticModel& model_;
  Entries entries_;
  std::vector<double> gaps_;
};

}  // namespace

void add_node_pairs(StaticModel& model, const std::vector<Mesh>& meshes) {
  Pairing pairing(model);
  for (Ix f = 0; f < std::ssize(model.scene.structure.solids.facings); ++f) pairing.add_facing(f, meshes);
  for (const WallSpec& wall : model.scene.walls) {
    for (std::size_t m = 0; m < meshes.size(); ++m) pairing.add_wall(wall, m, meshes[m]);
  }
  pairing.finish();
}

}  // namespace riprap::exact
