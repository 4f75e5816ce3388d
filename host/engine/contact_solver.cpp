#include "host/engine/contact_solver.hpp"

#include <algorithm>
#include <bit>

#include "host/engine/exact_step.hpp"
#include "host/util/joins.hpp"
#include "host/util/stopwatch.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/solver/copy_rows.hpp"

namespace riprap {

template <int D>
void ContactSolver<D>::enter_stage() {
  const Stage& stage = data_.stage();
  const StageLaws& laws = data_.laws();
  problem_ = {};
  problem_.sequential = stage.solver.is_reference();
  problem_.accelerate = stage.solver.acceleration && !problem_.sequential;
  ContactStore<D>& store = problem_.contacts;
  store.width = device_.block_width(sizeof(double));
  if (laws.format == RowFormat::rigid) {
    store.features = {laws.friction, false, laws.springs, stage.cell.deforms(), RowFormat::rigid, laws.ties};
    store.field_count = PointFields<D>(store.features).count;
    return;
  }
  const bool turning = std::any_of(stage.drives.begin(), stage.drives.end(), [](const Drive& drive) {
    return drive.spin.acts() || drive.surface.acts();
  });
  const bool offsets = turning || (stage.cell.deforms() && !stage.cell.holds_stress());
  store.features = {laws.friction,    (offsets || laws.ties) && laws.friction != Friction::none,
                    laws.springs,     stage.cell.holds_stress(),
                    RowFormat::round, laws.ties};
  store.field_count = Fields<D>(store.features).count;
}

template <int D>
void ContactSolver<D>::make_room() {
  const Schedule& schedule = data_.schedule;
  const Index slot_count = schedule.slot_body.size();
  // Counts that shape the launches only grow, so that a GPU can replay them.
  problem_.seam_colours = std::max(problem_.seam_colours, schedule.colours.seam);
  problem_.share_bound = std::max(problem_.share_bound, std::bit_ceil(slot_count - data_.now.grains.size()));
  const Index tile_batches = schedule.tiling.count * schedule.colours.tiles;
  const std::size_t room = counts_.scheduled + std::size_t{schedule.batch_starts.size()} * batch_alignment;
  problem_.contacts.fields = fields_.resize(room * problem_.contacts.field_count);
  problem_.contacts.slots = slot_pairs_.resize(room);
  problem_.sums =
      sums_.resize(2 * std::size_t{schedule.tiling.count +
                                   (counts_.scheduled + counts_.deformable) / team_size + max_colours + 1});
  problem_.sums_per_bank = sums_.capacity() / 2;
  const Index spare_slots = spare_slot_count(schedule.tiling);
  problem_.slots = slots_.resize(slot_count + spare_slots);
  problem_.first_spare_slot = slots_.capacity() - spare_slots;
  problem_.last_slots = last_slots_.resize(slot_count);
  problem_.tiling = schedule.tiling;
  problem_.batches = batches_.resize(tile_batches);
  problem_.walls = data_.walls.on_device().walls;
  problem_.guided = data_.restraint_of_id.size() > 0 ? schedule.guided.data() : nullptr;
  problem_.restraints = data_.restraints.data();
  problem_.small_hubs = schedule.small_hubs.data();
  problem_.large_hubs = schedule.large_hubs.data();
  problem_.layout = layout_.resize_exactly(1);
  problem_.deformable = {};
  position_of_.resize(counts_.scheduled);
}

template <int D>
void ContactSolver<D>::build(const ContactSets<D>& sets) {
  counts_ = {};
  for (const auto& set : sets) set->count_rows(counts_);
  make_room();
  const Schedule& schedule = data_.schedule;
  for_each(device_, schedule.slot_body.size(),
           FillSlots<D>{data_.bodies(), schedule.slot_body.data(), schedule.share_counts.data(),
                        data_.gravity(), problem_.slots, problem_.last_slots});
  for (const auto& set : sets) set->build(*this);
}

template <int D>
Index ContactSolver<D>::lay_out(const Index* flags_before, ScheduledFormat<D>& format) {
  const Schedule& schedule = data_.schedule;
  const BatchPlaces places{schedule.batch_starts.data(), flags_before};
  for_each(device_, batches_.size() + 1,
           LayOutBatches{places, schedule.tiling.count, schedule.colours, problem_.seam_colours,
                         schedule.small_hubs.size(), schedule.large_hubs.size(), counts_.deformable,
                         batches_.data(), layout_.data()});
  format.bodies = data_.bodies();
  format.theta = data_.stage().solver.theta;
  format.rows = {schedule.end_slot.data(), schedule.batch_of.data(), schedule.rank.data(), places,
                 problem_.contacts,        problem_.slots,           position_of_.data()};
  format.first_end = schedule.first_end.data();
  format.ends = schedule.ends.data();
  format.contacts = contacts_.resize(slot_pairs_.size());
  format.position_end = position_end_.resize_exactly(1);
  for_each(device_, counts_.scheduled, PlaceContacts<D>{format.rows, format.history, contacts_.data()});
  const Index batch_count = schedule.batch_starts.size() - 1;
  for_each(device_, batch_count, MarkGaps{places, batch_count, contacts_.data(), position_end_.data()});
  return contacts_.size();
}

template <int D>
CellStep<D> ContactSolver<D>::cell_before_contacts() const {
  CellStep<D> cell = data_.cell_step;
  for (int i = 0; i < D; ++i)
    cell.rate_changes[i] += cell.mobility[i] * data_.time_step * data_.corner_moment[i * D + i];
  return cell;
}

template <int D>
void ContactSolver<D>::start_cell(CellUnknowns& unknowns) const {
  const CellStep<D> cell = cell_before_contacts();
  for (int i = 0; i < D; ++i) {
    unknowns.rates[i] = cell.flow.stretch[i];
    unknowns.mobility[i] = cell.mobility[i];
    unknowns.rate_changes[i] = cell.rate_changes[i];
  }
  unknowns.shear_rate = cell.flow.shear;
}

template <int D>
ContactSums<D> ContactSolver<D>::audit(const ContactSets<D>& sets, const Solved<D>& solved,
                                       const SharedBodies<D>* shared) const {
  ContactSums<D> sums;
  for (const auto& set : sets) sums.merge(set->audit(solved));
  const Vec<D* D>& of_corners = data_.corner_moment;
  sums.moment += of_corners;
  if (communicator().leads()) sums.moment += data_.membrane_moment;
  for (const Gradient<D>& half : {data_.cell.flow, solved.flow}) {
    double power = half.shear * of_corners[D - 1];
    for (int i = 0; i < D; ++i) power += half.stretch[i] * of_corners[i * D + i];
    sums.work.by_drives -= 0.5 * data_.time_step * power;
  }
  if (shared == nullptr) return sums;
  sums.non_finite_id = shared->whole_id(sums.non_finite_id);
  return communicator().merged(sums);
}

template <int D>
RowCopy<D> ContactSolver<D>::copy_rows() const {
  // The solver's own arrays have gaps that were never written.
  Buffer<double> fields(device_);
  Buffer<SlotPair> slot_pairs(device_);
  ContactStore<D> copy = problem_.contacts;
  copy.fields = fields.assign(std::vector<double>(fields_.size()));
  copy.slots = slot_pairs.assign(std::vector<SlotPair>(slot_pairs_.size()));
  for_each(device_, position_of_.size(), CopyRecords<D>{problem_.contacts, copy, position_of_.data()});
  std::map<Index, Freedom<D>> freedoms;
  const std::vector<Index> of_id = data_.restraint_of_id.to_host();
  const std::vector<Restraint<D>> restraints = data_.restraints.to_host();
  for (Index id = 0; id < of_id.size(); ++id) {
    if (of_id[id] != no_index) freedoms[id] = restraints[of_id[id]].freedom;
  }
  return {problem_.contacts,
          fields.to_host(),
          slot_pairs.to_host(),
          position_of_.to_host(),
          slots_.to_host(0, data_.schedule.slot_body.size()),
          data_.schedule.slot_body.to_host(),
          data_.now.grains.to_host(),
          data_.walls.as_sent(),
          cell_before_contacts(),
          data_.bodies().rim_mobility(),
          std::move(freedoms)};
}

template <int D>
void ContactSolver<D>::start_sweeps(Work& work) {
  work.earlier_sweeps = work.solution.sweeps;
  work.control = {};
  work.control.accelerate = problem_.accelerate ? 1 : 0;
  if (problem_.contacts.features.cell) start_cell(work.control.cell);
}

template <int D>
void ContactSolver<D>::aim(Work& work, int most) {
  SolveControl& control = work.control;
  const SolverMemory& memory = work.solution.memory;
  const std::optional<double>& tolerance = work.judge.settings.tolerance;
  constexpr double rounding2 = 1e-30;
  const double target = memory.target_factor * tolerance.value_or(0);
  control.target2 = tolerance ? target * target : rounding2;
  control.noise_floor = tolerance ? work.noise_floor : std::min(memory.enough / rounding2, 1e150);
  control.max_sweeps = most - work.earlier_sweeps;
  control.running = 1;
}

template <int D>
void ContactSolver<D>::draft(Work& work, const Prediction<D>& prediction) {
  const SolverMemory& memory = work.solution.memory;
  aim(work, static_cast<int>(std::min<std::int64_t>(memory.direct_after, work.judge.settings.max_sweeps)));
  const DraftOutlook outlook{counts_.scheduled, static_cast<double>(memory.sweeps), memory.impulse_size,
                             prediction.kinetic_energy};
  // A float's rounding would undo the forces that keep a tall stack at rest.
  const bool may_rest =
      !work.judge.settings.tolerance &&
      (memory.islands_pause == 0 || 2 * prediction.kinetic_energy < 1e-8 * memory.impulse_size);
  if (work.shared != nullptr || problem_.has_deformable() || may_rest || !draft_pays(work.control, outlook))
    return;
  const Stopwatch stopwatch;
  const Stage& stage = data_.stage();
  const double opening = data_.model.time_scales[static_cast<std::size_t>(data_.clock.stage)].opening;
  const double time = stage.chooses_steps() ? time_unit(opening, data_.time_step) : stage.time_step;
  const Units units{data_.model.mean_mass, work.judge.diameter, work.judge.diameter / time};
  work.solution.sweeps = work.solution.draft_sweeps = drafts_.improve(
      problem_, slot_pairs_.size(), data_.schedule.slot_body.size(), units, work.control, outlook);
  work.solution.sweep_seconds += stopwatch.seconds();
  start_sweeps(work);
}

// The sweeps estimate the error as they go, on velocities that later contacts still change. The audit then
// measures it on the final ones, and has the last word.
template <int D>
void ContactSolver<D>::sweep(Work& work, int most) {
  SolveControl& control = work.control;
  Solution<D>& solution = work.solution;
  const std::optional<double>& tolerance = work.judge.settings.tolerance;
  aim(work, most);
  const Stopwatch stopwatch;
  work.shared != nullptr
      ? work.shared->solve(problem_, control)
      : device_.solve(problem_, control,
                      solution.sweeps == 0 ? static_cast<int>(work.judge.memory.sweeps) : 1);
  solution.sweep_seconds += stopwatch.seconds();
  solution.sweeps = work.earlier_sweeps + control.sweeps;

  Vec<D> rate_changes{};
  for (int i = 0; i < D; ++i) rate_changes[i] = control.cell.rate_changes[i];
  solution.flow = {data_.cell_step.flow.stretch + rate_changes, data_.cell_step.flow.shear};
  const double acceleration =
      data_.times_impacts ? data_.model.time_scales[static_cast<std::size_t>(data_.clock.stage)].acceleration
                          : -1;
  solution.sums =
      audit(work.sets, {problem_.bank(control), rate_changes, solution.flow, acceleration}, work.shared);
  const ErrorSums& error = solution.sums.residual;
  solution.residual = error.change > 0 ? std::sqrt(error.change / (error.size + work.noise_floor)) : 0;
  solution.verdict = work.judge(solution.sums.signs, work.speed2);
  // A wedge's forces turn a small error into much energy. So a gain is solved away, or shown to be real.
  const double gain = solution.gained_energy();
  if (!data_.takes_back_drift && solution.verdict.excess > 0 && !solution.verdict.is_at_rest && gain > 0)
    solution.verdict.excess =
        std::max(solution.verdict.excess,
                 std::min(gain / (most_gain * work.kinetic_energy), solution.doubtful_energy() / gain));
  solution.converged = !(tolerance ? solution.residual > *tolerance : solution.verdict.excess > 1);
  if (tolerance && solution.residual > 0 && control.residual2 > 0)
    solution.memory.target_factor =
        std::clamp(0.9 * std::sqrt(control.residual2) / solution.residual, 1e-3, 1.0);
}

template <int D>
void ContactSolver<D>::sweep_until_met(Work& work, int most, bool polishes) {
  Solution<D>& solution = work.solution;
  for (;;) {
    sweep(work, most);
    const double excess = polishes ? std::max(1000 * solution.verdict.roughness, solution.verdict.excess)
                                   : solution.verdict.excess;
    const double change = work.control.residual2 * (solution.sums.residual.size + work.control.noise_floor);
    if (!work.judge.settings.tolerance) {
      const double margin = 0.7 / excess;
      solution.memory.enough = excess > 0 ? change * margin * margin : infinity;
    }
    if ((solution.converged && (!polishes || excess <= 1)) || solution.sweeps >= most ||
        solution.sums.non_finite_id != no_index)
      return;
  }
}

template <int D>
bool ContactSolver<D>::can_solve_directly(const Work& work) const {
  constexpr Index most_contacts = 100'000;
  const SolverSettings& settings = work.judge.settings;
  return settings.method == SolverSettings::Method::gauss_seidel && settings.acceleration &&
         counts_.deformable == 0 && work.solution.sums.contacts <= most_contacts &&
         work.solution.sweeps < settings.max_sweeps && work.solution.sums.non_finite_id == no_index &&
         // Its copies of the rows have room for every pair, and would double the memory of a large sample.
         communicator().most(counts_.scheduled) <= 5 * most_contacts;
}

template <int D>
void ContactSolver<D>::restart(Work& work, const std::function<void(StepProblem&)>& change) {
  RowCopy<D> swept = copy_rows();
  const ContactFeatures& features = problem_.contacts.features;
  if ((features.ties || features.rolls()) && communicator().most(has_step_problem(swept) ? 0 : 1) != 0)
    return;
  const int bank = problem_.bank(work.control);
  build(work.sets);
  RowCopy<D> rows = copy_rows();
  StepProblem problem = step_problem(rows);
  read_solution(std::move(swept), bank, problem);
  change(problem);
  start_from_solution(problem, rows);
  fields_.assign(rows.fields);
  start_sweeps(work);
}

// The sweeps then start again, from its answer if that is better. They check it like any other.
template <int D>
DirectOutcome ContactSolver<D>::finish_directly(Work& work, const DirectGoal& goal) {
  DirectOutcome outcome{false, goal.budget};
  restart(work, [&](StepProblem& problem) {
    outcome =
        solve_directly(problem, D, work.shared != nullptr ? work.shared->subdomain().get() : nullptr, goal);
    ++work.solution.direct_solves;
  });
  return outcome;
}

// Friction lets a step have many answers, and sweeps can stall near forces that are none. Each contact keeps
// another share of its force, so that others slip on the way back: with one share for all, the same ones do.
template <int D>
void ContactSolver<D>::unload(Work& work) {
  restart(work, [&](StepProblem& problem) {
    Key draw = static_cast<Key>(work.solution.sweeps) << 32U;
    for (StepProblem::Contact& contact : problem.contacts) {
      const double share = static_cast<double>(scramble(++draw) >> 11U) * 0x1p-53;
      for (StepProblem::Row& row : contact.rows) row.solution *= share;
    }
  });
}

// The error of a stalled solve rises and falls, by less than the margin of the sweeps' own estimate. So it is
// audited often.
template <int D>
bool ContactSolver<D>::converges_within(Work& work, int sweeps) {
  const Solution<D>& solution = work.solution;
  const int end = std::min(solution.sweeps + sweeps, work.judge.settings.max_sweeps);
  while (!solution.converged && solution.sweeps < end && solution.sums.non_finite_id == no_index)
    sweep_until_met(work, std::min(solution.sweeps + 250, end), false);
  return solution.converged;
}

// The direct solver gets as much work as the sweeps have had, so trying it never costs much.
template <int D>
void ContactSolver<D>::converge(Work& work) {
  const SolverSettings& settings = work.judge.settings;
  Solution<D>& solution = work.solution;
  std::int64_t& direct_after = solution.memory.direct_after;
  constexpr int patience = 2000;
  double last_size = 0;
  for (std::int64_t pause = direct_after;; pause = std::max<std::int64_t>(3 * pause, 1000)) {
    sweep_until_met(work, static_cast<int>(std::min<std::int64_t>(pause, settings.max_sweeps)), false);
    if (solution.converged || solution.sweeps >= settings.max_sweeps ||
        solution.sums.non_finite_id != no_index)
      return;
    if (!can_solve_directly(work)) continue;
    const double contacts = solution.sums.contacts;
    const double excess =
        settings.tolerance ? solution.residual / *settings.tolerance : solution.verdict.excess;
    const double size = solution.sums.residual.size;
    // A given tolerance is often far tighter than the flow needs, and sweeps stall near it in many steps.
    const double least_work = settings.tolerance ? 2e6 : 2e7;
    const DirectOutcome outcome =
        finish_directly(work, {1e-3 / excess, std::max(2 * contacts * solution.sweeps, least_work)});
    direct_after = outcome.improved
                       ? static_cast<std::int64_t>(std::clamp(outcome.work / contacts / 10, 100.0, 1000.0))
                       : std::clamp<std::int64_t>(2 * direct_after, 1000, 5000);
    // Under a very heavy body the forces take long to build up, and what follows would undo them.
    const bool builds_up = size > 2 * last_size;
    last_size = size;
    if (outcome.improved || builds_up || solution.sweeps < 9000) continue;
    // With friction, momentum can keep the sweeps circling just short of an answer.
    const auto accelerate = std::exchange(work.control.accelerate, 0);
    converges_within(work, 5000);
    work.control.accelerate = accelerate;
    if (solution.converged || solution.sweeps >= settings.max_sweeps) return;
    while (solution.sweeps + 2 * patience <= settings.max_sweeps && can_solve_directly(work)) {
      unload(work);
      if (converges_within(work, patience)) return;
    }
  }
}

// Bodies at rest are solved almost to rounding, after which a sweep a step keeps them so. Where that proves
// hard, it is tried only now and then.
template <int D>
void ContactSolver<D>::polish(Work& work) {
  const SolverSettings& settings = work.judge.settings;
  Solution<D>& solution = work.solution;
  // The impulses that stopped the bodies are a poor guess for the next steps, so those are polished too.
  const std::int64_t in_a_row = std::exchange(solution.memory.polished, 0);
  const bool follows = in_a_row > 0;
  if (settings.tolerance || !solution.converged || solution.verdict.roughness <= (follows ? 1e-3 : 1) ||
      (!follows && data_.totals.steps < solution.memory.next_polish) ||
      solution.sweeps >= settings.max_sweeps)
    return;
  const int first = solution.sweeps;
  const auto after = [&](int more) { return std::min(solution.sweeps + more, settings.max_sweeps); };
  const double enough = solution.memory.enough;
  solution.memory.enough *= 1e-6;
  sweep_until_met(work, after(200), true);
  double cost = solution.sweeps - first;
  if (solution.verdict.roughness > 1e-3 && can_solve_directly(work)) {
    const double contacts = solution.sums.contacts;
    cost += finish_directly(work, {1e-6 / solution.verdict.roughness, std::max(1e4 * contacts, 2e7)}).work /
            contacts;
    sweep_until_met(work, after(50), true);
  }
  solution.memory.enough = enough;
  if (!solution.converged && solution.sweeps < settings.max_sweeps)
    sweep_until_met(work, settings.max_sweeps, false);
  solution.memory.polished = in_a_row < 5 && solution.verdict.roughness <= 1 ? in_a_row + 1 : 0;
  std::int64_t& pause = solution.memory.polish_pause;
  pause = static_cast<std::int64_t>(solution.verdict.roughness <= 1
                                        ? cost / 10'000
                                        : std::min(cost / 30, 3 * static_cast<double>(pause) + 4));
  solution.memory.next_polish = data_.totals.steps + pause;
}

// Bounce after bounce magnifies the least tilt, and a few contacts cost little to solve to rounding.
template <int D>
void ContactSolver<D>::polish_rebound(Work& work) {
  const SolverSettings& settings = work.judge.settings;
  Solution<D>& solution = work.solution;
  if (settings.tolerance || !data_.laws().only_rebounds || !solution.converged ||
      solution.verdict.excess == 0 || solution.verdict.is_at_rest || solution.sums.signs.loaded > 20 ||
      solution.sweeps >= settings.max_sweeps)
    return;
  const double enough = std::exchange(solution.memory.enough, 0);
  sweep(work, std::min(solution.sweeps + 200, settings.max_sweeps));
  solution.memory.enough = enough;
  if (!solution.converged && solution.sweeps < settings.max_sweeps)
    sweep_until_met(work, settings.max_sweeps, false);
}

// Writing the step as matrices costs as much as twenty steps, and a flow seldom has such an island.
template <int D>
bool ContactSolver<D>::may_have_slow_island(const Work& work, double most_speed) const {
  const Schedule& schedule = data_.schedule;
  const Index grain_count = data_.now.grains.size();
  const std::vector<Index> end_slot = schedule.end_slot.to_host();
  const std::vector<Index> slot_body = schedule.slot_body.to_host();
  const std::vector<Index> positions = position_of_.to_host();
  const std::vector<Slot<D>> slots = slots_.to_host(0, slot_body.size());
  Joins joins(grain_count);
  const auto each_contact = [&](const auto& use) {
    for (std::size_t c = 0; c < positions.size(); ++c) {
      if (positions[c] != no_index) use(end_slot[2 * c], end_slot[2 * c + 1]);
    }
  };
  each_contact([&](Index a, Index b) {
    if (std::max(slot_body[a], slot_body[b]) < grain_count) joins.join(slot_body[a], slot_body[b]);
  });
  std::vector<int> ends(grain_count);
  std::vector<bool> is_fast(grain_count);
  each_contact([&](Index a, Index b) {
    for (const Index slot : {a, b}) {
      if (slot_body[slot] >= grain_count) continue;
      const Index island = joins.first(slot_body[slot]);
      // An island may go on through a loaded wall, or in another process. A few grains adrift bear nothing.
      ends[island] +=
          work.shared != nullptr || std::max(slot_body[a], slot_body[b]) >= grain_count ? 2 * least_stack : 1;
      // The direct solver sees each axis's speed along a contact's rows, so at least a third of the whole.
      if (norm(slots[slot].velocity) > 3 * most_speed) is_fast[island] = true;
    }
  });
  int found = 0;
  for (Index island = 0; island < grain_count; ++island)
    found |= ends[island] >= 2 * least_stack && !is_fast[island] ? 1 : 0;
  return communicator().most(found) != 0;
}

// A stack beside a flow gets no more sweeps than the flow needs. So now and then, the islands that are at
// rest are solved directly, for a few steps in a row; a step's forces then keep them so.
template <int D>
void ContactSolver<D>::polish_islands(Work& work) {
  Solution<D>& solution = work.solution;
  SolverMemory& memory = solution.memory;
  const std::int64_t in_a_row = std::exchange(memory.polished, 0);
  if (work.judge.settings.tolerance || !solution.converged || solution.verdict.excess == 0 ||
      solution.sums.signs.loaded < 10 || (in_a_row == 0 && data_.totals.steps < memory.next_islands))
    return;
  if (!can_solve_directly(work)) {
    memory.islands_pause = std::max<std::int64_t>(memory.islands_pause, 1);
    return;
  }
  const double contacts = solution.sums.contacts;
  const double most_speed =
      std::min(work.judge.settings.accuracy * work.judge.diameter / data_.time_step, solution.verdict.motion);
  DirectOutcome outcome;
  if (may_have_slow_island(work, most_speed)) {
    outcome = finish_directly(work, {1e-9, std::max(1e3 * contacts, 2e7), most_speed});
    sweep_until_met(work, work.judge.settings.max_sweeps, false);
  }
  memory.polished = outcome.improved && in_a_row < 2 ? in_a_row + 1 : 0;
  const auto earned = static_cast<std::int64_t>(std::min(outcome.work / contacts / 30, 300.0));
  const bool has_stack = outcome.largest_island >= least_stack;
  memory.islands_pause = outcome.improved || has_stack
                             ? std::max<std::int64_t>(earned, 100)
                             : std::min<std::int64_t>(2 * memory.islands_pause + 10, 1000);
  memory.next_islands = data_.totals.steps + memory.islands_pause;
  if (has_stack) memory.islands_pause = 0;
}

template <int D>
Solution<D> ContactSolver<D>::solve(const ContactSets<D>& sets, const SolverMemory& memory,
                                    const Prediction<D>& prediction, SharedBodies<D>* shared,
                                    bool copies_problem) {
  const SolverSettings& settings = data_.stage().solver;
  constexpr double noise = 1e-9;
  const Box<D>& speeds = prediction.velocities;
  Work work{sets,
            shared,
            data_.judge(memory),
            noise * noise * (2 * prediction.kinetic_energy + memory.impulse_size),
            dot(speeds.low, speeds.low) + dot(speeds.high, speeds.high),
            prediction.kinetic_energy};
  Solution<D>& solution = work.solution;
  solution.memory = memory;
  if (copies_problem) solution.problem = step_problem(copy_rows());
  if (settings.method == SolverSettings::Method::lemke) {
    // One sweep applies the answer, and the audit checks it like any other.
    RowCopy<D> rows = copy_rows();
    StepProblem exact = step_problem(rows);
    solve_exactly(exact);
    start_from_solution(exact, rows);
    fields_.assign(rows.fields);
    start_sweeps(work);
    sweep(work, 1);
  } else {
    start_sweeps(work);
    draft(work, prediction);
    converge(work);
    polish_rebound(work);
    solution.verdict.is_at_rest ? polish(work) : polish_islands(work);
  }
  if (solution.problem) read_solution(copy_rows(), problem_.bank(work.control), *solution.problem);

  // The grains are written next, and a step then holds the most.
  discard_all(last_slots_, slot_pairs_);
  solution.memory.sweeps = solution.sweeps;
  solution.memory.impulse_size = solution.sums.residual.size;
  return std::move(solution);
}

template class ContactSolver<2>;
template class ContactSolver<3>;

}  // namespace riprap
