// What the parts of a step share.
#pragma once

#include "host/engine/cell_drive.hpp"
#include "host/engine/fluids.hpp"
#include "host/engine/slice_tally.hpp"
#include "host/engine/solve_judge.hpp"
#include "host/engine/wall_set.hpp"

namespace riprap {

// How far apart two bodies may be at mid-step and still touch by the next.
struct Margins {
  double grains = 0;
  double walls = 0;
  double slow = infinity;  // for two rigid bodies that are at rest on each other before the step
};

template <int D>
struct StepData {
  StepData(Device& on, const Model<D>& of, const State<D>& state)
      : device(on),
        model(of),
        clock(state.clock),
        cell(state.cell),
        totals(state.totals),
        walls(on, of, state.walls),
        fluids(on, of.scene, state.fluids),
        finder(on, of.sizes),
        slices(on, static_cast<Index>(state.grains.size()), state.slices) {
    totals.driven_impulses.resize(stage().grain_drives.size());
  }

  Device& device;
  const Model<D>& model;
  Clock clock;
  double time_step = 0;     // of the step being tried
  double closing_time = 0;  // as in Bodies
  double last_step = 0;
  double span = 0;  // the time that the step being kept stands for: longer than itself if it coasts
  bool takes_back_drift = true;  // in this try at a step
  bool times_impacts = false;    // each by itself, as among few bodies
  double fastest_spin = 0;       // of a shape, before it
  CellState<D> cell;
  CellStep<D> cell_step;
  Totals<D> totals;

  Packing<D> now{device};  // the rigid grains
  Packing<D> next{device};
  Index first_wall_id = 0;
  Index first_attached_id = no_index;
  Buffer<Attachment<D>> attachments{device};
  const PlacedShape<D>* placed = nullptr;  // as in Bodies
  Vec<D * D> corner_moment{};    // the lattices' corner springs' part of the stress, times the volume
  Vec<D * D> membrane_moment{};  // likewise
  WallSet<D> walls;

  // A DriveSet fills these. They outlast it, since a process may take other grains within a step.
  Buffer<Index> restraint_of_id{device};  // empty where the stage has none
  Buffer<Restraint<D>> restraints{device};
  std::vector<Index> tallied;  // the selections whose drive acts
  Buffer<GrainDrive<D>> grain_drives{device};
  Buffer<Vec<D>> node_forces{device};
  SampleMarks<D> marks;
  double fastest_swelling = 0;  // of a radius

  Fluids fluids;

  Buffer<LawParameters> law_table{device};
  PairFinder<D> finder;
  Schedule schedule{device};
  bool schedule_is_current = false;
  ContactRows<D> mesh_rows{};  // through which the meshed bodies get their impulses
  SliceTally<D> slices;
  ContactHeat rigid_heat;  // a HeatSet fills these, for the scheduled contacts and for those of meshes
  ContactHeat mesh_heat;

  [[nodiscard]] const Stage& stage() const {
    return model.scene.stages[static_cast<std::size_t>(clock.stage)];
  }
  [[nodiscard]] const StageLaws& laws() const { return model.laws[static_cast<std::size_t>(clock.stage)]; }
  [[nodiscard]] Vec<D> gravity() const { return to_vec<D>(stage().gravity); }
  // The contacts of a packing at rest are counted, and overlap adds to them. Meshed grains touch at several
  // points, of which the deepest is their overlap.
  [[nodiscard]] SolveJudge judge(const SolverMemory& memory) const {
    const double budget = stage().stop_rest ? 0.25 : (model.scene.any_group_has(&GrainGroup::mesh) ? 0.5 : 1);
    return {stage().solver, memory, time_step, 2 * model.sizes.mean, budget};
  }
  [[nodiscard]] bool swells() const { return !stage().changes.growths.empty(); }
  // That one step takes back.
  [[nodiscard]] double most_drift() const { return 10 * stage().solver.accuracy * model.sizes.mean; }
  [[nodiscard]] Forcing forcing() const { return fluids.at(clock.time() + time_step / 2); }

  [[nodiscard]] Bodies<D> bodies() const {
    return {.grains = now.grains.data(),
            .grain_count = now.grains.size(),
            .first_wall_id = first_wall_id,
            .walls = walls.on_device().walls,
            .period = cell.period,
            .laws = {law_table.data(), model.material_count()},
            .time_step = time_step,
            .closing_time = closing_time,
            .attachments = {attachments.data(), first_attached_id},
            .cell_deforms = stage().cell.deforms() || cell.flow.bound() > 0,
            .flow_before = cell.flow,
            .flow = cell_step.flow,
            .is_ghost = finder.is_ghost(),
            .placed = placed,
            .restraint_of_id = restraint_of_id.size() > 0 ? restraint_of_id.data() : nullptr,
            .restraints = restraints.data(),
            .swells = swells()};
  }

  // The id of each grain, as they are stored, then of each wall.
  [[nodiscard]] std::vector<Index> body_ids() const {
    std::vector<Index> ids;
    ids.reserve(now.grains.size() + walls.on_device().count);
    now.grains.each_on_host([&](const Grain<D>& grain) { ids.push_back(grain.id); });
    for (Index w = 0; w < walls.on_device().count; ++w) ids.push_back(first_wall_id + w);
    return ids;
  }
};

}  // namespace riprap
