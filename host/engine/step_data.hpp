// What the parts of a step share.
#pragma once

#include "host/engine/cell_drive.hpp"
#include "host/engine/fluids.hpp"
#include "host/engine/slice_tally.hpp"
#include "host/engine/wall_set.hpp"

namespace riprap {

// How far apart two bodies may be at mid-step and still touch by the next.
using Margins = Reach;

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
        slices(on, static_cast<Index>(state.grains.size()), state.slices) {}

  Device& device;
  const Model<D>& model;
  Clock clock;
  CellState<D> cell;
  CellStep<D> cell_step;
  Totals<D> totals;

  Packing<D> now{device};  // the rigid grains
  Packing<D> next{device};
  Index first_wall_id = 0;
  Index first_attached_id = no_index;
  Buffer<Attachment<D>> attachments{device};
  const PlacedShape<D>* placed = nullptr;  // these two as in Bodies
  const RigidShape<D>* shapes = nullptr;
  Vec<D * D> corner_moment{};  // the lattices' corner springs' part of the stress, times the volume
  WallSet<D> walls;
  Fluids fluids;

  Buffer<LawParameters> law_table{device};
  PairFinder<D> finder;
  Schedule schedule{device};
  bool schedule_is_current = false;
  ContactRows<D> mesh_rows{};  // through which the meshed bodies get their impulses
  SliceTally<D> slices;

  [[nodiscard]] const Stage& stage() const {
    return model.scene.stages[static_cast<std::size_t>(clock.stage)];
  }
  [[nodiscard]] const StageLaws& laws() const { return model.laws[static_cast<std::size_t>(clock.stage)]; }
  [[nodiscard]] Vec<D> gravity() const { return to_vec<D>(stage().gravity); }
  [[nodiscard]] Forcing forcing() const {
    return fluids.at(clock.time(stage().time_step) + stage().time_step / 2);
  }

  [[nodiscard]] Bodies<D> bodies() const {
    return {.grains = now.grains.data(),
            .grain_count = now.grains.size(),
            .first_wall_id = first_wall_id,
            .walls = walls.on_device().walls,
            .period = cell.period,
            .laws = {law_table.data(), model.material_count()},
            .time_step = stage().time_step,
            .attachments = {attachments.data(), first_attached_id},
            .cell_deforms = stage().cell.deforms() || cell.flow.bound() > 0,
            .flow_before = cell.flow,
            .flow = cell_step.flow,
            .is_ghost = finder.is_ghost(),
            .placed = placed,
            .shapes = shapes};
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
