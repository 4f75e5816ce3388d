// The temperatures on a device, and their part of a step.
#pragma once

#include "host/engine/contact_set.hpp"
#include "host/engine/heat_solver.hpp"
#include "host/engine/solid_set.hpp"

namespace riprap {

template <int D>
class HeatSet {
 public:
  // It serves the state's stage. `solids` is null where there are no meshes.
  HeatSet(StepData<D>& data, const State<D>& state, SolidSet<D>* solids);

  // Before a step, the meshes take the strain of their temperatures.
  void expand();
  // Before the contacts build their rows.
  void make_room(const RowCounts& counts);
  // Once the contacts have left their links, and the bodies have moved.
  void conduct(bool stands_still);
  void save(State<D>& state) const;

 private:
  void hold(const std::vector<HeatNode>& nodes, std::vector<double>& temperatures,
            std::vector<double>& passed);
  void list_members(const std::vector<HeatNode>& nodes);
  void spread_fluxes(const HeatNetwork& network);

  StepData<D>& data_;
  Device& device_;
  SolidSet<D>* solids_;
  HeatTotals totals_;
  Index first_mesh_node_;
  Index contact_count_ = 0;
  std::vector<double> held_;
  std::vector<HeatPort> port_values_;
  HeatSolver solver_;
  SortRoom room_{device_};
  Buffer<HeatNode> nodes_{device_};
  Buffer<double> temperatures_{device_};
  Buffer<HeatLaw> laws_{device_};
  Buffer<Vec<2>> curves_{device_};
  Buffer<LawParameters> heated_laws_{device_};
  Buffer<double> losses_{device_};
  Buffer<HeatLink> links_{device_};
  Buffer<Index> first_end_{device_};
  Buffer<Index> ends_{device_};
  Buffer<HeatPath> paths_{device_};
  Buffer<Index> first_mesh_path_{device_};
  Buffer<HeatPath> mesh_paths_{device_};
  Buffer<Index> first_member_{device_};
  Buffer<Index> members_{device_};
  Buffer<HeatPort> ports_{device_};
  Buffer<double> port_conductances_{device_};
  Buffer<double> passed_{device_};
  Buffer<double> powers_{device_};
  Buffer<double> conductances_{device_};
};

}  // namespace riprap
