#include "host/engine/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace riprap {

template <int D>
StepReport<D> Simulation<D>::step() {
  stopwatch_.lap();
  Prediction<D> prediction = predict();
  Margins margins = first_margins(prediction);
  for (std::int64_t redone = 0;; ++redone) {
    update_neighbours(prediction, margins);
    find_contacts(margins);
    Attempt attempt = integrate(solve(prediction));
    for (; wake_missed_contacts(); ++redone) attempt = integrate(solve(prediction));

    // If contacts sped a body past the margin, a pair that was left out may have closed.
    const Margins travelled =
        travel(prediction, attempt.bodies.velocities, attempt.walls.walls, attempt.cell.cell.flow);
    if (std::min(travelled.grains, data_.model.sizes.smallest) <= margins.grains &&
        travelled.walls <= margins.walls)
      return commit(std::move(attempt), prediction, travelled, redone);
    const Margins wider = margins_for(travelled);
    margins = {std::max(margins.grains, wider.grains), std::max(margins.walls, wider.walls)};
  }
}

template <int D>
Prediction<D> Simulation<D>::predict() {
  Prediction<D> prediction;
  for (const auto& bodies : body_sets_) prediction.merge(bodies->predict());
  for (const auto& contacts : contact_sets_) prediction.merge(contacts->place_surfaces());
  prediction = communicator().merged(prediction);
  // Sources may not have begun, or sinks may have taken all.
  if (prediction.bounds.low[0] > prediction.bounds.high[0])
    prediction = {{{}, filled<D>(data_.model.sizes.mean)}, {{}, {}}};
  const Vec<D> rim = filled<D>(prediction.fastest_rim);
  prediction.velocities = {prediction.velocities.low - rim, prediction.velocities.high + rim};
  data_.cell_step = predict_cell(data_.model, stage(), data_.cell);
  data_.walls.predict(data_.clock, data_.bodies(), prediction.bounds);
  end_phase(PhaseTimes::predict);
  return prediction;
}

// Bounds on how much any gap can close in one step.
template <int D>
Margins Simulation<D>::travel(const Prediction<D>& prediction, const Box<D>& velocities,
                              const std::vector<WallState<D>>& walls, const Gradient<D>& flow) const {
  if (velocities.low[0] > velocities.high[0]) return {};
  const double longest_branch = 2 * data_.model.sizes.levels.back() + data_.laws().range;
  const double by_flow = (flow.bound() + data_.cell.flow.bound() / 2) * longest_branch;
  return {stage().time_step * (norm(velocities.size()) + by_flow),
          stage().time_step * WallSet<D>::closing_speed(walls, prediction.bounds, velocities)};
}

// The cap keeps one very fast grain from making every pair a neighbour; such steps are counted as hasty.
template <int D>
Margins Simulation<D>::margins_for(const Margins& travel) const {
  const double smallest = data_.model.sizes.smallest;
  const double least = 1e-3 * smallest;
  return {smaller(larger(2 * travel.grains, least), smallest), larger(2 * travel.walls, least)};
}

template <int D>
Margins Simulation<D>::first_margins(const Prediction<D>& prediction) const {
  return margins_for(travel(prediction, prediction.velocities, data_.walls.expected(), data_.cell_step.flow));
}

template <int D>
Reach Simulation<D>::reach_for(const Margins& margins) const {
  // In mean radii. Wider means fewer rebuilds, but more pairs to test each step and more colours.
  constexpr double skin = 0.2;
  const double slack = data_.laws().range + skin * data_.model.sizes.mean;
  return {slack + 2 * margins.grains, slack + 2 * margins.walls};
}

template <int D>
void Simulation<D>::update_neighbours(Prediction<D>& prediction, const Margins& margins) {
  const double range = data_.laws().range;
  const double drift = std::sqrt(prediction.drift2);
  const Reach wanted = reach_for(margins);
  const double squeeze =
      data_.cell.since_anchors.bound() * (2 * data_.model.sizes.levels.back() + reach_.grains);
  const bool covers = 2 * drift + squeeze + margins.grains + range <= reach_.grains &&
                      drift + data_.walls.drift(prediction.bounds) + margins.walls + range <= reach_.walls;
  if (covers && reach_.grains <= 2 * wanted.grains && reach_.walls <= 2 * wanted.walls) return;
  list_neighbours(wanted, nullptr);
  prediction.drift2 = 0;
  end_phase(PhaseTimes::find_pairs);
}

template <int D>
void Simulation<D>::find_contacts(const Margins& margins) {
  for (const auto& bodies : body_sets_) bodies->place();
  end_phase(PhaseTimes::predict);
  for (const auto& contacts : contact_sets_) contacts->find(margins);
  end_phase(PhaseTimes::find_pairs);
  if (data_.schedule_is_current) return;
  const Buffer<Pair>& pairs = *contact_sets_.front()->pairs_to_schedule();
  data_.schedule.build(data_.bodies(), pairs, data_.finder.sort_room());
  if (shared_) shared_->count_shares(data_.schedule);
  // A schedule of the neighbour list's own pairs lasts as long as that list.
  if (&pairs == &data_.now.pairs) data_.finder.discard_scratch();
  data_.schedule_is_current = true;
  end_phase(PhaseTimes::schedule);
}

template <int D>
Solution<D> Simulation<D>::solve(const Prediction<D>& prediction) {
  data_.next.grains.discard();
  solver_.build(contact_sets_);
  end_phase(PhaseTimes::build_contacts);
  Solution<D> solution = solver_.solve(contact_sets_, solver_memory_, prediction.kinetic_energy,
                                       shared_.get(), step_copy_ != nullptr);
  times_.seconds[PhaseTimes::sweeps] += solution.sweep_seconds;
  times_.seconds[PhaseTimes::audit] -= solution.sweep_seconds;
  end_phase(PhaseTimes::audit);
  return solution;
}

template <int D>
typename Simulation<D>::Attempt Simulation<D>::integrate(Solution<D> solution) {
  Attempt attempt{std::move(solution), {}, {}, {}};
  attempt.cell = integrate_cell(data_.model, stage().time_step, data_.cell, attempt.solution.flow);
  const IntegrateGrains<D> grains{data_.bodies(),
                                  solver_.slots(),
                                  data_.schedule.first_slot.data(),
                                  attempt.cell.deformation,
                                  attempt.cell.cell.period,
                                  data_.gravity(),
                                  data_.next.grains.resize_exactly(data_.now.grains.size())};
  const auto refuse = [&](const char* what, Index id) {
    if (id != no_index)
      throw RunError(
          fmt::format("{} {} is no longer finite", what,
                      name_of_id(data_.model.scene, shared_ ? no_index : data_.first_wall_id, id)));
  };
  for (const auto& bodies : body_sets_) attempt.bodies.merge(bodies->integrate(grains));
  if (shared_) {
    attempt.bodies.non_finite_id = shared_->whole_id(attempt.bodies.non_finite_id);
    attempt.bodies = communicator().merged(attempt.bodies);
  }
  attempt.walls = data_.walls.integrate(data_.schedule, solver_.slots());
  refuse("the motion of", attempt.bodies.non_finite_id);
  refuse("a contact force on", attempt.solution.sums.non_finite_id);
  end_phase(PhaseTimes::integrate);
  return attempt;
}

template <int D>
bool Simulation<D>::wake_missed_contacts() {
  bool woke = false;
  for (const auto& contacts : contact_sets_) woke = contacts->wake() || woke;
  return woke;
}

template <int D>
StepReport<D> Simulation<D>::commit(Attempt attempt, const Prediction<D>& prediction,
                                    const Margins& travelled, std::int64_t redone) {
  ElementSums elements;
  for (const auto& bodies : body_sets_) elements.merge(bodies->strain());
  for (const auto& contacts : contact_sets_) contacts->check();

  Solution<D>& solution = attempt.solution;
  const double travel = std::max(travelled.grains, travelled.walls);
  Totals<D>& totals = data_.totals;
  ++data_.clock.stage_step;
  ++totals.steps;
  totals.redone_steps += redone;
  totals.sweeps += solution.sweeps;
  totals.contact_updates += std::int64_t{solution.sweeps} * solution.sums.contacts;
  totals.unconverged_steps += solution.residual > stage().solver.tolerance ? 1 : 0;
  totals.hasty_steps += travel > data_.model.sizes.smallest ? 1 : 0;
  totals.worst_residual = std::max(totals.worst_residual, solution.residual);
  totals.longest_travel = std::max(totals.longest_travel, travel);
  totals.peak_overlap = std::max(totals.peak_overlap, solution.sums.max_overlap);
  totals.gravity_work += attempt.bodies.gravity_work + attempt.walls.gravity_work;
  totals.load_work += attempt.walls.load_work + attempt.bodies.forcing_work;
  totals.work.merge(solution.sums.work);
  totals.solid_work.merge(elements.work);
  totals.peak_turn = std::max(totals.peak_turn, std::sqrt(elements.squared_turn));
  totals.work.by_drives += attempt.bodies.flow_work + attempt.walls.drive_work;
  totals.moment_impulse += stage().time_step * solution.sums.moment;
  StepReport<D> report{solution.sweeps,
                       solution.residual,
                       solution.sums.contacts,
                       solution.sums.max_overlap,
                       attempt.bodies.translation_energy + attempt.walls.kinetic_energy,
                       solution.sums.push_moment + 2 * elements.elastic_energy,
                       prediction.bounds};
  if (solution.problem)
    *std::exchange(step_copy_, nullptr) = {totals.steps, static_cast<std::size_t>(data_.clock.stage),
                                           std::move(*solution.problem)};

  data_.cell = attempt.cell.cell;
  for (const auto& contacts : contact_sets_) report.overloaded = contacts->accept() || report.overloaded;
  for (const auto& bodies : body_sets_) bodies->accept();
  data_.walls.accept(std::move(attempt.walls));
  solver_memory_ = solution.memory;
  data_.now.grains.swap(data_.next.grains);
  end_phase(PhaseTimes::integrate);
  return report;
}

template <int D>
void Simulation<D>::end_phase(PhaseTimes::Phase phase) {
  if (wait_after_phase_) data_.device.finish();
  times_.seconds[phase] += stopwatch_.lap();
}

// Its other members are in simulation_state.cpp.
#define RIPRAP_INSTANTIATE_SIMULATION_STEP(D)                                \
  template StepReport<D> Simulation<D>::step();                              \
  template Prediction<D> Simulation<D>::predict();                           \
  template Margins Simulation<D>::first_margins(const Prediction<D>&) const; \
  template Reach Simulation<D>::reach_for(const Margins&) const;             \
  template void Simulation<D>::end_phase(PhaseTimes::Phase)
RIPRAP_INSTANTIATE_SIMULATION_STEP(2);
RIPRAP_INSTANTIATE_SIMULATION_STEP(3);

}  // namespace riprap
