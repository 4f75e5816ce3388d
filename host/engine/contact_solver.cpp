#include "host/engine/contact_solver.hpp"

#include <algorithm>
#include <bit>

#include "host/engine/exact_step.hpp"
#include "host/util/stopwatch.hpp"
#include "kernels/contact/build.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
void ContactSolver<D>::set_stage(const Stage& stage, const StageLaws& laws) {
  stage_ = &stage;
  problem_ = {};
  problem_.sequential = stage.solver.is_reference();
  problem_.accelerate = stage.solver.acceleration && !problem_.sequential;
  ContactStore<D>& store = problem_.contacts;
  store.width = device_.block_width();
  const bool turning = std::any_of(stage.drives.begin(), stage.drives.end(),
                                   [](const Drive& drive) { return drive.spin != Triple{}; });
  const bool offsets = turning || (stage.cell.deforms() && !stage.cell.holds_stress());
  store.features = {laws.friction, offsets && laws.friction != Friction::none, laws.springs,
                    stage.cell.holds_stress()};
  store.field_count = Fields<D>(store.features).count;
  if (!laws.shaped) return;
  store.features = {Friction::shaped, false, laws.springs, stage.cell.deforms(),
                    laws.friction == Friction::rolling};
  store.field_count = PointFields<D>(store.features).count;
}

template <int D>
FillSlots<D> ContactSolver<D>::make_room(const Bodies<D>& bodies, const Schedule& schedule, Index pair_count,
                                         Index touch_count) {
  const Index slot_count = schedule.slot_body.size();
  // Counts that shape the launches only grow, so that a GPU can replay them.
  problem_.seam_colours = std::max(problem_.seam_colours, schedule.colours.seam);
  problem_.share_bound = std::max(problem_.share_bound, std::bit_ceil(slot_count - bodies.grain_count));
  const Index tile_batches = schedule.tiling.count * schedule.colours.tiles;
  const std::size_t room = pair_count + std::size_t{schedule.batch_starts.size()} * problem_.contacts.width;
  problem_.contacts.fields = fields_.resize(room * problem_.contacts.field_count);
  problem_.contacts.slots = slot_pairs_.resize(room);
  problem_.sums = sums_.resize(
      2 * std::size_t{schedule.tiling.count + (pair_count + touch_count) / team_size + max_colours + 1});
  problem_.sums_per_bank = sums_.capacity() / 2;
  const Index spare_slots = 2 * (schedule.tiling.count + max_colours);
  problem_.slots = slots_.resize(slot_count + spare_slots);
  problem_.first_spare_slot = slots_.capacity() - spare_slots;
  problem_.last_slots = last_slots_.resize(slot_count);
  problem_.tiling = schedule.tiling;
  problem_.batches = batches_.resize(tile_batches);
  problem_.walls = bodies.walls;
  problem_.small_hubs = schedule.small_hubs.data();
  problem_.large_hubs = schedule.large_hubs.data();
  problem_.layout = layout_.resize_exactly(1);

  return {bodies,         schedule.slot_body.data(), schedule.share_counts.data(), to_vec<D>(stage_->gravity),
          problem_.slots, problem_.last_slots};
}

template <int D>
void ContactSolver<D>::lay_out(const Schedule& schedule, const BatchPlaces& places, Index touch_count) {
  for_each(device_, batches_.size() + 1,
           LayOutBatches{places, schedule.tiling.count, schedule.colours, problem_.seam_colours,
                         schedule.small_hubs.size(), schedule.large_hubs.size(), touch_count, batches_.data(),
                         layout_.data()});
}

template <int D>
void ContactSolver<D>::build_points(const Schedule& schedule, PointSolver<D>& points,
                                    const ShapeSet<D>& shapes, const PointFinder<D>& finder) {
  points_ = &points;
  const FillSlots<D> slots = make_room(shapes.all().bodies, schedule, finder.touches().size(), 0);
  lay_out(schedule, {schedule.batch_starts.data(), nullptr, problem_.contacts.width}, 0);
  points.build(shapes, finder, schedule, slots, problem_.contacts, stage_->solver.theta);
}

template <int D>
void ContactSolver<D>::build(const Bodies<D>& bodies, const Packing<D>& packing, const Schedule& schedule,
                             const Margins& margins, Index touch_count,
                             Buffer<ContactForce<D>>& next_forces) {
  const Index pair_count = packing.pairs.size();
  for_each(device_, schedule.slot_body.size(), make_room(bodies, schedule, pair_count, touch_count));
  for_each(
      device_, pair_count + 1,
      FlagContacts<D>{bodies, packing.pairs.data(), pair_count, packing.forces.data(), schedule.rank.data(),
                      margins.grains, margins.walls, flags_.resize(pair_count + 1)});
  device_.exclusive_scan(flags_.data(), flags_before_.resize(pair_count + 1), pair_count + 1);
  flags_.discard();
  const BatchPlaces places{schedule.batch_starts.data(), flags_before_.data(), problem_.contacts.width};
  lay_out(schedule, places, touch_count);
  for_each(device_, pair_count,
           BuildContacts<D>{bodies, stage_->solver.theta, packing.pairs.data(), packing.forces.data(),
                            schedule.end_slot.data(), schedule.batch_of.data(), schedule.rank.data(), places,
                            problem_.slots, problem_.contacts, contact_of_.resize(pair_count),
                            next_forces.resize(pair_count)});
  flags_before_.discard();
  audit_ = {bodies,
            stage_->solver.theta,
            packing.pairs.data(),
            contact_of_.data(),
            problem_.contacts,
            problem_.slots,
            next_forces.data(),
            0,
            {}};
}

template <int D>
void ContactSolver<D>::add_touches(const Bodies<D>& bodies, const Schedule& schedule, TouchSolver<D>& touches,
                                   const SolidSet<D>& solids, const TouchFinder<D>& finder) {
  touches_ = &touches;
  problem_.touches =
      touches.build(bodies, schedule, problem_.slots, problem_.contacts.features.level, solids, finder);
}

// The sweeps estimate the residual as they go, on velocities that later contacts still change. The audit
// then measures it on the final ones, and has the last word.
template <int D>
Solution<D> ContactSolver<D>::solve(const SolverMemory& memory, double kinetic_energy,
                                    const CellStep<D>& cell, SharedBodies<D>* shared) {
  const SolverSettings& settings = stage_->solver;
  constexpr double noise = 1e-9;
  SolveControl control;
  control.noise_floor = noise * noise * (2 * kinetic_energy + memory.impulse_size);
  control.max_sweeps = settings.max_sweeps;
  control.accelerate = problem_.accelerate ? 1 : 0;
  if (settings.method == SolverSettings::Method::lemke) {
    // One sweep applies the answer, and the audit checks it like any other.
    guess_exactly(problem_, cell, static_cast<Index>(stage_->drives.size()));
    control.max_sweeps = 1;
  }

  if (problem_.contacts.features.cell) {
    Vec<D> moment = points_ != nullptr ? points_->warm_start_moment()
                                       : reduce(device_, contact_of_.size(),
                                                SumWarmStart<D>{contact_of_.data(), problem_.contacts})
                                             .value;
    communicator().add(moment);
    for (int i = 0; i < D; ++i) {
      control.cell.rates[i] = cell.flow.stretch[i];
      control.cell.mobility[i] = cell.mobility[i];
      control.cell.rate_changes[i] = cell.rate_changes[i] + cell.mobility[i] * moment[i];
    }
    control.cell.shear_rate = cell.flow.shear;
    control.cell.last_rate_changes = control.cell.rate_changes;
  }

  Solution<D> solution;
  solution.memory = memory;
  double& factor = solution.memory.target_factor;
  do {
    control.target2 = (factor * settings.tolerance) * (factor * settings.tolerance);
    control.running = 1;
    const Stopwatch stopwatch;
    shared != nullptr
        ? shared->solve(problem_, control)
        : device_.solve(problem_, control, control.sweeps == 0 ? static_cast<int>(memory.sweeps) : 1);
    solution.sweep_seconds += stopwatch.seconds();

    for (int i = 0; i < D; ++i)
      audit_.rate_changes[i] = solution.rate_changes[i] = control.cell.rate_changes[i];
    audit_.bank = problem_.plan(control).bank;
    solution.sums = points_ != nullptr
                        ? points_->audit(problem_.slots, audit_.bank,
                                         {cell.flow.stretch + solution.rate_changes, cell.flow.shear})
                        : reduce(device_, contact_of_.size(), audit_);
    if (touches_ != nullptr) solution.sums.merge(touches_->audit(problem_.slots, audit_.bank));
    if (shared != nullptr) {
      solution.sums.non_finite_id = shared->whole_id(solution.sums.non_finite_id);
      solution.sums = communicator().merged(solution.sums);
    }
    const ErrorSums& error = solution.sums.residual;
    solution.residual = error.change > 0 ? std::sqrt(error.change / (error.size + control.noise_floor)) : 0;
    if (solution.residual > 0 && control.residual2 > 0) {
      factor = std::clamp(0.9 * std::sqrt(control.residual2) / solution.residual, 1e-3, 1.0);
    }
  } while (solution.residual > settings.tolerance && control.sweeps < control.max_sweeps &&
           solution.sums.non_finite_id == no_index);

  // The grains are written next, and a step then holds the most.
  discard_all(last_slots_, slot_pairs_);
  solution.sweeps = control.sweeps;
  solution.memory.sweeps = control.sweeps;
  solution.memory.impulse_size = solution.sums.residual.size;
  return solution;
}

template class ContactSolver<2>;
template class ContactSolver<3>;

}  // namespace riprap
