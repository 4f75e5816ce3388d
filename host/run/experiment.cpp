#include "host/run/experiment.hpp"

#include <algorithm>

#include "host/events/cracking.hpp"
#include "host/events/exchange.hpp"
#include "host/events/meshed_population.hpp"
#include "host/events/population.hpp"
#include "host/events/stage_opening.hpp"
#include "host/measures/coarse_fields.hpp"
#include "host/measures/fretting.hpp"
#include "host/model/heat_model.hpp"
#include "host/model/timetable.hpp"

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
    history_.heat_datum = heat_content(model, state);
    start_measuring(start);
    add_row({*model_, start, history_});
  }
  if (model.scene.any_stage([](const Stage& stage) { return !stage.stops.empty(); })) {
    const State<D> now = simulation_->state();
    Series columns;
    columns.append(measure_all<D>({*model_, now, history_}));
    check_stops(model.scene, columns);
  }
  // A stage that had ended may now go on, to a longer duration.
  std::erase(history_.goals_missed, state.clock.stage);
  if (stage_is_over()) close_stage();
}

template <int D>
void Experiment<D>::start_measuring(const State<D>& state) {
  const Snapshot<D> snapshot(*model_, state, history_);
  // A temperature that takes hold with the stage has strained the meshes, and that is booked as work.
  history_.energy_datum += kinetic_energy(snapshot) + elastic_energy(snapshot) - state.heat.expansion_work;
  history_.stage_start = snapshot.enclosure.pose;
  if (state.clock.stage == 0 || model_->scene.study.prepared_by == state.clock.stage - 1) {
    history_.prepared = history_.stage_start;
    simulation_->clear_travel();
  }
  history_.strain = history_.strain_before = history_.last_row.strain = history_.resting_time = 0;
  history_.resting_steps = history_.at_rest = 0;
  history_.profiles = {};
  if (model_->scene.study.sheared_by == state.clock.stage) history_.bands = colour_bands(snapshot);
  if (state.subdomain && model_->scene.study.sheared_by == state.clock.stage)
    simulation_->set_bands(std::exchange(history_.bands, {}));
  if (model_->scene.study.loaded_by == state.clock.stage) history_.peak = {0, state.totals.moment_impulse};
  if (snapshot.stage.stops.empty()) return stop_watcher_.start(snapshot, history_);
  const State<D> now = simulation_->state();
  stop_watcher_.start({*model_, now, history_}, history_);
}

template <int D>
bool Experiment<D>::goal_is_met() const {
  const Stage& stage = simulation_->stage();
  return (stage.stop_strain && history_.strain >= *stage.stop_strain * (1 - 1e-9)) ||
         (stage.stop_rest && history_.at_rest != 0) || stops_are_met(stage, history_.stops);
}

template <int D>
bool Experiment<D>::stage_is_over() const {
  return goal_is_met() || simulation_->clock().elapsed >= simulation_->stage().end();
}

template <int D>
bool Experiment<D>::finished() const {
  return stage_is_over() && &simulation_->stage() == &model_->scene.stages.back();
}

template <int D>
void Experiment<D>::advance() {
  if (stage_is_over()) begin_next_stage();
  if (!stage_is_over()) {
    take_step();
    history_.worst_residual = std::max(history_.worst_residual, last_step_.residual);
    if (model_->scene.is_open()) change_population();
    watch_strain();
    watch_rest();
    watch_columns();
  }
  if (stage_is_over()) {
    close_stage();
  } else if (is_due(
                 simulation_->stage().output.sample_interval,
                 simulation_->stage().cycle > 0
                     ? 40
                     : std::max(parts_of_a_stage, rows_for_loops(model_->scene, simulation_->clock().stage)),
                 100)) {
    const State<D> state = simulation_->state();
    add_row({*model_, state, history_});
  }
}

// The latest that the next step may end, if the strain keeps its rate: on the stop, and within one part of
// it.
template <int D>
double Experiment<D>::latest_end() const {
  const Clock& clock = simulation_->clock();
  const std::optional<double>& stop = simulation_->stage().stop_strain;
  const double last = clock.elapsed - clock.elapsed_before;
  const double gained = history_.strain - history_.strain_before;
  const double steps_left = steps_to_stop(simulation_->stage(), history_.stops);
  const double least = simulation_->minds_a_cut_step() ? 0.5 : 0;
  const double by_columns =
      is_finite(steps_left) ? clock.elapsed + last * std::max({1.001 * steps_left, 0.1, least}) : infinity;
  if (steps_left < 3) return by_columns;
  // A short first step finds the columns' rates.
  if (clock.stage_step == 0 && !simulation_->stage().stops.empty())
    return simulation_->horizon(infinity) / 100;
  if (!stop || !(gained > 0)) return by_columns;
  // A little beyond, so that a rate that falls does not leave a sliver.
  const double left = last * (*stop * (1 + 1e-6) - history_.strain) / gained;
  if (left < 3 * last) return clock.elapsed + std::max({left, 1e-2 * last, least * last});
  const double parts = gained / *stop * parts_of_a_stage;
  return parts > 0.5 ? clock.elapsed + last / std::max(parts, 1.0) : infinity;
}

template <int D>
void Experiment<D>::take_step() {
  const Stage& stage = simulation_->stage();
  if (!stage.stop_rest && history_.resting_steps >= 1000)
    throw RunError("all is at rest and nothing drives it, so the stage cannot reach its " +
                   std::string(stage.stop_strain ? "strain" : "stop"));
  const Clock& clock = simulation_->clock();
  if (clock.stage_step >= 1000 && !stage.duration && !stage.stop_rest && !stage.stop_strain &&
      !history_.stops.start.rows.empty() &&
      std::ranges::all_of(history_.stops.start.rows[0], [](double value) { return std::isnan(value); }))
    throw RunError("the stage cannot reach its stop: `" + stage.stops[0].column +
                   "` has had no value for 1000 steps. Give it a duration, or stop on another column");
  const double by_sinks = clock.elapsed + thinnest_sink(model_->scene, clock) / 3 / history_.fastest;
  const double until = std::min(
      latest_end(), is_finite(by_sinks) && by_sinks < simulation_->horizon(infinity) ? by_sinks : infinity);
  const bool may_pass_output =
      stage.chooses_steps() && !outputs_between(clock.elapsed, simulation_->horizon(until)).empty();
  const State<D> before = may_pass_output ? simulation_->state() : State<D>{};
  last_step_ = simulation_->step(until);
  history_.fastest = last_step_.fastest;
  if (may_pass_output) write_inner_outputs(before);
}

template <int D>
std::vector<typename Experiment<D>::InnerOutput> Experiment<D>::outputs_between(double from,
                                                                                double to) const {
  const OutputSettings& output = simulation_->stage().output;
  std::vector<InnerOutput> outputs;
  const auto add = [&](double interval, bool is_frame) {
    for (double k = intervals_in(from, interval) + 1; k < to / interval - 1e-9; ++k)
      outputs.push_back({k * interval, is_frame});
  };
  if (output.sample_interval) add(*output.sample_interval, false);
  if (output.frame_interval && output.frames && on_inner_frame) add(*output.frame_interval, true);
  std::ranges::stable_sort(outputs, {}, &InnerOutput::time);
  return outputs;
}

// A copy of the run steps to each such time and is then dropped, so that what is written changes no bit of
// the run itself.
template <int D>
void Experiment<D>::write_inner_outputs(const State<D>& before) {
  const std::vector<InnerOutput> outputs =
      outputs_between(before.clock.elapsed, simulation_->clock().elapsed);
  if (outputs.empty()) return;
  Simulation<D> aside(device_, *model_, before);
  const Totals<D>& totals = simulation_->totals();
  for (const InnerOutput& output : outputs) {
    while (aside.clock().elapsed < output.time * (1 - 1e-9)) aside.step(output.time);
    State<D> state = aside.state();
    // Processes number their grains anew with each neighbour list.
    const bool keeps_numbers = !state.subdomain || state.totals.list_builds == before.totals.list_builds;
    if (aside.minds_a_cut_step() && keeps_numbers && before.clock.stage_step > 0) {
      state.contacts = before.contacts;
      state.tapping = before.tapping;
    }
    state.totals.steps = totals.steps;
    state.totals.sweeps = totals.sweeps;
    state.totals.unconverged_steps = totals.unconverged_steps;
    state.totals.errors = totals.errors;
    state.pace.last = simulation_->clock().elapsed - before.clock.elapsed;
    const Snapshot<D> snapshot(*model_, state, history_);
    if (output.is_frame) {
      on_inner_frame(snapshot);
      continue;
    }
    const SliceSums<D> whole = simulation_->slices();
    add_row(snapshot);
    SliceSums<D> rest = fresh_slices(snapshot);
    aside.restart_slices(rest);
    for (std::size_t k = 0; k < whole.moment_impulses.size(); ++k)
      rest.moment_impulses[k] = whole.moment_impulses[k] - state.slices.moment_impulses[k];
    for (std::size_t k = 0; k < whole.heats.size(); ++k)
      rest.heats[k] = whole.heats[k] - state.slices.heats[k];
    simulation_->restart_slices(rest);
  }
  const Totals<D>& spent = aside.totals();
  history_.for_output.steps +=
      spent.steps + spent.errors.rejected_steps - before.totals.steps - before.totals.errors.rejected_steps;
  history_.for_output.sweeps += spent.sweeps - before.totals.sweeps;
  history_.for_output.contact_updates += spent.contact_updates - before.totals.contact_updates;
}

template <int D>
void Experiment<D>::change_population() {
  // Now and then, floes forget the loads that they once bore.
  const bool cracks =
      last_step_.overloaded || (model_->scene.has_cracks() && simulation_->clock().stage_step % 200 == 0);
  const Clock& clock = simulation_->clock();
  history_.way_since_drain += history_.fastest * (clock.elapsed - clock.elapsed_before);
  const bool for_speed = simulation_->stage().chooses_steps() &&
                         history_.way_since_drain > thinnest_sink(model_->scene, clock) / 3;
  if (for_speed) history_.way_since_drain = 0;
  const bool exchanges = for_speed || exchange_is_due(*model_, clock);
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
  if (const auto exchange = exchanges ? exchange_grains(latest(), state, for_speed) : std::nullopt) {
    const double before = energy();
    const double heat = heat_content(latest(), state);
    apply(*exchange);
    state.heat.carried_off += heat - heat_content(latest(), state);
    state.population.energy += energy() - before;
  } else if (!cracks) {
    return;
  }
  emitted_ = state.population.emitted;
  restart_from(state, std::move(changed));
}

template <int D>
void Experiment<D>::restart_from(const State<D>& state, std::unique_ptr<Model<D>> changed) {
  simulation_ =
      std::make_unique<Simulation<D>>(device_, changed ? *changed : *model_, state, simulation_.get());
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
  const double energy = kinetic_energy(before) + elastic_energy(before) - state.heat.expansion_work;
  state.clock.begin_next_stage();
  if (changes_bodies(model_->scene, static_cast<std::size_t>(state.clock.stage))) {
    rebuild_for_stage(std::move(state));
    state = simulation_->state();
  } else {
    simulation_->begin_next_stage();
  }
  history_.energy_datum -= energy;
  start_measuring(state);
}

template <int D>
void Experiment<D>::rebuild_for_stage(State<D> state) {
  const Scene& scene = model_->scene;
  state.pace.allowed = state.pace.wanted = state.pace.coast = 0;
  const double heat = heat_content(*model_, state);
  std::vector<Index> new_ids;
  try {
    new_ids = open_stage(scene, state);
  } catch (const RunError& error) {
    throw RunError("stage '" + scene.stages[static_cast<std::size_t>(state.clock.stage)].name +
                   "' cannot begin: " + error.what());
  }
  std::unique_ptr<Model<D>> changed;
  if (scene.has_meshes() && !new_ids.empty()) {
    changed = std::make_unique<Model<D>>(*model_);
    changed->solids = follow_grains(changed->scene, changed->solids, new_ids, state);
  } else if (!simulation_->stage().changes.growths.empty()) {
    changed = std::make_unique<Model<D>>(build_model(scene, state));
  }
  state.heat.carried_off += heat - heat_content(changed ? *changed : *model_, state);
  restart_from(state, std::move(changed));
}

template <int D>
void Experiment<D>::watch_columns() {
  const bool for_stops = StopWatcher<D>::is_due(model_->scene, simulation_->clock());
  const bool for_fields = fields_are_due(model_->scene, simulation_->clock());
  if (!for_stops && !for_fields) return;
  const State<D> state = simulation_->state();
  if (for_stops) stop_watcher_.watch(*model_, state, history_);
  if (for_fields) sample_fields<D>({*model_, state, history_}, history_.fields);
}

template <int D>
void Experiment<D>::watch_strain() {
  const bool is_loading = model_->scene.study.loaded_by == simulation_->clock().stage;
  if (!is_loading && !simulation_->stage().stop_strain) return;
  Enclosure<D> shape =
      enclosure_of(*model_, simulation_->bounding_walls(), simulation_->cell(), last_step_.grain_bounds);
  fit_to_membrane(*model_, simulation_->walls(), simulation_->marks(), shape);
  history_.strain_before = history_.strain;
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
  const bool may_never_end = stage.chooses_steps() && !stage.duration && !stage.stop_rest;
  if (!stage.stop_rest && !may_never_end) return;
  const double cell_rate = simulation_->cell().flow.bound();
  const double energy = last_step_.translation_energy + model_->cell_inertia * cell_rate * cell_rate / 2;
  bool ramping = !stage.changes.growths.empty();
  stage.each_ramp([&](const Ramp& ramp, std::size_t since_stage) {
    ramping =
        ramping || ramp.changes_after(simulation_->time() - simulation_->clock().stage_starts[since_stage]);
  });
  bool pouring = false;
  for (std::size_t g = 0; g < emitted_.size(); ++g) {
    const GrainGroup& group = model_->scene.groups[g];
    pouring = pouring || (group.source &&
                          group.source->first_stage <= static_cast<std::size_t>(simulation_->clock().stage) &&
                          emitted_[g] < group.count);
  }
  const bool still = !ramping && !pouring &&
                     energy <= stage.stop_rest.value_or(1e-14) * last_step_.push_moment &&
                     (!may_never_end || std::abs(history_.strain - history_.strain_before) < 1e-12);
  history_.resting_steps = still ? history_.resting_steps + 1 : 0;
  const Clock& clock = simulation_->clock();
  const double still_for = history_.resting_time =
      still ? history_.resting_time + (clock.elapsed - clock.elapsed_before) : 0;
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
  history_.last_row = snapshot.as_mark();
  history_.worst_residual = 0;
}

template <int D>
void Experiment<D>::close_stage() {
  const State<D> state = simulation_->state();
  const Snapshot<D> snapshot(*model_, state, history_);
  if (history_.last_row.time != snapshot.time) add_row(snapshot);
  if (!history_.roses.rows.empty()) {
    history_.roses = history_.roses.where("stage", 0, static_cast<double>(state.clock.stage - 1));
  }
  for (const Row& row : contact_rose(snapshot)) history_.roses.append(row);
  if (snapshot.stage.has_goal() && !goal_is_met()) {
    history_.goals_missed.push_back(state.clock.stage);
  }
}

template <int D>
bool Experiment<D>::is_due(const std::optional<double>& interval, std::int64_t per_stage,
                           std::int64_t open_ended_steps) const {
  const Stage& stage = simulation_->stage();
  const Clock& clock = simulation_->clock();
  if (stage.chooses_steps()) {
    if (clock.stage_step == 0) return true;
    if (interval)
      return intervals_passed(clock, *interval) > 0 &&
             clock.elapsed / *interval < intervals_in(clock.elapsed, *interval) + 1e-9;
    const auto parts = static_cast<double>(per_stage);
    if (stage.stop_strain && std::floor(history_.strain / *stage.stop_strain * parts) >
                                 std::floor(history_.strain_before / *stage.stop_strain * parts))
      return true;
    if (stage.duration) return intervals_passed(clock, *stage.duration / parts) > 0;
    return clock.stage_step % (stage.stop_strain ? open_ended_steps : open_ended_steps / 5) == 0;
  }
  const std::int64_t usual = stage.steps ? *stage.steps / per_stage : open_ended_steps;
  return clock.stage_step % steps_between(interval, stage, usual) == 0;
}

template <int D>
bool Experiment<D>::frame_is_due() const {
  const OutputSettings& output = simulation_->stage().output;
  if (!output.frames || (!history_.frame_times.empty() && history_.frame_times.back() == simulation_->time()))
    return false;
  return stage_is_over() || is_due(output.frame_interval, simulation_->stage().cycle > 0 ? 1 : 20, 1000);
}

template <int D>
double Experiment<D>::stage_progress() const {
  const Stage& stage = simulation_->stage();
  if (stage_is_over()) return 1;
  if (!stage.duration && !stage.stop_strain) return undefined;
  return std::max(simulation_->clock().elapsed / stage.end(),
                  stage.stop_strain ? history_.strain / *stage.stop_strain : 0);
}

template class Experiment<2>;
template class Experiment<3>;

}  // namespace riprap
