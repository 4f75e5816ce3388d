#include "host/mesh/node_sets.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/scene/sections.hpp"
#include "host/scene/vectors.hpp"
#include "host/util/text.hpp"

namespace riprap {

Marks group_nodes(const Mesh& mesh, const std::vector<MeshFace>& boundary, const GroupName& wanted) {
  Marks marks(mesh.nodes.size());
  const auto group = std::find_if(mesh.groups.begin(), mesh.groups.end(),
                                  [&](const MeshGroup& g) { return g.name == wanted.name; });
  if (group != mesh.groups.end()) {
    for (const Index n : group->nodes) marks[n] = true;
  } else if (wanted.name == "all") {
    marks.flip();
  } else if (wanted.name == "boundary") {
    for (const MeshFace& face : boundary) {
      for (Index c = 0; c < face.corners; ++c) marks[face.nodes[c]] = true;
    }
  } else {
    std::vector<std::string> names = names_of(mesh.groups);
    names.insert(names.end(), {"all", "boundary"});
    wanted.origin.fail(
        fmt::format("the mesh has no group '{}'; {}", wanted.name, suggestion(wanted.name, names)));
  }
  return marks;
}

Marks set_nodes(const Mesh& mesh, const std::vector<MeshFace>& boundary, const NodeSetSpec& set,
                int dimension) {
  if (!set.region) return group_nodes(mesh, boundary, set.group);
  Box<3> bounds;
  for (Index n = 0; n < mesh.nodes.size(); ++n) bounds.include(mesh.nodes[n]);
  const Vec<3> slack = 1e-9 * bounds.size();
  const Box<3> region{to_vec<3>((*set.region)[0]) - slack, to_vec<3>((*set.region)[1]) + slack};
  Marks marks(mesh.nodes.size(), true);
  for (Index n = 0; n < mesh.nodes.size(); ++n) {
    for (int i = 0; i < dimension; ++i)
      marks[n] = marks[n] && mesh.nodes[n][i] >= region.low[i] && mesh.nodes[n][i] <= region.high[i];
  }
  return marks;
}

bool holds(const Marks& marks, const MeshFace& face) {
  return std::all_of(face.nodes.begin(), face.nodes.begin() + face.corners,
                     [&](Index n) { return marks[n]; });
}

std::vector<bool> faces_named(const Scene& scene, std::size_t index, const Mesh& mesh,
                              const std::vector<MeshFace>& boundary, const GroupName& wanted) {
  const auto set = std::find_if(scene.sets.begin(), scene.sets.end(), [&](const NodeSetSpec& s) {
    return s.mesh == index && s.name == wanted.name;
  });
  const Marks marks = set != scene.sets.end() ? set_nodes(mesh, boundary, *set, scene.dimension)
                                              : group_nodes(mesh, boundary, wanted);
  std::vector<bool> faces;
  faces.reserve(boundary.size());
  for (const MeshFace& face : boundary) faces.push_back(holds(marks, face));
  if (std::find(faces.begin(), faces.end(), true) == faces.end())
    wanted.origin.fail(fmt::format("'{}' holds no face of the boundary", wanted.name));
  return faces;
}

SolidMaterial solid_material(const Material& material, const ElementOptions& options) {
  const double nu = material.poisson_ratio;
  const double shear = material.young_modulus.value_or(0) / (2 * (1 + nu));
  return {2 * shear * nu / (1 - 2 * nu),
          shear,
          nu / (1 - nu),
          material.yield_stress.value_or(infinity),
          material.hardening_modulus,
          material.damping_time,
          options.plane_stress,
          !options.plane_stress && options.mean_dilatation.value_or(material.yield_stress.has_value()),
          material.thermal_expansion};
}

std::vector<std::size_t> element_materials(const MeshSpec& spec, const Mesh& mesh) {
  std::vector<std::size_t> materials(mesh.elements.size(), spec.material);
  for (const auto& [wanted, material] : spec.other_materials) {
    const auto group = std::find_if(mesh.groups.begin(), mesh.groups.end(),
                                    [&, &name = wanted.name](const MeshGroup& g) { return g.name == name; });
    if (group == mesh.groups.end())
      wanted.origin.fail("the mesh has no such group; " + suggestion(wanted.name, names_of(mesh.groups)));
    if (group->elements.empty())
      wanted.origin.fail("this group holds no elements of the body, only some of its boundary");
    for (const Index e : group->elements) materials[e] = material;
  }
  return materials;
}

}  // namespace riprap
