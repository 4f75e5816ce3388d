// What a run keeps of the grains that come and go.
#pragma once

#include <memory>
#include <vector>

#include "kernels/bodies/grain.hpp"
#include "kernels/bodies/shape.hpp"

namespace riprap {

// The grains at the start, or when they last grew, and then those that sources copy. The model is built from
// these, so that it does not depend on when a run was resumed.
template <int D>
struct InitialPopulation {
  std::vector<Grain<D>> grains;
  std::vector<Form<D>> forms;
  std::int64_t first_template = 0;
};

// All zero until the membrane is put on.
struct MembraneLayout {
  std::int64_t columns = 0;  // the nodes of a ring
  double node_radius = 0;
  double pitch = 0;  // from ring to ring, as it was made
};

struct SinkTally {
  std::int64_t grains = 0;
  double mass = 0;
};

template <int D>
struct Population {
  std::shared_ptr<const InitialPopulation<D>> initial;  // null unless grains come and go
  std::vector<std::int64_t> emitted;                    // by each group
  std::vector<SinkTally> sinks;
  double lattice_mass_taken = 0;
  std::int64_t next_label = 0;
  MembraneLayout membrane;
  double energy = 0;  // that sources brought, less what sinks took
};

}  // namespace riprap
