// The parts of a mesh that a scene names.
#pragma once

#include "host/mesh/mesh.hpp"
#include "host/scene/scene.hpp"

namespace riprap {

using Marks = std::vector<bool>;  // one for each node of the mesh

Marks group_nodes(const Mesh& mesh, const std::vector<MeshFace>& boundary, const GroupName& wanted);
Marks set_nodes(const Mesh& mesh, const std::vector<MeshFace>& boundary, const NodeSetSpec& set,
                int dimension);

bool holds(const Marks& marks, const MeshFace& face);

// One flag for each face of the boundary. The name is a set's or a group's, and `index` is the mesh's.
std::vector<bool> faces_named(const Scene& scene, std::size_t index, const Mesh& mesh,
                              const std::vector<MeshFace>& boundary, const GroupName& wanted);

std::vector<std::size_t> element_materials(const MeshSpec& spec, const Mesh& mesh);

SolidMaterial solid_material(const Material& material, const ElementOptions& options);

}  // namespace riprap
