// Loads a Simulation from a State, and saves it to one.
#include "host/engine/ball_contacts.hpp"
#include "host/engine/drive_set.hpp"
#include "host/engine/mesh_contacts.hpp"
#include "host/engine/shape_contacts.hpp"
#include "host/engine/simulation.hpp"
#include "host/model/solid_state.hpp"
#include "host/partition/migration.hpp"

namespace riprap {

template <int D>
Simulation<D>::Simulation(Device& device, const Model<D>& model, const State<D>& state,
                          const Simulation* earlier)
    : data_(device, model, state),
      population_(state.population),
      reach_(state.reach),
      solver_memory_(state.solver),
      pace_(state.pace) {
  if (earlier != nullptr) {
    times_ = earlier->times_;
    wait_after_phase_ = earlier->wait_after_phase_;
    step_copy_ = earlier->step_copy_;
  }
  if (state.subdomain) shared_ = std::make_unique<SharedBodies<D>>(device);
  take_bodies(state, earlier != nullptr ? earlier->solids_ : nullptr);
  enter_stage();
  if (reach_.grains > 0) {
    data_.walls.place_at_anchors();
    list_at_anchors(state);
  } else {
    stopwatch_.lap();
    // Any short step will do for a stage that takes no more.
    const double least = pace_.last > 0 ? pace_.last : 1e-30;
    const bool is_over = stage().chooses_steps() && data_.clock.elapsed >= stage().end();
    set_length(is_over ? PlannedStep{least, least, 0, StepLimit::start} : plan(infinity));
    list_neighbours(reach_for(first_margins(predict())), &state);
    end_phase(PhaseTimes::find_pairs);
  }
}

// Here alone is it decided which kinds of bodies and contacts the step has.
template <int D>
void Simulation<D>::take_bodies(const State<D>& state, const SolidSet<D>* earlier) {
  const Model<D>& model = data_.model;
  const std::vector<Attachment<D>> attachments = attachments_of(model, state);
  group_sizes_ = state.group_sizes;
  data_.first_wall_id = static_cast<Index>(state.grains.size());
  data_.first_attached_id = static_cast<Index>(state.grains.size() - attachments.size());
  data_.attachments.assign(attachments);
  data_.finder.set_roles(data_.first_attached_id,
                         state.subdomain ? state.subdomain->is_ghost : std::vector<Index>{});
  if (model.solids.empty()) {
    data_.now.grains.assign(state.grains);
  } else {
    std::vector<Grain<D>> rigid;
    std::vector<Index> ranks;
    for (const Grain<D>& grain : state.grains) {
      ranks.push_back(static_cast<Index>(rigid.size()));
      if (model.solids.body_of_grain(grain.id) == no_index) rigid.push_back(grain);
    }
    data_.now.grains.assign(rigid);
    data_.finder.set_ranks(ranks);
  }

  ContactSets<D> contacts;
  std::vector<std::unique_ptr<BodySet<D>>> bodies;
  ShapeSet<D>* shapes = nullptr;
  data_.placed = nullptr;
  const bool is_round = data_.laws().format == RowFormat::round;
  data_.finder.lists_facets = !is_round;
  if (is_round && !model.scene.has_facets()) {
    bodies.push_back(std::make_unique<BallSet<D>>(data_, state.shapes));
  } else {
    auto set = std::make_unique<ShapeSet<D>>(data_, state);
    shapes = set.get();
    bodies.push_back(std::move(set));
  }
  if (is_round) {
    contacts.push_back(std::make_unique<BallContacts<D>>(data_, shapes));
  } else {
    contacts.push_back(std::make_unique<ShapeContacts<D>>(data_, *shapes));
  }
  data_.now.history_size = data_.next.history_size = is_round ? model.history_size : 0;
  data_.now.force_halves = data_.next.force_halves =
      is_round && std::ranges::any_of(model.laws, &StageLaws::pulls_or_rolls) ? 2 : 1;
  if (!model.solids.empty()) {
    auto set = std::make_unique<SolidSet<D>>(data_, state.solids, earlier);
    solids_ = set.get();
    contacts.push_back(std::make_unique<MeshContacts<D>>(data_, *set, shapes));
    bodies.push_back(std::move(set));
  }
  bodies.push_back(std::make_unique<DriveSet<D>>(data_, state));
  if (model.scene.has_heat()) heat_ = std::make_unique<HeatSet<D>>(data_, state, solids_);
  contact_sets_ = std::move(contacts);
  body_sets_ = std::move(bodies);
}

// The list that the state was saved with.
template <int D>
void Simulation<D>::list_at_anchors(const State<D>& state) {
  std::vector<Vec<D>> anchors;
  anchors.reserve(data_.now.grains.size());
  for (const Grain<D>& grain : state.grains) {
    if (data_.model.solids.body_of_grain(grain.id) == no_index) anchors.push_back(grain.anchor);
  }
  data_.finder.set_anchors(anchors);
  data_.now.first_pair.resize_exactly(0);
  data_.finder.find(data_.now, data_.next, data_.cell.anchor_period, data_.walls.on_device(), reach_);
  data_.now.swap(data_.next);
  data_.finder.discard_scratch();
  data_.next.grains.discard();
  data_.schedule_is_current = false;
  if (shared_) {
    std::vector<Index> ids = data_.body_ids();
    ids.resize(data_.now.grains.size());
    shared_->set_subdomain(state.subdomain, ids);
    shared_->mark(stage(), data_.schedule);
  }
  load_contacts(state);
}

// `unloaded` is the state, if its contacts have not been loaded yet.
template <int D>
void Simulation<D>::list_neighbours(const Reach& reach, const State<D>* unloaded) {
  discard_scratch();
  const Period<D>& period = data_.cell.period;
  if (!shared_) {
    data_.finder.drop_anchors(data_.now, period, data_.time_step);
    data_.finder.find(data_.now, data_.next, period, data_.walls.on_device(), reach);
    data_.now.swap(data_.next);
    data_.next.discard();
    data_.finder.discard_scratch();
    if (unloaded != nullptr) load_contacts(*unloaded);
  }
  data_.walls.drop_anchors();
  data_.cell.anchor_period = period;
  data_.cell.since_anchors = {};
  reach_ = reach;
  if (shared_) {
    // Grains change hands with each list, so the ghosts are just those that the list needs.
    State<D> moved = unloaded != nullptr ? *unloaded : state();
    moved.cell = data_.cell;
    moved.reach = reach;
    for (Grain<D>& grain : moved.grains) grain.anchor = period.wrap(grain.midpoint(data_.time_step));
    settle(take_migrants(moved), moved);
    take_bodies(moved, nullptr);
    list_at_anchors(moved);
  }
  data_.schedule_is_current = false;
  for (const auto& contacts : contact_sets_) contacts->forget_neighbours();
  ++data_.totals.list_builds;
}

template <int D>
void Simulation<D>::load_contacts(const State<D>& state) {
  for (const auto& contacts : contact_sets_) contacts->load(state);
}

template <int D>
void Simulation<D>::enter_stage() {
  data_.law_table.assign(data_.laws().table_for(data_.clock.stage_step == 0));
  data_.schedule.set_stage(stage(), D == 3 || data_.laws().format == RowFormat::rigid);
  data_.schedule_is_current = false;
  solver_.enter_stage();
}

template <int D>
void Simulation<D>::begin_next_stage() {
  const bool changes_format = (&data_.laws() + 1)->format != data_.laws().format;
  State<D> before = changes_format || heat_ ? state() : State<D>{};
  data_.clock.begin_next_stage();
  before.clock = data_.clock;
  pace_.allowed = pace_.wanted = pace_.coast = 0;
  if (changes_format) {
    take_bodies(before, nullptr);
  } else if (heat_) {
    heat_ = std::make_unique<HeatSet<D>>(data_, before, solids_);
  }
  enter_stage();
  if (changes_format) {
    data_.walls.place_at_anchors();
    list_at_anchors(before);
  }
  if (shared_) shared_->mark(stage(), data_.schedule);
}

template <int D>
void Simulation<D>::clear_travel() {
  for_each(data_.device, data_.now.grains.size(), ClearTravel<D>{data_.now.grains.data()});
}

template <int D>
void Simulation<D>::discard_scratch() const {
  solver_.discard_scratch();
  for (const auto& contacts : contact_sets_) contacts->discard_scratch();
}

template <int D>
State<D> Simulation<D>::state() const {
  // The copy takes the place of what only a step needs.
  discard_scratch();
  data_.finder.discard_scratch();
  data_.next.discard();
  State<D> state;
  state.group_sizes = group_sizes_;
  state.walls = data_.walls.snapshot();
  state.cell = data_.cell;
  state.clock = data_.clock;
  state.reach = reach_;
  state.solver = solver_memory_;
  state.pace = pace_;
  state.totals = data_.totals;
  state.slices = data_.slices.sums();
  state.solids.meshes = data_.model.solids.meshes;
  state.solids.order = data_.model.solids.order;
  state.population = population_;
  state.fluids = data_.fluids.grids();
  if (shared_) state.subdomain = shared_->subdomain();
  state.grains.resize(data_.first_wall_id);
  state.contacts.history_size = data_.model.history_size;
  for (const auto& bodies : body_sets_) bodies->save(state);
  for (const auto& contacts : contact_sets_) contacts->save(state);
  if (heat_) heat_->save(state);
  return state;
}

template <int D>
std::vector<WallState<D>> Simulation<D>::bounding_walls() const {
  std::vector<WallState<D>> all = walls();
  const SolidModel<D>& solids = data_.model.solids;
  if (solids.first_bodies.empty()) return all;
  for (const WallState<D>& wall :
       first_body_walls(solids, solids_->frames().to_host(), solids_->motions().to_host()))
    all.push_back(wall);
  return all;
}

#define RIPRAP_INSTANTIATE_SIMULATION_STATE(D)                                                      \
  template Simulation<D>::Simulation(Device&, const Model<D>&, const State<D>&, const Simulation*); \
  template void Simulation<D>::list_neighbours(const Reach&, const State<D>*);                      \
  template void Simulation<D>::clear_travel();                                                      \
  template void Simulation<D>::begin_next_stage();                                                  \
  template State<D> Simulation<D>::state() const;                                                   \
  template std::vector<WallState<(D)>> Simulation<D>::bounding_walls() const
RIPRAP_INSTANTIATE_SIMULATION_STATE(2);
RIPRAP_INSTANTIATE_SIMULATION_STATE(3);

}  // namespace riprap
