#include "host/model/heat_model.hpp"

#include <map>

namespace riprap {

namespace {

// Each mesh has its own copy of all the scene's materials.
template <int D>
const Material& material_of_element(const Model<D>& model, const Element<D>& element) {
  return model.scene.materials[element.material % model.scene.materials.size()];
}

template <int D>
void add_mesh_nodes(const Model<D>& model, const Stage& stage, std::vector<HeatNode>& nodes) {
  const SolidModel<D>& solids = model.solids;
  const std::size_t first = nodes.size();
  for (const Solid<D>& body : solids.bodies) {
    for (Index n = 0; n < body.node_count; ++n)
      nodes.push_back(
          {solids.heat_capacities[body.reference_node + n] * body.volume_scale, 0, HeatRole::free});
  }
  for (const SetMember<D>& member : solids.members) {
    const HeatDrive& drive = stage.set_drives[member.set].heat;
    HeatNode& node = nodes[first + member.node];
    node.feed += member.share * (drive.rate + drive.flux * solids.set_areas[member.set]);
    if (!drive.temperature || node.role == HeatRole::held) continue;
    node.role = HeatRole::held;
    node.port = static_cast<Index>(model.scene.walls.size()) + member.set;
  }
}

// Of a body at scale 1: for each node, the others and the conductances to them.
template <int D>
std::vector<std::map<Index, double>> conduction_in(const Model<D>& model, Index body) {
  const SolidModel<D>& solids = model.solids;
  std::vector<std::map<Index, double>> rows(solids.bodies[body].node_count);
  for (Index e = 0; e < solids.mesh_of(body).elements.size(); ++e) {
    const PlacedElement<D> placed(solids.view(), solids.bodies[body].first_element + e);
    const Element<D>& element = placed.element;
    for (int i = 0; i < element.corners(); ++i) {
      for (int j = 0; j < i; ++j) {
        double sum = 0;
        for (const GaussPoint<D>& point : std::span(placed.points, element.point_count))
          sum -= point.volume * dot(point.gradients[i], point.gradients[j]);
        sum *= material_of_element(model, element).conductivity;
        rows[element.nodes[i]][element.nodes[j]] += sum;
        rows[element.nodes[j]][element.nodes[i]] += sum;
      }
    }
  }
  return rows;
}

}  // namespace

const HeatDrive& port_drive(const Stage& stage, std::size_t port) {
  static const HeatDrive insulated;
  if (port < stage.drives.size()) return stage.drives[port].heat;
  port -= stage.drives.size();
  return port < stage.set_drives.size() ? stage.set_drives[port].heat : insulated;
}

template <int D>
std::vector<HeatNode> heat_nodes(const Model<D>& model, const State<D>& state) {
  const Scene& scene = model.scene;
  const Stage& stage = scene.stages[static_cast<std::size_t>(state.clock.stage)];
  const auto of_port = [&](std::size_t port) {
    return HeatNode{0, 0, port_drive(stage, port).temperature ? HeatRole::held : HeatRole::closed,
                    static_cast<Index>(port)};
  };
  std::vector<HeatNode> nodes;
  nodes.reserve(state.grains.size() + state.walls.size() + model.solids.node_bodies.size());
  for (const Grain<D>& grain : state.grains) {
    const Form<D>& form = state.shapes.forms[grain.id];
    const GrainGroup& group = scene.groups[form.group];
    if (group.wall || form.holder != no_index) {
      nodes.push_back(of_port(group.wall.value_or(form.holder)));
    } else if (group.is_membrane) {
      nodes.push_back(of_port(port_count(scene) - 1));
    } else if (group.mesh) {
      nodes.emplace_back();
    } else {
      nodes.push_back(
          {scene.materials[grain.material].heat_capacity / grain.inverse_mass, 0, HeatRole::free});
    }
    nodes.back().is_ghost = state.owns(grain.id) ? 0 : 1;
  }
  for (std::size_t w = 0; w < state.walls.size(); ++w) nodes.push_back(of_port(w));
  add_mesh_nodes(model, stage, nodes);
  return nodes;
}

template <int D>
std::vector<double> temperatures_of(const Model<D>& model, const State<D>& state) {
  std::vector<double> all(state.grains.size() + state.walls.size(), model.scene.temperature);
  std::ranges::transform(state.shapes.forms, all.begin(), &Form<D>::temperature);
  all.insert(all.end(), state.solids.temperatures.begin(), state.solids.temperatures.end());
  return all;
}

template <int D>
double heat_content(const Model<D>& model, const State<D>& state) {
  if (!model.scene.has_heat()) return 0;
  const std::vector<HeatNode> nodes = heat_nodes(model, state);
  const std::vector<double> temperatures = temperatures_of(model, state);
  double sum = 0;
  for (std::size_t n = 0; n < nodes.size(); ++n)
    sum += nodes[n].is_ghost == 0 ? nodes[n].capacity * (temperatures[n] - model.scene.temperature) : 0;
  return communicator().total(sum);
}

template <int D>
MeshPaths mesh_paths(const Model<D>& model, Index first_mesh_node) {
  MeshPaths all;
  std::vector<std::map<Index, double>> rows;
  for (Index b = 0; b < model.solids.bodies.size(); ++b) {
    const Solid<D>& body = model.solids.bodies[b];
    if (model.solids.reference_of(b).first_body == b) rows = conduction_in(model, b);
    for (const std::map<Index, double>& row : rows) {
      for (const auto& [other, conductance] : row)
        all.paths.push_back({Key{first_mesh_node} + body.first_node + other,
                             conductance * body.volume_scale / (body.scale * body.scale)});
      all.first.push_back(static_cast<Index>(all.paths.size()));
    }
  }
  return all;
}

HeatLaws heat_laws(const Scene& scene, const Stage& stage) {
  HeatLaws laws;
  const auto add_curve = [&](const std::vector<Interval>& curve) {
    const auto first = static_cast<Index>(laws.curves.size());
    for (const Interval& point : curve) laws.curves.push_back({{point[0], point[1]}});
    return Range{first, static_cast<Index>(laws.curves.size())};
  };
  // A wall that gives no values is rigid, conducts perfectly, and takes half of a contact's loss.
  std::vector<Material> materials = scene.materials;
  materials.emplace_back();
  const auto compliance = [](const Material& solid) {
    return (1 - solid.poisson_ratio * solid.poisson_ratio) / solid.young_modulus.value_or(infinity);
  };
  const auto resistivity = [](const Material& solid) {
    return solid.conductivity > 0 ? 1 / solid.conductivity : 0;
  };
  const auto effusivity = [](const Material& solid) {
    return std::sqrt(solid.conductivity * solid.heat_capacity * solid.density.value_or(0));
  };
  const auto inverse = [](double value) { return value > 0 ? 1 / value : 0; };
  for (std::size_t k = 0; k < materials.size() * materials.size(); ++k) {
    const Material& a = materials[k / materials.size()];
    const Material& b = materials[k % materials.size()];
    const ContactSpec& contact = stage.contact_between(k / materials.size(), k % materials.size());
    laws.table.push_back(
        {inverse(compliance(a) + compliance(b)), 2 * inverse(resistivity(a) + resistivity(b)),
         effusivity(a) > 0 && effusivity(b) > 0 ? effusivity(a) / (effusivity(a) + effusivity(b)) : 0.5,
         add_curve(contact.friction_curve), add_curve(contact.cohesion_curve)});
  }
  return laws;
}

#define RIPRAP_INSTANTIATE_HEAT_MODEL(D)                                          \
  template std::vector<HeatNode> heat_nodes(const Model<D>&, const State<D>&);    \
  template std::vector<double> temperatures_of(const Model<D>&, const State<D>&); \
  template double heat_content(const Model<D>&, const State<D>&);                 \
  template MeshPaths mesh_paths(const Model<D>&, Index)
RIPRAP_INSTANTIATE_HEAT_MODEL(2);
RIPRAP_INSTANTIATE_HEAT_MODEL(3);

}  // namespace riprap
