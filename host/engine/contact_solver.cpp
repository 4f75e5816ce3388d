#include "host/engine/contact_solver.hpp"

#include <algorithm>
#include <bit>

#include "host/engine/exact_step.hpp"
#include "host/util/stopwatch.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
void ContactSolver<D>::enter_stage() {
  const Stage& stage = data_.stage();
  const StageLaws& laws = data_.laws();
  problem_ = {};
  problem_.sequential = stage.solver.is_reference();
  problem_.accelerate = stage.solver.acceleration && !problem_.sequential;
  ContactStore<D>& store = problem_.contacts;
  store.width = device_.block_width();
  if (laws.format == RowFormat::rigid) {
    store.features = {laws.friction, false, laws.springs, stage.cell.deforms(), RowFormat::rigid, laws.ties};
    store.field_count = PointFields<D>(store.features).count;
    return;
  }
  const bool turning = std::any_of(stage.drives.begin(), stage.drives.end(),
                                   [](const Drive& drive) { return drive.spin != Triple{}; });
  const bool offsets = turning || (stage.cell.deforms() && !stage.cell.holds_stress());
  store.features = {laws.friction, offsets && laws.friction != Friction::none, laws.springs,
                    stage.cell.holds_stress()};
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
  const std::size_t room =
      counts_.scheduled + std::size_t{schedule.batch_starts.size()} * problem_.contacts.width;
  problem_.contacts.fields = fields_.resize(room * problem_.contacts.field_count);
  problem_.contacts.slots = slot_pairs_.resize(room);
  problem_.sums =
      sums_.resize(2 * std::size_t{schedule.tiling.count +
                                   (counts_.scheduled + counts_.deformable) / team_size + max_colours + 1});
  problem_.sums_per_bank = sums_.capacity() / 2;
  const Index spare_slots = 2 * (schedule.tiling.count + max_colours);
  problem_.slots = slots_.resize(slot_count + spare_slots);
  problem_.first_spare_slot = slots_.capacity() - spare_slots;
  problem_.last_slots = last_slots_.resize(slot_count);
  problem_.tiling = schedule.tiling;
  problem_.batches = batches_.resize(tile_batches);
  problem_.walls = data_.walls.on_device().walls;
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
void ContactSolver<D>::lay_out(const Index* flags_before, ScheduledFormat<D>& format) {
  const Schedule& schedule = data_.schedule;
  const BatchPlaces places{schedule.batch_starts.data(), flags_before, problem_.contacts.width};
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
}

template <int D>
void ContactSolver<D>::start_cell(const ContactSets<D>& sets, CellUnknowns& unknowns) const {
  const CellStep<D>& cell = data_.cell_step;
  Vec<D> moment{};
  for (const auto& set : sets) moment += set->warm_start_moment();
  for (int i = 0; i < D; ++i) moment[i] += data_.stage().time_step * data_.corner_moment[i * D + i];
  communicator().add(moment);
  for (int i = 0; i < D; ++i) {
    unknowns.rates[i] = cell.flow.stretch[i];
    unknowns.mobility[i] = cell.mobility[i];
    unknowns.rate_changes[i] = cell.rate_changes[i] + cell.mobility[i] * moment[i];
  }
  unknowns.shear_rate = cell.flow.shear;
  unknowns.last_rate_changes = unknowns.rate_changes;
}

template <int D>
ContactSums<D> ContactSolver<D>::audit(const ContactSets<D>& sets, const Solved<D>& solved,
                                       const SharedBodies<D>* shared) const {
  ContactSums<D> sums;
  for (const auto& set : sets) sums.merge(set->audit(solved));
  const Vec<D* D>& of_corners = data_.corner_moment;
  sums.moment += of_corners;
  for (const Gradient<D>& half : {data_.cell.flow, solved.flow}) {
    double power = half.shear * of_corners[D - 1];
    for (int i = 0; i < D; ++i) power += half.stretch[i] * of_corners[i * D + i];
    sums.work.by_drives -= 0.5 * data_.stage().time_step * power;
  }
  if (shared == nullptr) return sums;
  sums.non_finite_id = shared->whole_id(sums.non_finite_id);
  return communicator().merged(sums);
}

template <int D>
RowCopy<D> ContactSolver<D>::copy_rows() const {
  CellStep<D> cell = data_.cell_step;
  for (int i = 0; i < D; ++i)
    cell.rate_changes[i] += cell.mobility[i] * data_.stage().time_step * data_.corner_moment[i * D + i];
  return {problem_.contacts,
          fields_.to_host(),
          slot_pairs_.to_host(),
          position_of_.to_host(),
          slots_.to_host(),
          data_.schedule.slot_body.to_host(),
          data_.now.grains.to_host(),
          data_.walls.as_sent(),
          cell,
          data_.bodies().rim_mobility()};
}

// The sweeps estimate the residual as they go, on velocities that later contacts still change. The audit
// then measures it on the final ones, and has the last word.
template <int D>
Solution<D> ContactSolver<D>::solve(const ContactSets<D>& sets, const SolverMemory& memory,
                                    double kinetic_energy, SharedBodies<D>* shared, bool copies_problem) {
  const SolverSettings& settings = data_.stage().solver;
  constexpr double noise = 1e-9;
  SolveControl control;
  control.noise_floor = noise * noise * (2 * kinetic_energy + memory.impulse_size);
  control.max_sweeps = settings.max_sweeps;
  control.accelerate = problem_.accelerate ? 1 : 0;

  Solution<D> solution;
  if (copies_problem) solution.problem = step_problem(copy_rows());
  if (settings.method == SolverSettings::Method::lemke) {
    // One sweep applies the answer, and the audit checks it like any other.
    RowCopy<D> rows = copy_rows();
    StepProblem exact = step_problem(rows);
    solve_exactly(exact);
    start_from_solution(exact, rows);
    fields_.assign(rows.fields);
    control.max_sweeps = 1;
  }
  if (problem_.contacts.features.cell) start_cell(sets, control.cell);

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

    Vec<D> rate_changes{};
    for (int i = 0; i < D; ++i) rate_changes[i] = control.cell.rate_changes[i];
    solution.flow = {data_.cell_step.flow.stretch + rate_changes, data_.cell_step.flow.shear};
    solution.sums = audit(sets, {problem_.plan(control).bank, rate_changes, solution.flow}, shared);
    const ErrorSums& error = solution.sums.residual;
    solution.residual = error.change > 0 ? std::sqrt(error.change / (error.size + control.noise_floor)) : 0;
    if (solution.residual > 0 && control.residual2 > 0)
      factor = std::clamp(0.9 * std::sqrt(control.residual2) / solution.residual, 1e-3, 1.0);
  } while (solution.residual > settings.tolerance && control.sweeps < control.max_sweeps &&
           solution.sums.non_finite_id == no_index);
  if (solution.problem) read_solution(copy_rows(), problem_.plan(control).bank, *solution.problem);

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
