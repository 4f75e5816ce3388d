#include "host/structures/static_model.hpp"

#include <fmt/format.h>

#include <numbers>

#include "host/setup/solid_start.hpp"

namespace riprap::exact {

namespace {

constexpr std::size_t most_static_nodes = 200'000;

void add_static_element(StaticModel& model, const MeshSpec& spec, const Mesh& mesh, MeshElement element,
                        std::size_t material) {
  const Quadrature<2> rule = quadrature_of<2>(mesh, element);
  const Material& properties = model.scene.materials[material];
  const SolidMaterial law = solid_material(properties, spec.options);
  const Ix first_point = std::ssize(model.points);
  for (Index c = 0; c < element.corners; ++c)
    element.nodes[c] += static_cast<Index>(model.first_nodes.back());
  for (std::size_t q = 0; q < rule.points.size(); ++q) {
    if (!(rule.points[q].volume > 0))
      spec.origin.fail(fmt::format("element {} is inside out or flat", element.tag));
    double x = 0;
    for (std::size_t c = 0; c < element.corners; ++c)
      x += rule.shares[q][c] * model.nodes[element.nodes[c]][0];
    GaussPoint<2>& point = model.points.emplace_back(rule.points[q]);
    point.volume *= model.depth_at(x);
    Vec<4>& hoop = model.hoops.emplace_back();
    for (std::size_t c = 0; c < element.corners; ++c) {
      if (model.is_axisymmetric) hoop.entries[c] = rule.shares[q][c] / x;
      model.masses[element.nodes[c]] += properties.density.value_or(0) * rule.shares[q][c] * point.volume;
    }
  }
  model.elements.push_back(
      {std::ssize(model.first_nodes) - 1, element, material, law, first_point, std::ssize(model.points)});
}

void add_static_mesh(StaticModel& model, const MeshSpec& spec, const Mesh& mesh) {
  double width = 0;
  for (const Vec<3>& node : mesh.nodes) width = std::max(width, node[0]);
  for (Index n = 0; n < mesh.nodes.size(); ++n) {
    double& x = model.nodes.emplace_back(mesh.node<2>(n))[0];
    if (!model.is_axisymmetric) continue;
    if (std::abs(x) <= 1e-12 * width) x = 0;
    if (x < 0) spec.origin.fail("an axisymmetric mesh turns about x = 0, and must lie at x >= 0");
  }
  if (model.nodes.size() > most_static_nodes)
    spec.origin.fail(fmt::format("expected at most {} nodes in all", most_static_nodes));
  model.masses.conservativeResizeLike(Vector::Zero(std::ssize(model.nodes)));
  const std::vector<std::size_t> materials = element_materials(spec, mesh);
  for (std::size_t e = 0; e < materials.size(); ++e) {
    const Material& material = model.scene.materials[materials[e]];
    for (const Stage& stage : model.scene.stages) {
      if (stage.gravity != Triple{} && !material.density) material.origin.fail("gravity needs its density");
      if (stage.levels[model.first_nodes.size() - 1].value != 0 && material.thermal_expansion == 0)
        material.origin.fail(
            fmt::format("the temperature of meshes.{} needs its thermal_expansion", spec.name));
    }
    add_static_element(model, spec, mesh, mesh.elements[e], materials[e]);
  }
  model.first_nodes.push_back(std::ssize(model.nodes));
}

// A force is spread by area over faces, and evenly over lone nodes.
std::vector<SetNode> nodes_of_set(const StaticModel& model, std::size_t index, const Mesh& mesh) {
  const NodeSetSpec& set = model.scene.sets[index];
  const std::vector<MeshFace> boundary = boundary_faces(mesh, 2);
  const Marks marks = set_nodes(mesh, boundary, set, 2);
  const Ix first = model.first_nodes[set.mesh];
  std::vector<SetNode> all;
  for (Ix n = 0; n < std::ssize(marks); ++n) all.push_back({first + n});
  double area = 0;
  for (const MeshFace& face : boundary) {
    if (!holds(marks, face)) continue;
    const std::array<Vec<2>, 2> areas = model.areas_of(first + face.nodes[0], first + face.nodes[1]);
    for (const int end : {0, 1}) {
      all[face.nodes[end]].area += areas[end];
      all[face.nodes[end]].share += norm(areas[end]);
      area += norm(areas[end]);
    }
  }
  std::erase_if(all, [&](const SetNode& member) { return !marks[member.node - first]; });
  if (all.empty()) set.group.origin.fail("no node of the mesh is in this set");
  for (SetNode& member : all)
    member.share = area > 0 ? member.share / area : 1 / static_cast<double>(all.size());
  for (const Stage& stage : model.scene.stages) {
    if (area == 0 && stage.set_drives[index].pressure != 0)
      stage.set_drives[index].origin.fail("a pressure needs faces of the boundary, and this set holds none");
  }
  return all;
}

}  // namespace

StaticModel::StaticModel(const Scene& of_scene)
    : scene(of_scene), is_axisymmetric(scene.meshes[0].options.axisymmetric) {
  if (is_axisymmetric && scene.depth != 1)
    scene.meshes[0].origin.fail("an axisymmetric scene has no `depth`");
  const std::shared_ptr<const std::vector<Mesh>> meshes = load_meshes<2>(scene);
  for (std::size_t m = 0; m < meshes->size(); ++m) add_static_mesh(*this, scene.meshes[m], (*meshes)[m]);
  for (std::size_t s = 0; s < scene.sets.size(); ++s)
    sets.push_back(nodes_of_set(*this, s, (*meshes)[scene.sets[s].mesh]));
  add_node_pairs(*this, *meshes);
}

double StaticModel::depth_at(double x) const {
  return is_axisymmetric ? 2 * std::numbers::pi * x : scene.depth;
}

std::array<Vec<2>, 2> StaticModel::areas_of(Ix from, Ix to) const {
  const Vec<2> edge = nodes[to] - nodes[from];
  const Vec<2> half{{edge[1] / 2, -edge[0] / 2}};
  return {depth_at(nodes[from][0] + edge[0] / 3) * half, depth_at(nodes[to][0] - edge[0] / 3) * half};
}

}  // namespace riprap::exact
