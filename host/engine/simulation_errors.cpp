// Gathers what a step shows of its error, and keeps the record of it.
#include <algorithm>

#include "host/engine/simulation.hpp"
#include "host/model/timetable.hpp"

namespace riprap {

template <int D>
StepEvidence Simulation<D>::evidence_of(const Margins& travelled) const {
  const Model<D>& model = data_.model;
  const Index grains = shared_ ? shared_->subdomain()->all_grains() : data_.first_wall_id;
  return {.signs = {},
          .time_step = data_.time_step,
          .diameter = 2 * model.sizes.mean,
          .bodies = static_cast<double>(grains + model.scene.meshes.size()),
          .meshed_bodies = static_cast<double>(model.solids.bodies.size()),
          .travel = std::max(travelled.grains, travelled.walls) / model.sizes.smallest,
          .turn = data_.time_step * data_.fastest_spin,
          .may_break = std::ranges::any_of(model.scene.groups, [](const GrainGroup& group) {
            return group.lattice && group.lattice->toughness;
          })};
}

template <int D>
void Simulation<D>::add_evidence(Attempt& attempt, const Prediction<D>& prediction) const {
  for (const auto& bodies : body_sets_) attempt.elements.merge(bodies->strain());
  StepEvidence& evidence = attempt.evidence;
  evidence.signs = attempt.solution.sums.signs;
  evidence.tightness = std::sqrt(data_.judge(solver_memory_).tightness(evidence.signs));
  // A lone mesh's first touch loses what the step strains, so little of its flight excuses that.
  const double of_flight =
      solids_ != nullptr && stage().solver.theta == 0.5 ? std::min(evidence.bodies / 10, 1.0) : 1;
  // A strain of 1e-14 is rounding.
  const double held = attempt.elements.elastic_energy + of_flight * attempt.bodies.translation_energy +
                      attempt.elements.thermal_energy + 1e-28 * attempt.elements.stiffness +
                      evidence.signs.bond_energy;
  const double strained = attempt.elements.step_energy + evidence.signs.step_energy;
  if (!(strained > 0)) return;
  if (!data_.laws().damped || solids_ != nullptr || data_.model.scene.has_lattices()) {
    evidence.strain_share = strained / held;
    return;
  }
  // In a crowd, springs that give less than the overlap allowed are as good as hard.
  const double crowd = std::min(evidence.signs.loaded / 500.0, 1.0);
  const double with_spins = std::max(held, prediction.kinetic_energy + evidence.signs.bond_energy);
  // A motion that all bodies share can never reach a spring.
  Box<D> speeds = prediction.velocities;
  for (const WallState<D>& wall : walls()) speeds.include(wall.velocity);
  const double relative = 0.5 * data_.model.mean_mass * evidence.bodies * dot(speeds.size(), speeds.size());
  const double shared = std::max(attempt.bodies.translation_energy - relative, 0.0);
  const double at_hand = std::max(with_spins - shared, std::min(with_spins, relative));
  evidence.spring_share =
      strained / (at_hand + crowd * stage().solver.accuracy * attempt.solution.sums.push_moment);
}

// Rigid bodies whose speeds are only the solver's noise are left where they are. Moved by it, a tall stack
// would feed that noise back through its own lean.
template <int D>
bool Simulation<D>::stands_still(const Attempt& attempt, const Prediction<D>& prediction) const {
  const Model<D>& model = data_.model;
  const ErrorSigns& signs = attempt.solution.sums.signs;
  const Box<D>& speeds = attempt.bodies.velocities;
  if (stage().solver.tolerance || signs.loaded == 0 || solids_ != nullptr || data_.laws().springs ||
      model.history_size > 0 || model.scene.has_forcing() || data_.bodies().cell_deforms ||
      is_finite(model.time_scales[static_cast<std::size_t>(data_.clock.stage)].stable))
    return false;
  const double h = data_.time_step;
  const double fall = h * norm(data_.gravity());
  const double noise =
      std::min({1e-5 * stage().solver.accuracy * attempt.evidence.diameter / h,
                1e-7 * std::sqrt(signs.kick2 / signs.loaded), fall > 0 ? 1e-4 * fall : infinity});
  const auto is_undriven = [](const Drive& drive) { return !drive.is_driven(); };
  const auto is_still = [&](const WallState<D>& wall) {
    return norm(wall.velocity) <= noise && norm(wall.spin) * attempt.evidence.diameter <= noise;
  };
  return std::max(norm(speeds.low), norm(speeds.high)) <= noise && attempt.solution.verdict.motion <= noise &&
         prediction.kinetic_energy <= model.mean_mass * attempt.evidence.bodies * noise * noise &&
         std::ranges::all_of(stage().drives, is_undriven) &&
         std::ranges::all_of(stage().grain_drives, is_undriven) && !data_.swells() &&
         std::ranges::all_of(walls(), is_still) && std::ranges::all_of(attempt.walls.walls, is_still);
}

// Heat takes far longer to cross a bed than a grain to fall. Once nothing else changes, a step coasts: its
// forces stand for a longer time, in which heat alone flows.
template <int D>
bool Simulation<D>::rests(const Attempt& attempt, const Prediction<D>& prediction) const {
  const Model<D>& model = data_.model;
  bool changes = std::ranges::any_of(stage().drives, &Drive::is_driven) ||
                 std::ranges::any_of(stage().grain_drives, &Drive::is_driven);
  stage().each_ramp([&](const Ramp& ramp, std::size_t since_stage) {
    changes = changes || ramp.changes_after(data_.clock.time_since(since_stage));
  });
  if (changes || !stage().chooses_steps() || solids_ != nullptr || model.scene.has_forcing() ||
      data_.bodies().cell_deforms || !model.scene.sinks.empty() ||
      model.scene.any_group_has(&GrainGroup::source) ||
      is_finite(model.time_scales[static_cast<std::size_t>(data_.clock.stage)].stable) ||
      is_finite(pace_.corner_limit))
    return false;
  const double energy =
      prediction.kinetic_energy + attempt.bodies.translation_energy + attempt.walls.kinetic_energy;
  return attempt.stands_still || energy < 1e-14 * attempt.solution.sums.push_moment;
}

// A tighter solve does not cure it. Among a few bodies, landing closely on a stop matters more.
template <int D>
bool Simulation<D>::minds_a_cut_step() const {
  return evidence_of({}).bodies > most_timed_bodies && !data_.laws().springs && solids_ == nullptr &&
         !data_.model.scene.has_lattices() && pace_.coast == 0;
}

template <int D>
double Simulation<D>::coast_end(double until) const {
  if (pace_.coast == 0) return 0;
  return std::min(
      {data_.clock.elapsed + pace_.coast, next_landing(data_.model.scene, data_.clock, nullptr), until});
}

template <int D>
void Simulation<D>::count_work(const Solution<D>& solution) {
  data_.totals.sweeps += solution.sweeps;
  data_.totals.contact_updates += std::int64_t{solution.sweeps} * solution.sums.contacts;
  data_.totals.errors.direct_solves += solution.direct_solves;
}

template <int D>
void Simulation<D>::record_errors(const Attempt& attempt, const PlannedStep& planned) {
  const Solution<D>& solution = attempt.solution;
  const ErrorSigns& signs = solution.sums.signs;
  const double h = planned.length;
  const double d = attempt.evidence.diameter;
  ErrorRecord& record = data_.totals.errors;
  record.squared_steps += h * h;
  record.time += h;
  ++record.limited_steps[planned.limit];
  if (!stage().chooses_steps()) record_given_step(attempt.evidence, stage().solver, record);
  if (stage().solver.tolerance && solution.converged && solution.verdict.excess > 10) {
    ++record.loose_steps;
    if (solution.verdict.miss > 0.1 * solution.verdict.motion) record.creep += h * solution.verdict.miss / d;
  }
  if (data_.totals.steps == 0) record.first_overlap = solution.sums.max_overlap;
  // A few contacts among many bodies make no mean.
  const double share =
      signs.touching / std::max({static_cast<double>(signs.touching), attempt.evidence.bodies, 1.0});
  record.sinking = std::max(record.sinking, share * data_.judge(solver_memory_).sinking(signs));
  if (!stage().chooses_steps()) record.step_damping += 2 * (2 * stage().solver.theta - 1) * signs.step_energy;
  const ContactWork& work = data_.totals.work;
  const double lost = work.lost_in_normal + work.lost_in_sliding + work.lost_in_rolling;
  record.most_lost = std::max(record.most_lost, lost);
  record.created_energy = std::max(record.created_energy, record.most_lost - lost);

  solver_memory_ = solution.memory;
  solver_memory_.rattle = solution.verdict.rattle;
  if (signs.touching > 0 || data_.totals.steps == 0)
    solver_memory_.least_overlap =
        std::min(solver_memory_.least_overlap, signs.overlap / std::max<Index>(signs.touching, 1));
  const double elastic = attempt.elements.elastic_energy + (data_.laws().damped ? signs.bond_energy : 0);
  if (solids_ == nullptr && !data_.laws().damped) {
    solver_memory_.mesh_yield = infinity;
  } else if (solution.sums.push_moment > 0) {
    solver_memory_.mesh_yield = 2 * elastic * d / solution.sums.push_moment;
  }
  const ByLimit errors = step_errors(attempt.evidence, stage().solver, false);
  pace_next_step(planned, errors, solids_ != nullptr, pace_);
}

#define RIPRAP_INSTANTIATE_SIMULATION_ERRORS(D)                                          \
  template StepEvidence Simulation<D>::evidence_of(const Margins&) const;                \
  template void Simulation<D>::add_evidence(Attempt&, const Prediction<D>&) const;       \
  template bool Simulation<D>::stands_still(const Attempt&, const Prediction<D>&) const; \
  template bool Simulation<D>::rests(const Attempt&, const Prediction<D>&) const;        \
  template bool Simulation<D>::minds_a_cut_step() const;                                 \
  template double Simulation<D>::coast_end(double) const;                                \
  template void Simulation<D>::count_work(const Solution<D>&);                           \
  template void Simulation<D>::record_errors(const Attempt&, const PlannedStep&)
RIPRAP_INSTANTIATE_SIMULATION_ERRORS(2);
RIPRAP_INSTANTIATE_SIMULATION_ERRORS(3);

}  // namespace riprap
