#include "host/engine/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/laws/joint.hpp"

namespace riprap {

template <int D>
StepReport<D> Simulation<D>::step(double until) {
  stopwatch_.lap();
  // Where sweeps fail step after step, or are few by choice, a shorter step is no cure.
  const int most_sweeps = stage().solver.max_sweeps;
  const bool may_shorten =
      stage().chooses_steps() && most_sweeps >= 1000 && solver_memory_.sweeps < most_sweeps;
  for (int tries = 0;; ++tries) {
    const PlannedStep planned = plan(until);
    std::optional<Attempt> attempt = try_step(planned, may_shorten && tries < 3);
    if (!attempt) continue;
    try {
      return commit(std::move(*attempt), planned, until);
    } catch (const DeviceFull& full) {
      throw DeviceError(std::string(full.what()) + ". A step was half kept, so the last checkpoint stands.");
    }
  }
}

template <int D>
PlannedStep Simulation<D>::plan(double until) const {
  const Model<D>& model = data_.model;
  const TimeScales& scales = model.time_scales[static_cast<std::size_t>(data_.clock.stage)];
  // No step has looked ahead for the first, so bodies that touch close in by half of its travel.
  const double so_far =
      pace_.last > 0 ? pace_.last : 0.2 * stage().solver.accuracy * model.sizes.mean / model.start_speed;
  return plan_step({model.scene, scales, data_.fluids.grids().get(), std::min(scales.opening, so_far)},
                   data_.clock, pace_, until);
}

template <int D>
void Simulation<D>::set_length(const PlannedStep& planned) {
  data_.time_step = planned.length;
  data_.closing_time = (planned.length + planned.ceiling) / 2;
  data_.last_step = pace_.last;
}

template <int D>
std::optional<typename Simulation<D>::Attempt> Simulation<D>::try_step(const PlannedStep& planned,
                                                                       bool must_converge) {
  const auto is_too_long = [&](const StepEvidence& evidence) {
    return stage().chooses_steps() && rejects(planned, step_errors(evidence, stage().solver, false), pace_);
  };
  set_length(planned);
  data_.takes_back_drift = true;
  data_.times_impacts =
      stage().chooses_steps() && solids_ == nullptr && evidence_of({}).bodies <= most_timed_bodies;
  Prediction<D> prediction = predict();
  const Margins foreseen =
      travel(prediction, prediction.velocities, data_.walls.expected(), data_.cell_step.flow);
  if (is_too_long(evidence_of(foreseen)) || outruns_joints(planned, foreseen)) return std::nullopt;
  Margins margins = margins_for(foreseen);
  margins.slow = slow_margin(margins);
  for (;; ++data_.totals.redone_steps) {
    update_neighbours(prediction, margins);
    find_contacts(margins);
    Attempt attempt = integrate(solve(prediction));
    for (; wake_missed_contacts(); ++data_.totals.redone_steps) attempt = integrate(solve(prediction));
    limit_rebounds(attempt, prediction);
    limit_recovery(attempt, prediction);

    const Margins travelled =
        travel(prediction, attempt.bodies.velocities, attempt.walls.walls, attempt.cell.cell.flow);
    attempt.bounds = prediction.bounds;
    attempt.evidence =
        evidence_of(stage().chooses_steps() ? Margins{std::max(travelled.grains, foreseen.grains),
                                                      std::max(travelled.walls, foreseen.walls)}
                                            : travelled);
    add_evidence(attempt, prediction);
    attempt.stands_still = stands_still(attempt, prediction);
    attempt.rests = heat_ && rests(attempt, prediction);
    const bool is_stuck = must_converge && !attempt.solution.converged;
    if (is_stuck) pace_.allowed = pace_.wanted = planned.length / 2;
    if (is_too_long(attempt.evidence) || is_stuck) {
      ++data_.totals.errors.rejected_steps;
      return std::nullopt;
    }
    // If contacts sped a body past the margin, a pair that was left out may have closed.
    if (std::min(travelled.grains, data_.model.sizes.smallest) <= margins.grains &&
        travelled.walls <= margins.walls && !outran_slow_margin(margins, attempt))
      return attempt;
    // Slow pairs then have the whole margin too.
    const Margins wider = margins_for(travelled);
    margins = {std::max(margins.grains, wider.grains), std::max(margins.walls, wider.walls)};
  }
}

template <int D>
Prediction<D> Simulation<D>::predict() {
  if (heat_) heat_->expand();
  Prediction<D> prediction;
  for (const auto& bodies : body_sets_) prediction.merge(bodies->predict());
  for (const auto& contacts : contact_sets_) prediction.merge(contacts->place_surfaces());
  prediction = communicator().merged(prediction);
  // Sources may not have begun, or sinks may have taken all.
  if (prediction.bounds.low[0] > prediction.bounds.high[0])
    prediction = {{{}, filled<D>(data_.model.sizes.mean)}, {{}, {}}};
  const Vec<D> rim = filled<D>(prediction.fastest_rim);
  prediction.velocities = {prediction.velocities.low - rim, prediction.velocities.high + rim};
  data_.cell_step = predict_cell(data_.model, stage(), data_.clock, data_.time_step, data_.cell);
  data_.walls.predict(data_.clock, data_.bodies(), prediction.bounds, data_.marks);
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
  double on_walls = WallSet<D>::closing_speed(walls, prediction.bounds, velocities);
  // A spring or a joint holds energy as its bodies part, so its point must still be found.
  if (data_.laws().damped) {
    std::vector<WallState<D>> reversed = walls;
    for (WallState<D>& wall : reversed) {
      wall.velocity = -1.0 * wall.velocity;
      wall.spin = -1.0 * wall.spin;
    }
    on_walls = std::max(on_walls, WallSet<D>::closing_speed(reversed, prediction.bounds,
                                                            {-1.0 * velocities.high, -1.0 * velocities.low}));
  }
  return {data_.closing_time * (norm(velocities.size()) + by_flow + 2 * data_.fastest_swelling),
          data_.closing_time * (on_walls + data_.fastest_swelling)};
}

// The cap keeps one very fast grain from making every pair a neighbour; such steps are counted as hasty.
template <int D>
Margins Simulation<D>::margins_for(const Margins& travel) const {
  const double smallest = data_.model.sizes.smallest;
  const double least = 1e-3 * smallest;
  return {smaller(larger(2 * travel.grains, least), smallest), larger(2 * travel.walls, least)};
}

// Among a few bodies, any may be struck as fast as the fastest. Joints are not found by their gaps.
template <int D>
double Simulation<D>::slow_margin(const Margins& margins) const {
  if (evidence_of({}).bodies <= most_timed_bodies || data_.model.scene.has_joints() || data_.swells())
    return infinity;
  // With an eighth, under one step in a hundred is redone; with a sixteenth, one in twenty.
  return std::max({margins.grains / 8, 1e-3 * data_.model.sizes.smallest, solver_memory_.rattle});
}

template <int D>
bool Simulation<D>::outran_slow_margin(const Margins& margins, const Attempt& attempt) const {
  if (margins.slow >= std::max(margins.grains, margins.walls)) return false;
  const bool is_outrun = std::ranges::any_of(
      contact_sets_, [&](const auto& contacts) { return contacts->is_outrun(attempt.cell.cell.flow); });
  return communicator().most(is_outrun ? 1 : 0) != 0;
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
  const double grain_room = reach_.grains - squeeze - margins.grains - range;
  const double wall_room = reach_.walls - margins.walls - range;
  const auto covers = [&] {
    if (2 * drift <= grain_room && drift + data_.walls.drift(prediction.bounds, {{}, {}}) <= wall_room)
      return true;
    if (drift == 0 || grain_room < 0) return false;
    // What grains drift together, or along a wall, closes no gap.
    const Box<D> drifts = communicator().merged(reduce(
        data_.device, data_.now.grains.size(),
        BoundDrifts<D>{
            {data_.now.grains.data(), data_.cell.period, data_.cell.since_anchors, {}, data_.time_step}}));
    return std::min(2 * drift, norm(drifts.size())) <= grain_room &&
           data_.walls.drift(prediction.bounds, drifts) <= wall_room;
  };
  // A list does not know the radii that it was made for.
  if (!data_.swells() && reach_.grains <= 2 * wanted.grains && reach_.walls <= 2 * wanted.walls && covers())
    return;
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
}

template <int D>
void Simulation<D>::update_schedule() {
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
  update_schedule();
  if (heat_) {
    RowCounts counts;
    for (const auto& contacts : contact_sets_) contacts->count_rows(counts);
    heat_->make_room(counts);
  }
  solver_.build(contact_sets_);
  end_phase(PhaseTimes::build_contacts);
  Solution<D> solution =
      solver_.solve(contact_sets_, solver_memory_, prediction, shared_.get(), step_copy_ != nullptr);
  count_work(solution);
  times_.seconds[PhaseTimes::sweeps] += solution.sweep_seconds;
  times_.seconds[PhaseTimes::audit] -= solution.sweep_seconds;
  end_phase(PhaseTimes::audit);
  return solution;
}

template <int D>
typename Simulation<D>::Attempt Simulation<D>::integrate(Solution<D> solution) {
  Attempt attempt{std::move(solution), {}, {}, {}, {}, {}, {}};
  attempt.cell = integrate_cell(data_.model, data_.time_step, data_.cell, attempt.solution.flow);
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

// Joints are made at mid-step, between bodies that must not have parted by then.
template <int D>
bool Simulation<D>::outruns_joints(const PlannedStep& planned, const Margins& foreseen) {
  const double excess =
      std::max(foreseen.grains, foreseen.walls) / (touching_share * data_.model.sizes.smallest);
  if (!data_.laws().makes_joints || data_.clock.stage_step > 0 || !stage().chooses_steps() || excess <= 1)
    return false;
  pace_.allowed = pace_.wanted = planned.length / (2 * excess);
  pace_.limit = static_cast<std::int64_t>(StepLimit::bonds);
  return true;
}

// Where shapes are wedged, there is no room to take an overlap back into, and trying flings them apart.
template <int D>
void Simulation<D>::limit_recovery(Attempt& attempt, const Prediction<D>& prediction) {
  if (!data_.model.scene.has_outlines() || data_.laws().springs) return;
  // A wedge's forces are so large that the error of the solve would explain any gain, even if it is exact.
  const Solution<D>& solution = attempt.solution;
  const double rounding = solution.verdict.excess > 0 ? 0 : 1e-14 * solution.sums.residual.size;
  const double gain =
      solution.verdict.is_at_rest ? solution.created_energy() : solution.gained_energy() - rounding;
  if (!(gain > most_gain * prediction.kinetic_energy)) return;
  data_.takes_back_drift = false;
  attempt = integrate(solve(prediction));
  ++data_.totals.redone_steps;
}

// Impacts at several points at once can create energy, with friction or with unlike restitutions. The step is
// then solved again with less of every restitution.
template <int D>
void Simulation<D>::limit_rebounds(Attempt& attempt, const Prediction<D>& prediction) {
  if (!data_.laws().only_rebounds) return;
  const auto created = [&] { return attempt.solution.created_energy(); };
  // What the impacts would lose with no restitution, at least. The gain is about linear in its square.
  const double plastic_loss = attempt.solution.sums.residual.size / 8;
  double share2 = 1;
  double before = infinity;
  for (int tries = 0; tries < 8 && created() > 0 && created() < 0.99 * before; ++tries) {
    before = created();
    share2 *= plastic_loss / (plastic_loss + (1 << tries) * before);
    std::vector<LawParameters> table = data_.laws().table;
    for (LawParameters& law : table) {
      law.restitution *= std::sqrt(share2);
      law.tangential_restitution *= std::sqrt(share2);
    }
    data_.law_table.assign(table);
    attempt = integrate(solve(prediction));
    ++data_.totals.redone_steps;
  }
  if (is_finite(before)) data_.law_table.assign(data_.laws().table);
}

template <int D>
bool Simulation<D>::wake_missed_contacts() {
  bool woke = false;
  for (const auto& contacts : contact_sets_) woke = contacts->wake() || woke;
  return woke;
}

template <int D>
StepReport<D> Simulation<D>::commit(Attempt attempt, const PlannedStep& planned, double until) {
  const ElementSums& elements = attempt.elements;
  for (const auto& bodies : body_sets_) bodies->check(elements);
  for (const auto& contacts : contact_sets_) contacts->check();

  const double end = attempt.rests ? std::max(planned.end, coast_end(until)) : planned.end;
  data_.span = end > planned.end ? end - data_.clock.elapsed : data_.time_step;
  pace_.coast = attempt.rests ? 1.25 * std::max(data_.span, pace_.coast / 1.25) : 0;

  Solution<D>& solution = attempt.solution;
  if (attempt.stands_still) {
    solution.sums.work = {};
    attempt.bodies = {};
    attempt.walls = {walls()};
  }
  const double travel = attempt.evidence.travel * data_.model.sizes.smallest;
  Totals<D>& totals = data_.totals;
  totals.unconverged_steps += solution.converged ? 0 : 1;
  totals.hasty_steps += attempt.evidence.travel > 1 ? 1 : 0;
  totals.worst_residual = std::max(totals.worst_residual, solution.residual);
  totals.longest_travel = std::max(totals.longest_travel, travel);
  totals.peak_overlap = std::max(totals.peak_overlap, solution.sums.max_overlap);
  totals.gravity_work += attempt.bodies.gravity_work + attempt.walls.gravity_work;
  totals.load_work += attempt.walls.load_work + attempt.bodies.forcing_work;
  totals.work.merge(solution.sums.work);
  totals.solid_work.merge(elements.work);
  totals.peak_turn = std::max(totals.peak_turn, std::sqrt(elements.squared_turn));
  totals.work.by_drives += attempt.bodies.flow_work + attempt.walls.drive_work;
  totals.moment_impulse += data_.span * solution.sums.moment;
  record_errors(attempt, planned);
  ++totals.steps;
  if (data_.clock.stage_step++ == 0 && data_.laws().makes_joints)
    data_.law_table.assign(data_.laws().table_for(false));
  data_.clock.elapsed_before = std::exchange(data_.clock.elapsed, end);
  StepReport<D> report{solution.sweeps,
                       solution.residual,
                       solution.sums.contacts,
                       solution.sums.max_overlap,
                       attempt.bodies.translation_energy + attempt.walls.kinetic_energy,
                       solution.sums.push_moment + 2 * elements.elastic_energy,
                       attempt.bounds};
  report.draft_sweeps = solution.draft_sweeps;
  if (const Box<D>& speeds = attempt.bodies.velocities; speeds.low[0] <= speeds.high[0])
    report.fastest = norm(speeds.centre()) + norm(speeds.size()) / 2;
  if (solution.problem)
    *std::exchange(step_copy_, nullptr) = {totals.steps, static_cast<std::size_t>(data_.clock.stage),
                                           std::move(*solution.problem)};

  data_.cell = attempt.cell.cell;
  for (const auto& contacts : contact_sets_) report.overloaded = contacts->accept() || report.overloaded;
  if (!attempt.stands_still) {
    for (const auto& bodies : body_sets_) bodies->accept();
    data_.walls.accept(std::move(attempt.walls));
    data_.now.grains.swap(data_.next.grains);
  }
  if (heat_) heat_->conduct(attempt.stands_still);
  end_phase(PhaseTimes::integrate);
  return report;
}

template <int D>
void Simulation<D>::end_phase(PhaseTimes::Phase phase) {
  if (wait_after_phase_) data_.device.finish();
  times_.seconds[phase] += stopwatch_.lap();
}

// Its other members are in simulation_errors.cpp and simulation_state.cpp.
#define RIPRAP_INSTANTIATE_SIMULATION_STEP(D)                                \
  template StepReport<D> Simulation<D>::step(double);                        \
  template PlannedStep Simulation<D>::plan(double) const;                    \
  template void Simulation<D>::set_length(const PlannedStep&);               \
  template Prediction<D> Simulation<D>::predict();                           \
  template Margins Simulation<D>::first_margins(const Prediction<D>&) const; \
  template Reach Simulation<D>::reach_for(const Margins&) const;             \
  template void Simulation<D>::end_phase(PhaseTimes::Phase)
RIPRAP_INSTANTIATE_SIMULATION_STEP(2);
RIPRAP_INSTANTIATE_SIMULATION_STEP(3);

}  // namespace riprap
