// The part of the state that only scenes with shapes, facets, bonds, fluids, sources or sinks have.
#pragma once

#include <memory>

#include "host/geometry/library.hpp"
#include "kernels/bodies/lattice.hpp"
#include "kernels/collision/mesh_points.hpp"

namespace riprap {

// A velocity at even steps of x and y, and at any times. A constant one has a single node.
struct FluidGrid {
  Vec<2> low{};
  Vec<2> spacing{{1, 1}};
  std::array<Index, 2> counts{1, 1};
  std::vector<double> times;
  std::vector<Vec<2>> velocities;  // [time][y][x]
};

// The grains at the start, and then those that sources copy. The model is built from these, so that it does
// not depend on when a run was resumed.
template <int D>
struct InitialPopulation {
  std::vector<Grain<D>> grains;
  std::vector<Form<D>> forms;
  std::int64_t first_template = 0;
};

struct SinkTally {
  std::int64_t grains = 0;
  double mass = 0;
};

struct Exchanged {
  std::vector<std::int64_t> emitted;  // by each group
  std::vector<SinkTally> sinks;
  double lattice_mass_taken = 0;
  std::int64_t next_label = 0;
  double energy = 0;  // that sources brought, less what sinks took
};

template <int D>
struct ShapeState {
  std::shared_ptr<const ShapeLibrary<D>> library;          // null in a scene without any of this
  std::shared_ptr<const std::array<FluidGrid, 2>> fluids;  // wind and ocean
  std::shared_ptr<const InitialPopulation<D>> initial;     // null unless grains come and go
  Exchanged exchanged;
  std::vector<Form<D>> forms;
  std::vector<ContactPoint<D>> touches;  // that carry a force or overlap, site by site
  std::vector<Vec<D>> loads;             // of those, where grains can crack
  std::vector<Bond> bonds;               // intact
  std::vector<CornerSpring> corners;
};

// Sums since the start of the run.
struct FractureTotals {
  double lost_in_bonds = 0;
  BreakWork breaks;
  std::int64_t broken_bonds = 0;
  std::int64_t cracked_grains = 0;
};

// Drops the bonds that are not kept, and their corners.
void keep_bonds(const std::vector<Index>& kept, std::vector<Bond>& bonds, std::vector<CornerSpring>& corners);

}  // namespace riprap
