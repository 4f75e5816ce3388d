#include "host/run/experiment.hpp"

#include <algorithm>

#include "host/events/cracking.hpp"
#include "host/events/exchange.hpp"
#include "host/events/meshed_population.hpp"
#include "host/events/population.hpp"
#include "host/measures/measures.hpp"

namespace riprap {

template <int D>
Experiment<D>::Experiment(Device& device, const Model<D>& model, const State<D>& state, History<D> history)
    : device_(device),
      model_(&model),
      simulation_(std::make_unique<Simulation<D>>(device, model, state)),
      history_(std::move(history)),
      emitted_(state.population.emitted) {
  if (history_.series.rows.empty()) {
    const State<D> start = simulation_->state();
    history_.last_row.wall_impulses.resize(start.walls.size() + model.solids.first_bodies.size());
    history_.last_row.mesh_impulses.resize(model.scene.meshes.size() + model.scene.sets.size());
    start_measuring(start);
    add_row({*model_, start, history_});
  }
  // A stage that had ended may now go on, to a longer duration.
  std::erase(history_.goals_missed, state.clock.stage);
  if (stage_is_over()) close_stage();
}

template <int D>
void Experiment<D>::start_measuring(const State<D>& state) {
  const Snapshot<D> snapshot(*model_, state, history_);
  history_.energy_datum += kinetic_energy(snapshot) + elastic_energy(snapshot);
  history_.stage_start = snapshot.enclosure.pose;
  history_.strain = history_.last_row.strain = 0;
  history_.resting_steps = history_.at_rest = 0;
  history_.profiles = {};
  if (model_->scene.study.sheared_by == state.clock.stage) history_.bands = colour_bands(snapshot);
  if (state.subdomain && model_->scene.study.sheared_by == state.clock.stage)
    simulation_->set_bands(std::exchange(history_.bands, {}));
  if (model_->scene.study.loaded_by == state.clock.stage) history_.peak = {0, state.totals.moment_impulse};
}

template <int D>
bool Experiment<D>::goal_is_met() const {
  const Stage& stage = simulation_->stage();
  return (stage.stop_strain && history_.strain >= *stage.stop_strain * (1 - 1e-9)) ||
         (stage.stop_rest && history_.at_rest != 0);
}

template <int D>
bool Experiment<D>::stage_is_over() const {
  const std::optional<std::int64_t>& steps = simulation_->stage().steps;
  return goal_is_met() || (steps && simulation_->clock().stage_step >= *steps);
}

template <int D>
bool Experiment<D>::finished() const {
  return stage_is_over() && &simulation_->stage() == &model_->scene.stages.back();
}

template <int D>
void Experiment<D>::advance() {
  if (stage_is_over()) begin_next_stage();
  if (!stage_is_over()) {
    last_step_ = simulation_->step();
    history_.worst_residual = std::max(history_.worst_residual, last_step_.residual);
    if (model_->scene.is_open()) change_population();
    watch_strain();
    watch_rest();
  }
  if (stage_is_over()) {
    close_stage();
  } else if (is_due(simulation_->stage().output.sample_interval, 200, 100)) {
    const State<D> state = simulation_->state();
    add_row({*model_, state, history_});
  }
}

template <int D>
void Experiment<D>::change_population() {
  // Now and then, floes forget the loads that they once bore.
  const bool cracks =
      last_step_.overloaded || (model_->scene.has_cracks() && simulation_->clock().stage_step % 200 == 0);
  const bool exchanges = exchange_is_due(model_->scene, simulation_->clock());
  if (!cracks && !exchanges) return;
  State<D> state = simulation_->state();
  std::unique_ptr<Model<D>> changed;
  const auto latest = [&]() -> const Model<D>& { return changed ? *changed : *model_; };
  const auto apply = [&](const PopulationChange<D>& change) {
    const std::vector<Index> new_ids = change_grains(state, change);
    if (!model_->scene.has_meshes()) return;
    if (!changed) changed = std::make_unique<Model<D>>(*model_);
    changed->solids = follow_grains(changed->scene, changed->solids, new_ids, state);
  };
  const auto energy = [&] {
    const Snapshot<D> snapshot(latest(), state, history_);
    return kinetic_energy(snapshot) + elastic_energy(snapshot);
  };
  if constexpr (D == 2) {
    if (const auto pieces = cracks ? crack_floes(model_->scene, state) : std::nullopt) apply(*pieces);
  }
  if (const auto exchange = exchanges ? exchange_grains(latest(), state) : std::nullopt) {
    const double before = energy();
    apply(*exchange);
    state.population.energy += energy() - before;
  } else if (!cracks) {
    return;
  }
  simulation_ = std::make_unique<Simulation<D>>(device_, latest(), state, simulation_.get());
  emitted_ = state.population.emitted;
  if (!changed) return;
  changed_model_ = std::move(changed);
  model_ = changed_model_.get();
}

template <int D>
void Experiment<D>::run_to_end() {
  while (!finished()) advance();
}

template <int D>
void Experiment<D>::begin_next_stage() {
  State<D> state = simulation_->state();
  const Snapshot<D> before(*model_, state, history_);
  history_.energy_datum -= kinetic_energy(before) + elastic_energy(before);
  simulation_->begin_next_stage();
  state.clock = simulation_->clock();
  start_measuring(state);
}

template <int D>
void Experiment<D>::watch_strain() {
  const bool is_loading = model_->scene.study.loaded_by == simulation_->clock().stage;
  if (!is_loading && !simulation_->stage().stop_strain) return;
  const Enclosure<D> shape =
      enclosure_of(*model_, simulation_->bounding_walls(), simulation_->cell(), last_step_.grain_bounds);
  history_.strain = strain_between(history_.stage_start, shape.pose).largest();
  const double window = model_->scene.study.strain_window * (1 - 1e-9);
  if (is_loading && history_.strain >= history_.peak.window_strain + window) {
    history_.peak.close_window(history_.strain, simulation_->totals().moment_impulse);
  }
}

// Rest must last as long as the mean force takes to move a grain by its own size, so that the top of a
// bounce does not pass for it. Spin is left out: a grain that touches nothing keeps it for ever.
template <int D>
void Experiment<D>::watch_rest() {
  const Stage& stage = simulation_->stage();
  if (!stage.stop_rest) return;
  const double cell_rate = simulation_->cell().flow.bound();
  const double energy = last_step_.translation_energy + model_->cell_inertia * cell_rate * cell_rate / 2;
  const auto is_ramping = [&](const auto& drive) {
    return !drive.ramp.points.empty() &&
           simulation_->time() - simulation_->clock().stage_starts[drive.since_stage] <
               drive.ramp.points.back()[0];
  };
  const bool ramping = std::any_of(stage.drives.begin(), stage.drives.end(), is_ramping) ||
                       std::any_of(stage.set_drives.begin(), stage.set_drives.end(), is_ramping);
  bool pouring = false;
  for (std::size_t g = 0; g < emitted_.size(); ++g) {
    const GrainGroup& group = model_->scene.groups[g];
    pouring = pouring || (group.source &&
                          group.source->first_stage <= static_cast<std::size_t>(simulation_->clock().stage) &&
                          emitted_[g] < group.count);
  }
  const bool still = !ramping && !pouring && energy <= *stage.stop_rest * last_step_.push_moment;
  history_.resting_steps = still ? history_.resting_steps + 1 : 0;
  const double still_for = static_cast<double>(history_.resting_steps) * stage.time_step;
  const double d = 2 * model_->sizes.mean;
  const bool long_enough = last_step_.push_moment == 0 || still_for * still_for * last_step_.push_moment >=
                                                              model_->mean_mass * d * d * last_step_.contacts;
  constexpr std::int64_t fewest_steps = 10;
  history_.at_rest = history_.resting_steps >= fewest_steps && long_enough ? 1 : 0;
}

template <int D>
void Experiment<D>::add_row(const Snapshot<D>& snapshot) {
  history_.series.append(measure_all(snapshot));
  for (const Row& row : slice_profiles(snapshot)) history_.profiles.append(row);
  simulation_->restart_slices(fresh_slices(snapshot));
  history_.last_row = {
      snapshot.time, snapshot.strain.largest(), snapshot.state.totals, {}, snapshot.mesh_impulses()};
  for (const WallState<D>& wall : snapshot.walls) history_.last_row.wall_impulses.push_back(wall.impulse);
  history_.worst_residual = 0;
}

template <int D>
void Experiment<D>::close_stage() {
  const State<D> state = simulation_->state();
  const Snapshot<D> snapshot(*model_, state, history_);
  if (history_.last_row.totals.steps != state.totals.steps) add_row(snapshot);
  if (!history_.roses.rows.empty()) {
    history_.roses = history_.roses.where("stage", 0, static_cast<double>(state.clock.stage - 1));
  }
  for (const Row& row : contact_rose(snapshot)) history_.roses.append(row);
  if ((snapshot.stage.stop_rest || snapshot.stage.stop_strain) && !goal_is_met()) {
    history_.goals_missed.push_back(state.clock.stage);
  }
}

template <int D>
bool Experiment<D>::is_due(const std::optional<double>& interval, std::int64_t per_stage,
                           std::int64_t open_ended_steps) const {
  const Stage& stage = simulation_->stage();
  const std::int64_t usual = stage.steps ? *stage.steps / per_stage : open_ended_steps;
  return simulation_->clock().stage_step % steps_between(interval, stage, usual) == 0;
}

template <int D>
bool Experiment<D>::frame_is_due() const {
  const OutputSettings& output = simulation_->stage().output;
  if (!output.frames || (!history_.frame_times.empty() && history_.frame_times.back() == simulation_->time()))
    return false;
  return stage_is_over() || is_due(output.frame_interval, 20, 1000);
}

template <int D>
double Experiment<D>::stage_progress() const {
  const Stage& stage = simulation_->stage();
  if (stage_is_over()) return 1;
  if (!stage.steps && !stage.stop_strain) return undefined;
  return std::max(
      stage.steps ? static_cast<double>(simulation_->clock().stage_step) / static_cast<double>(*stage.steps)
                  : 0,
      stage.stop_strain ? history_.strain / *stage.stop_strain : 0);
}

template class Experiment<2>;
template class Experiment<3>;

}  // namespace riprap
