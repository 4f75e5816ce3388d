#include "host/model/reference_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/mesh/node_sets.hpp"
#include "host/model/model.hpp"
#include "host/scene/sections.hpp"
#include "host/util/joins.hpp"
#include "host/util/text.hpp"

namespace riprap {

namespace {

// Ties each node on the upper face to the one facing it, and drops both faces from the boundary.
template <int D>
void tie_period(const MeshSpec& spec, const Mesh& mesh, int axis, double period, Joins& joins,
                std::vector<MeshFace>& boundary) {
  Box<D> bounds;
  for (Index n = 0; n < mesh.nodes.size(); ++n) bounds.include(mesh.node<D>(n));
  const double slack = 1e-6 * period;
  const std::string& name = axis_names[static_cast<std::size_t>(axis)];
  if (std::abs(bounds.size()[axis] - period) > slack) {
    spec.periodic_origin.fail(fmt::format("the mesh is {:g} long along {}; expected the period, {:g}",
                                          bounds.size()[axis], name, period));
  }
  const auto side_of = [&](Index n) {
    return mesh.nodes[n][axis] <= bounds.low[axis] + slack
               ? 0
               : (mesh.nodes[n][axis] >= bounds.high[axis] - slack ? 1 : 2);
  };
  std::array<std::vector<Index>, 3> sides;
  for (Index n = 0; n < mesh.nodes.size(); ++n) sides[side_of(n)].push_back(n);
  for (const Index high : sides[1]) {
    const Vec<D> wanted = mesh.node<D>(high) - period * unit_vector<D>(axis);
    const auto low = std::find_if(sides[0].begin(), sides[0].end(),
                                  [&](Index n) { return norm(mesh.node<D>(n) - wanted) <= 4 * slack; });
    if (low == sides[0].end() || sides[0].size() != sides[1].size())
      spec.periodic_origin.fail(
          fmt::format("the nodes at the two ends of {} do not face each other one for one", name));
    joins.join(*low, high);
  }
  std::erase_if(boundary, [&](const MeshFace& face) {
    const int side = side_of(face.nodes[0]);
    return side < 2 && std::all_of(face.nodes.begin(), face.nodes.begin() + face.corners,
                                   [&](Index n) { return side_of(n) == side; });
  });
}

template <int D>
void number_nodes(const Scene& scene, const MeshSpec& spec, const Mesh& mesh, ReferenceMesh<D>& shape,
                  std::vector<ReferenceNode<D>>& nodes) {
  Joins joins(mesh.nodes.size());
  for (int axis = 0; axis < D; ++axis) {
    if (spec.periodic[static_cast<std::size_t>(axis)])
      tie_period<D>(spec, mesh, axis, period_of<D>(scene).length[axis], joins, shape.boundary);
  }
  for (Index n = 0; n < mesh.nodes.size(); ++n) {
    const Index first = joins.first(n);
    shape.node_of.push_back(first == n ? shape.node_count++ : shape.node_of[first]);
    if (first == n) nodes.push_back({mesh.node<D>(n), 0, {}, {}});
  }
}

// A frame cannot follow two pieces that go their own ways.
void check_one_piece(const MeshSpec& spec, const Mesh& mesh) {
  if (const Index pieces = std::ranges::max(piece_numbers(mesh)); pieces > 1)
    spec.origin.fail(
        fmt::format("the mesh is in several pieces, {} in all. Add `piece = \"each\"` to make a body of "
                    "each, or pick one by "
                    "its number or its group. If they should be one, merge their nodes",
                    pieces));
}

template <int D>
void add_in_fours(const std::vector<GaussPoint<D>>& points, std::vector<GaussPoint<D, Four>>& fours) {
  for (std::size_t q = 0; q < points.size(); ++q) {
    if (q % 4 == 0) fours.emplace_back();
    fours.back().volume.lanes[q % 4] = points[q].volume;
    for (int k = 0; k < corner_count<D> * D; ++k)
      fours.back().gradients[k / D][k % D].lanes[q % 4] = points[q].gradients[k / D][k % D];
  }
}

// Returns the volume.
template <int D>
double add_elements(const Scene& scene, const MeshSpec& spec, const Mesh& mesh, const Solid<D>& body,
                    ReferenceMesh<D>& shape, SolidModel<D>& solids) {
  const auto first_material = static_cast<Index>(solids.materials.size());
  for (const Material& material : scene.materials)
    solids.materials.push_back(solid_material(material, spec.options));
  const std::vector<std::size_t> materials = element_materials(spec, mesh);
  std::vector<std::vector<Index>> corners(shape.node_count);
  solids.heat_capacities.resize(solids.nodes.size());
  double volume = 0;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const MeshElement& source = mesh.elements[e];
    const Quadrature<D> rule = quadrature_of<D>(mesh, source);
    Element<D> element{{},
                       shape.point_count,
                       static_cast<Index>(rule.points.size()),
                       first_material + static_cast<Index>(materials[e]),
                       no_index};
    for (Index c = 0; c < corner_count<D>; ++c) {
      element.nodes[c] = shape.node_of[source.nodes[c < source.corners ? c : 0]];
      if (c >= source.corners) continue;
      corners[element.nodes[c]].push_back(e * corner_count<D> + c);
      const Material& material = scene.materials[materials[e]];
      const double mass = material.density.value_or(0) * rule.corner_volumes[c];
      solids.nodes[body.reference_node + element.nodes[c]].mass += mass;
      solids.heat_capacities[body.reference_node + element.nodes[c]] += mass * material.heat_capacity;
    }
    for (const GaussPoint<D>& point : rule.points) {
      if (!(point.volume > 0))
        spec.origin.fail(fmt::format("element {} is flat or folds over itself", source.tag));
      volume += point.volume;
    }
    if (const SolidMaterial& material = solids.materials[element.material];
        element.point_count > 1 && !material.can_yield() && !material.mean_dilatation) {
      element.first_four = static_cast<Index>(solids.fours.size());
      add_in_fours(rule.points, solids.fours);
    }
    solids.elements.push_back(element);
    solids.points.insert(solids.points.end(), rule.points.begin(), rule.points.end());
    shape.point_count += element.point_count;
    shape.can_yield = shape.can_yield || solids.materials[element.material].can_yield();
  }
  for (Index n = 0; n < shape.node_count; ++n) {
    const auto first = static_cast<Index>(solids.corners.size());
    solids.corners.insert(solids.corners.end(), corners[n].begin(), corners[n].end());
    solids.nodes[body.reference_node + n].corners = {first, static_cast<Index>(solids.corners.size())};
  }
  return volume;
}

// From the nodal masses, so that rigid motion and deformation share no kinetic energy.
template <int D>
void set_free(Solid<D>& body, ReferenceMesh<D>& shape, ReferenceNode<D>* nodes) {
  double mass = 0;
  for (Index n = 0; n < shape.node_count; ++n) {
    mass += nodes[n].mass;
    shape.centre += nodes[n].mass * nodes[n].position;
  }
  shape.centre = (1 / mass) * shape.centre;
  body.inverse_mass = 1 / mass;
  for (Index n = 0; n < shape.node_count; ++n) {
    const Vec<D>& x = nodes[n].position -= shape.centre;
    for (int i = 0; i < spin_size<D>; ++i) body.inertia[i * spin_size<D> + i] += nodes[n].mass * dot(x, x);
    if constexpr (D == 3) body.inertia -= nodes[n].mass * outer(x, x);
  }
  if constexpr (D == 2) {
    body.inverse_inertia[0] = 1 / body.inertia[0];
  } else {
    body.inverse_inertia = (1 / determinant<3>(body.inertia)) * cofactors<3>(body.inertia);
  }
}

}  // namespace

template <int D>
Prototype<D> add_shape(const Scene& scene, const MeshSpec& spec, const Mesh& mesh, bool is_held,
                       SolidModel<D>& solids) {
  Prototype<D> prototype;
  Solid<D>& body = prototype.body;
  body.reference_node = static_cast<Index>(solids.nodes.size());
  body.reference_element = static_cast<Index>(solids.elements.size());
  body.reference_point = static_cast<Index>(solids.points.size());
  body.material = static_cast<Index>(spec.material);
  body.start_temperature = spec.temperature;
  prototype.element_count = static_cast<Index>(mesh.elements.size());

  ReferenceMesh<D>& shape = solids.references.emplace_back();
  shape.origin = spec.origin;
  shape.first_body = static_cast<Index>(solids.bodies.size());
  shape.boundary = boundary_faces(mesh, D);
  double area = 0;
  for (const MeshFace& face : shape.boundary) {
    for (const Vec<D>& part : corner_areas<D>(mesh, face)) area += norm(part);
  }
  number_nodes(scene, spec, mesh, shape, solids.nodes);
  body.volume = add_elements(scene, spec, mesh, body, shape, solids);
  body.radius = D * body.volume / area;
  if (is_held) {
    if (spec.spin != Triple{})
      spec.spin_origin.fail("a periodic mesh, or one with a driven or loaded set, cannot spin");
  } else {
    check_one_piece(spec, mesh);
    set_free(body, shape, &solids.nodes[body.reference_node]);
  }
  return prototype;
}

template Prototype<2> add_shape(const Scene&, const MeshSpec&, const Mesh&, bool, SolidModel<2>&);
template Prototype<3> add_shape(const Scene&, const MeshSpec&, const Mesh&, bool, SolidModel<3>&);

}  // namespace riprap
