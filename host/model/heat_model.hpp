// A state's heat nodes and ports, as kernels/bodies/heat.hpp numbers them, and the laws between them.
#pragma once

#include "host/model/model.hpp"
#include "kernels/motion/conduction.hpp"

namespace riprap {

// The walls, the node sets, and one more for the membrane.
inline std::size_t port_count(const Scene& scene) {
  return scene.walls.size() + scene.sets.size() + 1;
}

const HeatDrive& port_drive(const Stage& stage, std::size_t port);

// With their roles in the state's stage. What moves with a wall is part of it, and has no capacity.
template <int D>
std::vector<HeatNode> heat_nodes(const Model<D>& model, const State<D>& state);

// A wall's is that of the scene.
template <int D>
std::vector<double> temperatures_of(const Model<D>& model, const State<D>& state);

// Above the scene's temperature.
template <int D>
double heat_content(const Model<D>& model, const State<D>& state);

// Conduction through the elements, node by node.
struct MeshPaths {
  std::vector<Index> first{0};
  std::vector<HeatPath> paths;
};

template <int D>
MeshPaths mesh_paths(const Model<D>& model, Index first_mesh_node);

struct HeatLaws {
  std::vector<HeatLaw> table;  // as in StageLaws
  std::vector<Vec<2>> curves;
};

HeatLaws heat_laws(const Scene& scene, const Stage& stage);

}  // namespace riprap
