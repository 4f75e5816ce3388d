#include "host/measures/solid_fields.hpp"

#include <algorithm>

namespace riprap {

namespace {

template <int D>
Tensor<D> to_world(const Rotation<D>& rotation, const Tensor<D>& tensor) {
  Vec<D * D> full{};
  for (int j = 0; j < D; ++j)
    full +=
        outer(rotation.to_world(applied<D>(tensor, rotation.to_body(unit_vector<D>(j)))), unit_vector<D>(j));
  Tensor<D> turned = symmetric_part<D>(full);
  if (D == 2) turned[2] = tensor[2];
  return turned;
}

template <int D>
ElementFields<D> in_own_axes(Solids<D> solids, const SolidState<D>& state, Index e) {
  if (!state.thermal_strains.empty()) solids.thermal_strains = state.thermal_strains.data();
  const PlacedElement<D> placed(solids, e);
  const SolidMaterial& material = placed.material;
  const StrainField<D> field =
      placed.field(placed.points, [&](Index n) { return state.nodes[n].displacement; });
  const double scale = placed.body.scale;
  double whole = 0;
  for (Index q = 0; q < placed.element.point_count; ++q) whole += placed.points[q].volume;
  ElementFields<D> fields;
  for (Index q = 0; q < placed.element.point_count; ++q) {
    const double volume = placed.points[q].volume;
    const Vec<D* D> gradient = field.gradient(q);
    Tensor<D> strain = field.strain_of(gradient);
    const Tensor<D> stress = placed.settled_stress(strain, state.plastic.data(), q);
    const PlasticState<D> plastic =
        material.can_yield() ? state.plastic[placed.plastic_index(q)] : PlasticState<D>{};
    if (material.plane_stress)
      strain[2] = plastic.strain[2] + placed.thermal_strain -
                  material.thinning * (strain[0] + strain[1] - plastic.strain[0] - plastic.strain[1] -
                                       2 * placed.thermal_strain);
    fields.stress += (volume / whole) * stress;
    fields.strain += (volume / whole) * strain;
    fields.plastic.strain += (volume / whole) * plastic.strain;
    fields.plastic.accumulated += volume / whole * plastic.accumulated;
    fields.von_mises += volume / whole * von_mises(stress);
    fields.volume += volume * volume_ratio<D>(gradient) * scale * scale * (D == 2 ? 1 : scale);
    fields.elastic_energy += volume * placed.body.volume_scale * material.energy_density(stress);
  }
  return fields;
}

template <int D>
void add_motion(const SolidModel<D>& solids, const SolidState<D>& state, Index b, SolidFacts<D>& facts) {
  const Solid<D>& body = solids.bodies[b];
  const FloatingFrame<D>& frame = state.frames[b];
  double mass = 0;
  for (Index n = 0; n < solids.reference_of(b).node_count; ++n) {
    const ReferenceNode<D>& node = solids.nodes[body.reference_node + n];
    const NodeMotion<D>& motion = state.nodes[body.first_node + n];
    mass += node.mass;
    facts.kinetic_energy += node.mass * body.volume_scale * dot(motion.velocity, motion.velocity) / 2;
    facts.centre += node.mass * (node.position + motion.displacement);
    facts.velocity += node.mass * motion.velocity;
  }
  facts.centre = body.is_free() ? frame.position : (1 / mass) * facts.centre;
  facts.velocity = body.is_free() ? frame.velocity : (1 / mass) * facts.velocity;
  if (!body.is_free()) return;
  const Spin<D> spin = rotation_of<D>(frame.orientation).to_body(frame.spin);
  facts.kinetic_energy += (dot(frame.velocity, frame.velocity) / body.inverse_mass +
                           dot(spin, times<spin_size<D>>(body.inertia, spin))) /
                          2;
}

}  // namespace

template <int D>
std::vector<NodeFields<D>> node_fields(const SolidModel<D>& solids, const SolidState<D>& state, Index body) {
  const ReferenceMesh<D>& shape = solids.reference_of(body);
  const FloatingFrame<D>& frame = state.frames[body];
  const Rotation<D> rotation = rotation_of<D>(frame.orientation);
  std::vector<NodeFields<D>> nodes;
  nodes.reserve(shape.node_of.size());
  for (Index n = 0; n < shape.node_of.size(); ++n) {
    const Index node = solids.bodies[body].first_node + shape.node_of[n];
    const NodeMotion<D>& motion = state.nodes[node];
    const Vec<D> displacement = rotation.to_world(motion.displacement);
    const Vec<D> lever = rotation.to_world(solids.bodies[body].scale *
                                           (solids.mesh_of(body).template node<D>(n) - shape.centre)) +
                         displacement;
    nodes.push_back({frame.position + lever, displacement,
                     frame.velocity + cross(frame.spin, lever) + rotation.to_world(motion.velocity),
                     state.temperatures.empty() ? 0 : state.temperatures[node]});
  }
  return nodes;
}

template <int D>
std::vector<ElementFields<D>> element_fields(const SolidModel<D>& solids, const SolidState<D>& state,
                                             Index body) {
  const Rotation<D> rotation = rotation_of<D>(state.frames[body].orientation);
  std::vector<ElementFields<D>> elements;
  for (Index e = 0; e < solids.mesh_of(body).elements.size(); ++e) {
    ElementFields<D>& fields =
        elements.emplace_back(in_own_axes(solids.view(), state, solids.bodies[body].first_element + e));
    for (Tensor<D>* tensor : {&fields.stress, &fields.strain, &fields.plastic.strain})
      *tensor = to_world(rotation, *tensor);
  }
  return elements;
}

template <int D>
std::vector<SolidFacts<D>> facts_of_solids(const SolidModel<D>& solids, const SolidState<D>& state) {
  std::vector<SolidFacts<D>> all(solids.bodies.size());
  for (Index e = 0; e < solids.element_bodies.size(); ++e) {
    const ElementFields<D> fields = in_own_axes(solids.view(), state, e);
    SolidFacts<D>& facts = all[solids.element_bodies[e]];
    facts.volume += fields.volume;
    facts.elastic_energy += fields.elastic_energy;
    facts.max_von_mises = std::max(facts.max_von_mises, fields.von_mises);
    facts.max_strain = std::max(facts.max_strain, von_mises(fields.strain) * 2 / 3);
    facts.max_plastic_strain = std::max(facts.max_plastic_strain, fields.plastic.accumulated);
  }
  for (Index body = 0; body < all.size(); ++body) {
    add_motion(solids, state, body, all[body]);
    if (solids.body_grains[body] != no_index) continue;
    for (const NodeFields<D>& node : node_fields(solids, state, body))
      all[body].bounds.include(node.position);
  }
  return all;
}

template std::vector<NodeFields<2>> node_fields(const SolidModel<2>&, const SolidState<2>&, Index);
template std::vector<NodeFields<3>> node_fields(const SolidModel<3>&, const SolidState<3>&, Index);
template std::vector<ElementFields<2>> element_fields(const SolidModel<2>&, const SolidState<2>&, Index);
template std::vector<ElementFields<3>> element_fields(const SolidModel<3>&, const SolidState<3>&, Index);
template std::vector<SolidFacts<2>> facts_of_solids(const SolidModel<2>&, const SolidState<2>&);
template std::vector<SolidFacts<3>> facts_of_solids(const SolidModel<3>&, const SolidState<3>&);

}  // namespace riprap
