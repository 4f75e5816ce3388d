#include "host/engine/contact_solver.hpp"

#include <algorithm>

#include "host/util/stopwatch.hpp"
#include "kernels/contacts/build.hpp"
#include "kernels/core/launch.hpp"

namespace riprap {

template <int D>
void ContactSolver<D>::set_stage(const Stage& stage, const StageLaws& laws) {
  stage_ = &stage;
  problem_ = {};
  problem_.sequential = stage.solver.method == SolverSettings::Method::sequential;
  problem_.accelerate = stage.solver.acceleration && !problem_.sequential;
  ContactStore<D>& store = problem_.contacts;
  store.width = device_.block_width();
  store.level = laws.friction;
  store.has_offsets = std::any_of(stage.drives.begin(), stage.drives.end(),
                                  [](const Drive& drive) { return drive.spin != Triple{}; });
  store.field_count = Field<D>::count(store.level, store.has_offsets);
}

template <int D>
void ContactSolver<D>::build(const Bodies<D>& bodies, const Packing<D>& packing, const Schedule& schedule,
                             const Margins& margins, Buffer<PairForce<D>>& next_forces) {
  const Index pair_count = packing.pairs.size();
  const Index slot_count = schedule.slot_body.size();
  // Counts that shape the launches only grow, so that a GPU can replay them.
  problem_.colour_count = std::max(problem_.colour_count, schedule.colour_count);
  const std::size_t group_count = groups_of(group_size, pair_count) + problem_.colour_count;
  problem_.contacts.fields = fields_.resize(group_count * group_size * problem_.contacts.field_count);
  problem_.contacts.slots = slot_pairs_.resize(group_count * group_size);
  problem_.group_sums = group_sums_.resize(group_count);
  problem_.slots = slots_.resize(slot_count);
  problem_.last_slots = last_slots_.resize(slot_count);
  problem_.slot_bound = slots_.capacity();
  problem_.grain_count = bodies.grain_count;
  problem_.walls = bodies.walls;
  problem_.small_hubs = schedule.small_hubs.data();
  problem_.large_hubs = schedule.large_hubs.data();
  problem_.layout = layout_.resize_exactly(1);

  for_each(device_, slot_count,
           FillSlots<D>{bodies, schedule.slot_body.data(), schedule.share_counts.data(),
                        to_vec<D>(stage_->gravity), problem_.slots, problem_.last_slots});
  for_each(
      device_, pair_count + 1,
      FlagContacts<D>{bodies, packing.pairs.data(), pair_count, packing.forces.data(), schedule.rank.data(),
                      margins.grains, margins.walls, flags_.resize(pair_count + 1)});
  device_.exclusive_scan(flags_.data(), flags_before_.resize(pair_count + 1), pair_count + 1);
  for_each(device_, 1,
           LayOutColours{schedule.colour_starts.data(), flags_before_.data(), problem_.colour_count,
                         schedule.small_hubs.size(), schedule.large_hubs.size(), layout_.data()});
  for_each(
      device_, pair_count,
      BuildContacts<D>{bodies, stage_->solver.theta, packing.pairs.data(), packing.forces.data(),
                       schedule.end_slot.data(), schedule.colours.data(), schedule.rank.data(),
                       schedule.colour_starts.data(), flags_before_.data(), layout_.data(), problem_.slots,
                       problem_.contacts, contact_of_.resize(pair_count), next_forces.resize(pair_count)});
  audit_ = {bodies,         stage_->solver.theta, packing.pairs.data(), contact_of_.data(), problem_.contacts,
            problem_.slots, next_forces.data()};
}

// The sweeps estimate the residual as they go, on velocities that later contacts still change. The audit
// then measures it on the final ones, and has the last word.
template <int D>
Solution<D> ContactSolver<D>::solve(const SolverMemory& memory, double kinetic_energy) {
  const SolverSettings& settings = stage_->solver;
  constexpr double noise = 1e-9;
  SolveControl control;
  control.noise_floor = noise * noise * (2 * kinetic_energy + memory.impulse_size);
  control.max_sweeps = settings.max_sweeps;
  control.accelerate = problem_.accelerate ? 1 : 0;

  Solution<D> solution;
  solution.memory = memory;
  double& factor = solution.memory.target_factor;
  do {
    control.target2 = (factor * settings.tolerance) * (factor * settings.tolerance);
    control.phase = SolvePhase::sweeping;
    const Stopwatch stopwatch;
    device_.solve(problem_, control, control.sweeps == 0 ? static_cast<int>(memory.sweeps) : 1);
    solution.sweep_seconds += stopwatch.seconds();

    solution.sums = reduce(device_, contact_of_.size(), audit_);
    const SweepSums& error = solution.sums.residual;
    solution.residual = error.change > 0 ? std::sqrt(error.change / (error.size + control.noise_floor)) : 0;
    if (solution.residual > 0 && control.residual2 > 0) {
      factor = std::clamp(0.9 * std::sqrt(control.residual2) / solution.residual, 1e-3, 1.0);
    }
  } while (solution.residual > settings.tolerance && control.sweeps < control.max_sweeps &&
           solution.sums.non_finite_id == no_index);

  solution.sweeps = control.sweeps;
  solution.memory.sweeps = control.sweeps;
  solution.memory.impulse_size = solution.sums.residual.size;
  return solution;
}

template class ContactSolver<2>;
template class ContactSolver<3>;

}  // namespace riprap
