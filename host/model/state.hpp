// Everything that a step changes, on the host and in id order. Two runs from equal states agree to the bit.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/geometry/library.hpp"
#include "host/mesh/mesh.hpp"
#include "host/model/contact_list.hpp"
#include "host/model/fluid_grid.hpp"
#include "host/model/lattice_state.hpp"
#include "host/model/pace.hpp"
#include "host/model/population_state.hpp"
#include "host/processes/subdomain.hpp"
#include "kernels/collision/balls.hpp"
#include "kernels/contact/slicing.hpp"
#include "kernels/motion/meshes.hpp"

namespace riprap {

template <int D>
struct WallState {
  Vec<D> point;
  Vec<D> normal;
  Vec<D> velocity;
  Spin<D> spin;
  Vec<D> anchor_point;              // where the neighbour list saw it
  Vec<D> anchor_normal;             // or a cylinder's axis
  WallLoad<D> impulse;              // since the start of the run
  Orientation<D> orientation{{1}};  // of a wall of facets
  Spin<D> turn{};                   // the time integral of the spin
  Vec<D> axis{};                    // these three are as in Wall
  double radius = 0;
  bool is_absent = false;

  [[nodiscard]] bool is_plane() const { return dot(normal, normal) > 0; }
  [[nodiscard]] bool has_facets() const { return !is_plane() && radius == 0; }
  [[nodiscard]] Wall<D> surface() const {
    return {
        .point = point, .normal = normal, .axis = axis, .radius = radius, .is_absent = is_absent ? 1U : 0U};
  }
};

template <int D>
struct CellState {
  Period<D> period;
  Gradient<D> flow;
  double shear_strain = 0;
  Period<D> anchor_period;  // as the neighbour list saw it
  Gradient<D> since_anchors;
};

struct Clock {
  std::int64_t stage = 0;
  std::int64_t stage_step = 0;
  std::vector<double> stage_starts{0};  // the time at which each stage so far began
  double elapsed = 0;                   // in this stage
  double elapsed_before = 0;            // the last step

  [[nodiscard]] double time() const { return stage_starts.back() + elapsed; }
  [[nodiscard]] double time_since(std::size_t earlier_stage) const {
    return stage_starts.back() - stage_starts[earlier_stage] + elapsed;
  }

  void count_given_steps(std::int64_t steps, double time_step) {
    stage_step = steps;
    elapsed = static_cast<double>(steps) * time_step;
    elapsed_before = static_cast<double>(std::max<std::int64_t>(steps - 1, 0)) * time_step;
  }
  void begin_next_stage() {
    stage_starts.push_back(time());
    ++stage;
    count_given_steps(0, 0);
  }
};

// How far the neighbour list looked; zero before there is one.
struct Reach {
  double grains = 0;
  double walls = 0;
};

// Sums since the start of the run.
template <int D>
struct Totals {
  std::int64_t steps = 0;
  std::int64_t sweeps = 0;
  std::int64_t contact_updates = 0;
  std::int64_t unconverged_steps = 0;
  std::int64_t hasty_steps = 0;  // in which bodies closed in by more than the smallest radius
  std::int64_t redone_steps = 0;
  std::int64_t list_builds = 0;
  double worst_residual = 0;
  double longest_travel = 0;
  double peak_overlap = 0;
  double gravity_work = 0;
  double load_work = 0;
  ContactWork work;
  SolidWork solid_work;
  FractureTotals fracture;
  double peak_turn = 0;  // of an element within its body's frame
  Vec<D * D> moment_impulse{};
  ErrorRecord errors;
  std::vector<WallLoad<D>> driven_impulses;  // of the contacts on each group's and each zone's driven grains
};

// Stress by slice, summed since the last row of the series. Without slices nothing is summed.
template <int D>
struct SliceSums {
  Slicing slicing;
  std::vector<Vec<D * D>> moment_impulses;
  std::vector<double> heats{};  // that were made; only in a scene with heat
};

// Sums since the start of the run. The temperatures are with the forms and the meshes.
struct HeatTotals {
  std::vector<double> passed;  // out through each port; empty in a scene without heat
  double carried_off = 0;      // by the grains that left, less what those that came brought
  double expansion_work = 0;
};

// In the order of SolidModel.
template <int D>
struct SolidState {
  std::shared_ptr<const std::vector<Mesh>> meshes;
  std::vector<Index>
      order;  // the grains' ids, group by group, as their bodies are stored; empty for id order
  std::vector<FloatingFrame<D>> frames;
  std::vector<NodeMotion<D>> nodes;
  std::vector<PlasticState<D>> plastic;
  std::vector<SetTally<D>> sets;
  // Only in a scene with heat: of each node, and of each element.
  std::vector<double> temperatures;
  std::vector<double> thermal_strains;
};

// Only in a scene that needs them: see Scene::keeps_forms.
template <int D>
struct ShapeState {
  std::shared_ptr<const ShapeLibrary<D>> library;
  std::vector<Form<D>> forms;  // by id
};

template <int D>
struct State {
  std::vector<Grain<D>> grains;  // a meshed grain's entry copies its frame
  std::vector<Index> group_sizes;
  std::vector<WallState<D>> walls;
  ContactList<D> contacts;  // that are engaged, and of points also those about to be
  std::vector<std::array<Index, 2>>
      tapping;  // other pairs of balls, within SolverMemory::rattle; for the measures alone
  CellState<D> cell;
  Clock clock;
  Reach reach;
  SolverMemory solver;
  Pace pace;
  Totals<D> totals;
  SliceSums<D> slices;
  HeatTotals heat;
  SolidState<D> solids;
  ShapeState<D> shapes;
  LatticeState lattice;
  Population<D> population;
  std::shared_ptr<const std::array<FluidGrid, 2>> fluids;  // wind and ocean; null without a library
  std::shared_ptr<const Subdomain> subdomain{};            // null in a run of one process

  [[nodiscard]] Index label_of(Index id) const {
    return shapes.library ? shapes.forms[id].label : (subdomain ? subdomain->ids[id] : id);
  }
  [[nodiscard]] bool owns(Index id) const { return !subdomain || subdomain->is_ghost[id] == 0; }
  // Of the whole sample.
  [[nodiscard]] std::size_t grain_count() const {
    return subdomain ? subdomain->all_grains() : grains.size();
  }
};

// At the end of the step.
template <int D>
Geometry<D> geometry_of(const State<D>& state, const BallContact<D>& pair) {
  const Grain<D>& a = state.grains[pair.a];
  if (pair.b >= state.grains.size()) {
    const Wall<D> wall = state.walls[pair.b - state.grains.size()].surface();
    return wall_geometry(wall.normal_at(a.position), wall.distance(a.position), a.radius);
  }
  const Grain<D>& b = state.grains[pair.b];
  return grain_geometry(state.cell.period.nearest_image(a.position - b.position), a.radius, b.radius);
}

// Any contact is reported as a point. That of two balls is mid-way between their surfaces.
template <int D>
ContactPoint<D> point_of(const State<D>& state, const BallContact<D>& ball, const Geometry<D>& at) {
  const Grain<D>& a = state.grains[ball.a];
  const Vec<D> lever = -(ball.b >= state.grains.size() ? at.branch : a.radius + at.gap / 2) * at.normal;
  return {ball.a,
          ball.b,
          {rigid_feature, rigid_feature},
          a.position + lever,
          at.normal,
          at.gap,
          at.radius,
          {lever, lever + (at.branch - at.gap) * at.normal},
          ball.force,
          {}};
}

template <int D>
Fragments fragments_of(const State<D>& state) {
  std::vector<Index> holders(state.shapes.forms.size());
  std::ranges::transform(state.shapes.forms, holders.begin(), &Form<D>::holder);
  return fragments_of(state.lattice.bonds, holders);
}

// With the flow of a cell that deforms.
template <int D>
Vec<D> full_velocity(const State<D>& state, const Grain<D>& grain) {
  return grain.velocity + state.cell.flow.across(grain.position - state.cell.period.low);
}

// 16 hexadecimal digits from every bit of the bodies' motion and the contact forces.
template <int D>
std::string state_hash(const State<D>& state);

}  // namespace riprap
