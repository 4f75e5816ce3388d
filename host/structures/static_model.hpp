// Plane or axisymmetric solids, and the pairs of nodes that keep them apart.
#pragma once

#include "host/mesh/node_sets.hpp"
#include "host/structures/analysis.hpp"
#include "host/structures/ring_rule.hpp"

namespace riprap::exact {

struct StaticElement {
  Ix mesh;
  MeshElement corners;  // with the nodes of all meshes numbered as one
  std::size_t material;
  SolidMaterial law;
  Ix first_point;
  Ix end_point;
};

struct SetNode {
  Ix node;
  double share = 0;  // of a force
  Vec<2> area{};     // outwards
};

struct NodePair {
  std::string names;  // of the two bodies, with a comma
  Ix facing;          // -1 on a wall
  Ix node;
  double area;
  double spacing;  // to its nearest neighbour
  Vec<2> normal;   // from the node's body
};

struct StaticModel {
  explicit StaticModel(const Scene& of_scene);

  const Scene& scene;
  bool is_axisymmetric;
  std::vector<Vec<2>> nodes;
  std::vector<Ix> first_nodes{0};  // of each mesh, and the end
  std::vector<StaticElement> elements;
  std::vector<GaussPoint<2>> points;  // their volumes include the depth
  std::vector<Vec<4>> hoops;          // see RingRule
  std::vector<std::vector<SetNode>> sets;
  Vector masses;
  std::vector<NodePair> pairs;
  Sparse closings;  // A': what each unknown takes from each pair's gap
  Vector first_gaps;

  [[nodiscard]] Ix size() const { return 2 * std::ssize(nodes); }
  [[nodiscard]] Vector gaps_at(const Vector& displacement) const {
    return first_gaps - closings.transpose() * displacement;
  }
  [[nodiscard]] RingRule rule_of(const StaticElement& element) const {
    return {&points[element.first_point], &hoops[element.first_point],
            static_cast<Index>(element.end_point - element.first_point), element.law.mean_dilatation};
  }
  // Around the axis, or else the scene's.
  [[nodiscard]] double depth_at(double x) const;
  // What each end of an edge carries of its outward area.
  [[nodiscard]] std::array<Vec<2>, 2> areas_of(Ix from, Ix to) const;
};

// Fills in the pairs.
void add_node_pairs(StaticModel& model, const std::vector<Mesh>& meshes);

}  // namespace riprap::exact
