#include "host/engine/heat_set.hpp"

#include "host/model/heat_model.hpp"

namespace riprap {

template <int D>
HeatSet<D>::HeatSet(StepData<D>& data, const State<D>& state, SolidSet<D>* solids)
    : data_(data),
      device_(data.device),
      solids_(solids),
      totals_(state.heat),
      first_mesh_node_(static_cast<Index>(state.grains.size() + state.walls.size())),
      port_values_(port_count(data.model.scene)),
      solver_(data.device, state.subdomain) {
  const Model<D>& model = data.model;
  const std::vector<HeatNode> nodes = heat_nodes(model, state);
  std::vector<double> temperatures = temperatures_of(model, state);
  // The processes' tallies are added up, so one carries what came before.
  std::vector<double> passed = communicator().leads() ? state.heat.passed : std::vector<double>{};
  passed.resize(port_values_.size());
  hold(nodes, temperatures, passed);
  list_members(nodes);
  nodes_.assign(nodes);
  temperatures_.assign(temperatures);
  passed_.assign(passed);
  powers_.resize_exactly(nodes.size());
  conductances_.resize_exactly(nodes.size());

  const HeatLaws laws = heat_laws(model.scene, data.stage());
  laws_.assign(laws.table);
  curves_.assign(laws.curves);
  const MeshPaths within = mesh_paths(model, first_mesh_node_);
  first_mesh_path_.assign(within.first);
  mesh_paths_.assign(within.paths);
  for (std::size_t s = 0; s < model.scene.sets.size(); ++s) {
    const HeatDrive& drive = data.stage().set_drives[s].heat;
    port_values_[state.walls.size() + s].fed = drive.rate + drive.flux * model.solids.set_areas[s];
  }
  ports_.assign(port_values_);
}

// What a node gives up as its port takes hold of it has left through that port.
template <int D>
void HeatSet<D>::hold(const std::vector<HeatNode>& nodes, std::vector<double>& temperatures,
                      std::vector<double>& passed) {
  for (std::size_t port = 0; port < passed.size(); ++port) {
    if (const std::optional<double>& held = port_drive(data_.stage(), port).temperature)
      held_.push_back(*held);
  }
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    if (nodes[n].role != HeatRole::held) continue;
    const double held = port_drive(data_.stage(), nodes[n].port).temperature.value_or(0);
    passed[nodes[n].port] += nodes[n].capacity * (std::exchange(temperatures[n], held) - held);
  }
}

template <int D>
void HeatSet<D>::list_members(const std::vector<HeatNode>& nodes) {
  std::vector<std::vector<Index>> by_port(port_values_.size());
  for (Index n = 0; n < nodes.size(); ++n) {
    if (nodes[n].port != no_index) by_port[nodes[n].port].push_back(n);
  }
  std::vector<Index> first{0};
  std::vector<Index> members;
  for (const std::vector<Index>& own : by_port) {
    members.insert(members.end(), own.begin(), own.end());
    first.push_back(static_cast<Index>(members.size()));
  }
  first_member_.assign(first);
  members_.assign(members);
}

template <int D>
void HeatSet<D>::expand() {
  if (solids_ != nullptr) totals_.expansion_work += solids_->expand(temperatures_.data() + first_mesh_node_);
}

template <int D>
void HeatSet<D>::make_room(const RowCounts& counts) {
  contact_count_ = counts.scheduled + counts.deformable;
  ContactHeat heat{nodes_.data(),
                   temperatures_.data(),
                   laws_.data(),
                   curves_.data(),
                   first_mesh_node_,
                   data_.model.scene.depth,
                   losses_.resize(contact_count_),
                   links_.resize(contact_count_ + nodes_.size() - first_mesh_node_),
                   curves_.size() > 0 ? heated_laws_.resize(contact_count_) : nullptr};
  data_.rigid_heat = heat;
  heat.losses += counts.scheduled;
  heat.links += counts.scheduled;
  if (heat.heated_laws != nullptr) heat.heated_laws += counts.scheduled;
  data_.mesh_heat = heat;
}

// A wall gives its power through its contacts, in proportion to their conductances.
template <int D>
void HeatSet<D>::spread_fluxes(const HeatNetwork& network) {
  const std::vector<Drive>& drives = data_.stage().drives;
  if (std::ranges::all_of(drives,
                          [](const Drive& drive) { return drive.heat.flux == 0 && drive.heat.rate == 0; }))
    return;
  for_each_team(device_, static_cast<Index>(drives.size()),
                SumPortConductances{network,
                                    {first_member_.data(), members_.data()},
                                    port_conductances_.resize_exactly(drives.size())});
  std::vector<double> sums = port_conductances_.to_host();
  communicator().add_each<double>(sums);
  for (std::size_t w = 0; w < drives.size(); ++w) {
    const double power =
        drives[w].heat.rate + drives[w].heat.flux * data_.walls.area(w) * data_.model.scene.depth;
    port_values_[w].per_conductance = sums[w] > 0 ? power / sums[w] : 0;
  }
  ports_.assign(port_values_);
}

template <int D>
void HeatSet<D>::conduct(bool stands_still) {
  const double h = data_.span;
  const Index count = nodes_.size();
  if (solids_ != nullptr) solids_->link_losses(first_mesh_node_, links_.data() + contact_count_);
  if (!stands_still) data_.slices.add_heat(links_);

  room_.resize(2 * std::size_t{links_.size()});
  for_each(device_, room_.keys.size(),
           HeatEndKeys{links_.data(), count, room_.keys.data(), room_.values.data()});
  room_.sort(device_, Key{count} + 1, ends_, &first_end_);
  const HeatNetwork network{
      nodes_.data(),    links_.data(),           first_end_.data(), ends_.data(), paths_.resize(ends_.size()),
      first_mesh_node_, first_mesh_path_.data(), mesh_paths_.data()};
  spread_fluxes(network);
  for_each(
      device_, count,
      GatherHeat{network, ports_.data(), stands_still ? 0 : 1 / h, powers_.data(), conductances_.data()});
  solver_.share(powers_);
  solver_.share(conductances_);

  // That estimate is of first order, and so far above the true error.
  const double tolerance = 25 * data_.stage().solver.accuracy;
  const double* exposures = solver_.advance(
      {network, count, powers_.data(), conductances_.data(), held_, tolerance}, h, temperatures_);
  for_each_team(device_, passed_.size(),
                TallyPorts{network,
                           {first_member_.data(), members_.data()},
                           ports_.data(),
                           powers_.data(),
                           exposures,
                           h,
                           passed_.data()});
}

template <int D>
void HeatSet<D>::save(State<D>& state) const {
  state.heat = totals_;
  state.heat.passed = passed_.to_host();
  communicator().add_each<double>(state.heat.passed);
  const std::vector<double> all = temperatures_.to_host();
  for (std::size_t id = 0; id < state.shapes.forms.size(); ++id) state.shapes.forms[id].temperature = all[id];
  state.solids.temperatures.assign(all.begin() + first_mesh_node_, all.end());

  // A meshed grain shows the mean of its nodes.
  const SolidModel<D>& solids = data_.model.solids;
  for (std::size_t b = data_.model.scene.meshes.size(); b < solids.bodies.size(); ++b) {
    const Solid<D>& body = solids.bodies[b];
    Vec<2> sums{};
    for (Index n = 0; n < body.node_count; ++n)
      sums += solids.heat_capacities[body.reference_node + n] *
              Vec<2>{{state.solids.temperatures[body.first_node + n], 1}};
    state.shapes.forms[body.id].temperature = sums[0] / sums[1];
  }
}

template class HeatSet<2>;
template class HeatSet<3>;

}  // namespace riprap
