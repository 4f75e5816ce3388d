#include "host/engine/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/solid_state.hpp"
#include "host/partition/migration.hpp"
#include "kernels/launch/launch.hpp"

namespace riprap {

namespace {

// In mean radii. Wider means fewer rebuilds, but more pairs to test each step and more colours.
constexpr double skin = 0.2;

}  // namespace

template <int D>
StepReport<D> Simulation<D>::step() {
  stopwatch_.lap();
  Prediction<D> prediction = predict();
  Margins margins =
      margins_for(travel(prediction, prediction.velocities, walls_.expected(), cell_step_.flow));
  for (std::int64_t redone = 0;; ++redone) {
    find_pairs(prediction, margins);
    find_points(margins);
    schedule();
    find_touches(margins);
    Attempt attempt;
    do {
      build_contacts(margins);
      attempt = solve_and_integrate(prediction);
    } while (meshes_ && meshes_->finder.wake(next_.grains.data(), meshes_->bodies) && ++redone > 0);

    // If contacts sped a body past the margin, a pair that was left out may have closed.
    const Margins travelled =
        travel(prediction, attempt.grains.velocities, attempt.walls.walls, attempt.cell.cell.flow);
    if (std::min(travelled.grains, model_.sizes.smallest) <= margins.grains &&
        travelled.walls <= margins.walls) {
      if (meshes_) strain_meshes(attempt);
      totals_.redone_steps += redone;
      return accept(std::move(attempt), prediction, travelled);
    }
    const Margins wider = margins_for(travelled);
    margins = {std::max(margins.grains, wider.grains), std::max(margins.walls, wider.walls)};
  }
}

template <int D>
Prediction<D> Simulation<D>::predict() {
  Prediction<D> prediction = reduce(device_, now_.grains.size(),
                                    PredictGrains<D>{now_.grains.data(), cell_.period, cell_.since_anchors,
                                                     to_vec<D>(stage().gravity), stage().time_step});
  if (meshes_) {
    meshes_->bodies.predict(clock_);
    prediction.merge(meshes_->finder.place_sites(meshes_->bodies, cell_.period));
  }
  prediction = communicator().merged(prediction);
  if (shapes_) {
    // Sources may not have begun, or sinks may have taken all.
    if (now_.grains.size() == 0 && !shared_) prediction = {{{}, filled<D>(model_.sizes.mean)}, {{}, {}}};
    const Vec<D> rim = filled<D>(
        communicator().merged(reduce(device_, now_.grains.size(), BoundRims<D>{now_.grains.data()})).value);
    prediction.velocities = {prediction.velocities.low - rim, prediction.velocities.high + rim};
  }
  cell_step_ = predict_cell(model_, stage(), cell_);
  walls_.predict(clock_, bodies(), prediction.bounds);
  end_phase(PhaseTimes::predict);
  return prediction;
}

// Bounds on how much any gap can close in one step.
template <int D>
Margins Simulation<D>::travel(const Prediction<D>& prediction, const Box<D>& velocities,
                              const std::vector<WallState<D>>& walls, const Gradient<D>& flow) const {
  const double longest_branch = 2 * model_.sizes.levels.back() + laws().cohesion_range;
  const double by_flow = (flow.bound() + cell_.flow.bound() / 2) * longest_branch;
  // A lone mesh has no surface, and so no velocities to bound.
  if (velocities.low[0] > velocities.high[0]) return {};
  return {stage().time_step * (norm(velocities.size()) + by_flow),
          stage().time_step * WallSet<D>::closing_speed(walls, prediction.bounds, velocities)};
}

// The cap keeps one very fast grain from making every pair a neighbour; such steps are counted as hasty.
template <int D>
Margins Simulation<D>::margins_for(const Margins& travel) const {
  const double least = 1e-3 * model_.sizes.smallest;
  return {smaller(larger(2 * travel.grains, least), model_.sizes.smallest), larger(2 * travel.walls, least)};
}

template <int D>
void Simulation<D>::find_pairs(Prediction<D>& prediction, const Margins& margins) {
  const double range = laws().cohesion_range;
  const double drift = std::sqrt(prediction.drift2);
  const double slack = range + skin * model_.sizes.mean;
  const Reach wanted{slack + 2 * margins.grains, slack + 2 * margins.walls};
  const double squeeze = cell_.since_anchors.bound() * (2 * model_.sizes.levels.back() + reach_.grains);
  const bool covers = 2 * drift + squeeze + margins.grains + range <= reach_.grains &&
                      drift + walls_.drift(prediction.bounds) + margins.walls + range <= reach_.walls;
  if (covers && reach_.grains <= 2 * wanted.grains && reach_.walls <= 2 * wanted.walls) return;

  solver_.discard_scratch();
  if (!shared_) {
    finder_.drop_anchors(now_, cell_.period, stage().time_step);
    finder_.find(now_, next_, cell_.period, walls_.on_device(), wanted);
    now_.swap(next_);
    discard_all(next_.grains, next_.first_pair, next_.pairs, next_.forces);
    finder_.discard_scratch();
  }
  walls_.drop_anchors();
  cell_.anchor_period = cell_.period;
  cell_.since_anchors = {};
  reach_ = wanted;
  if (shared_) redistribute();
  prediction.drift2 = 0;
  schedule_is_current_ = false;
  if (shapes_) shapes_->finder.forget_pairs();
  ++totals_.list_builds;
  end_phase(PhaseTimes::find_pairs);
}

// Grains change hands with each neighbour list, so the ghosts are just those that the list needs.
template <int D>
void Simulation<D>::redistribute() {
  State<D> moved = state();
  for (Grain<D>& grain : moved.grains) grain.anchor = cell_.period.wrap(grain.midpoint(stage().time_step));
  settle(take_migrants(moved), moved);
  take_in(moved);
  now_.grains.assign(moved.grains);
  restore_pairs(moved);
}

template <int D>
void Simulation<D>::schedule() {
  if (schedule_is_current_) return;
  schedule_.build(bodies(), shapes_ ? shapes_->finder.bodies() : now_.pairs, finder_.sort_room());
  if (shared_) shared_->count_shares(schedule_);
  if (!shapes_) finder_.discard_scratch();
  schedule_is_current_ = true;
  end_phase(PhaseTimes::schedule);
}

template <int D>
Bodies<D> Simulation<D>::bodies() const {
  return {now_.grains.data(),
          now_.grains.size(),
          walls_.on_device().walls,
          cell_.period,
          {law_table_.data(), model_.material_count()},
          stage().time_step,
          {attachments_.data(), first_attached_},
          stage().cell.deforms() || cell_.flow.bound() > 0,
          cell_.flow,
          cell_step_.flow,
          finder_.is_ghost()};
}

template <int D>
void Simulation<D>::find_touches(const Margins& margins) {
  if (!meshes_) return;
  meshes_->finder.find(bodies(), meshes_->bodies, margins, laws().cohesion_range);
  end_phase(PhaseTimes::find_pairs);
}

// Points come and go with every step, and so does their schedule.
template <int D>
void Simulation<D>::find_points(const Margins& margins) {
  if (!shapes_) return;
  shapes_->grains.place(bodies(), clock_, walls_.expected());
  end_phase(PhaseTimes::predict);
  shapes_->finder.find(shapes_->grains, now_, margins);
  schedule_is_current_ = false;
  end_phase(PhaseTimes::find_pairs);
}

template <int D>
void Simulation<D>::build_contacts(const Margins& margins) {
  next_.grains.discard();
  if (shapes_) {
    solver_.build_points(schedule_, shapes_->solver, shapes_->grains, shapes_->finder);
  } else {
    solver_.build(bodies(), now_, schedule_, margins, meshes_ ? meshes_->finder.touches().size() : 0,
                  next_.forces);
  }
  if (meshes_) solver_.add_touches(bodies(), schedule_, meshes_->solver, meshes_->bodies, meshes_->finder);
  end_phase(PhaseTimes::build_contacts);
}

template <int D>
typename Simulation<D>::Attempt Simulation<D>::solve_and_integrate(const Prediction<D>& prediction) {
  Attempt attempt;
  attempt.solution = solver_.solve(solver_memory_, prediction.kinetic_energy, cell_step_, shared_.get());
  times_.seconds[PhaseTimes::sweeps] += attempt.solution.sweep_seconds;
  times_.seconds[PhaseTimes::audit] -= attempt.solution.sweep_seconds;
  end_phase(PhaseTimes::audit);

  const Gradient<D> flow{cell_step_.flow.stretch + attempt.solution.rate_changes, cell_step_.flow.shear};
  attempt.cell = integrate_cell(model_, stage().time_step, cell_, flow);
  const Index count = now_.grains.size();
  const IntegrateGrains<D> round{bodies(),
                                 solver_.slots(),
                                 schedule_.first_slot.data(),
                                 attempt.cell.deformation,
                                 attempt.cell.cell.period,
                                 to_vec<D>(stage().gravity),
                                 next_.grains.resize_exactly(count)};
  ShapedMotionSums<D> moved =
      shapes_ ? shapes_->grains.integrate(round) : ShapedMotionSums<D>{reduce(device_, count, round)};
  if (shared_) {
    moved.grains.non_finite_id = shared_->whole_id(moved.grains.non_finite_id);
    moved = communicator().merged(moved);
  }
  attempt.grains = moved.grains;
  attempt.forcing_work = moved.forcing_work;
  attempt.walls = walls_.integrate(schedule_, solver_.slots());
  if (attempt.grains.non_finite_id != no_index) {
    throw RunError(
        fmt::format("the motion of grain {} is no longer finite", scene_id(attempt.grains.non_finite_id)));
  }
  if (attempt.solution.sums.non_finite_id != no_index) {
    throw RunError(fmt::format("a contact force on grain {} is no longer finite",
                               scene_id(attempt.solution.sums.non_finite_id)));
  }
  if (meshes_) {
    const SolidMotionSums<D> sums = meshes_->bodies.move(meshes_->solver.contacts(), cell_.period);
    attempt.grains.merge({model_.solids.facets.empty() ? Box<D>{} : sums.velocities, sums.translation_energy,
                          sums.gravity_work});
  }
  end_phase(PhaseTimes::integrate);
  return attempt;
}

template <int D>
void Simulation<D>::strain_meshes(Attempt& attempt) {
  attempt.elements = meshes_->bodies.update_elements();
  if (const Index sunk = meshes_->solver.sunk(); sunk != no_index) {
    const Index body = model_.solids.bodies_of(meshes_->finder.touches().to_host()[sunk])[1];
    throw RunError(fmt::format(
        "a contact is sinking through the surface of {}; stiffen its law, or shorten the time step",
        name_of_body(model_.scene, model_.solids, body)));
  }
}

template <int D>
StepReport<D> Simulation<D>::accept(Attempt attempt, const Prediction<D>& prediction,
                                    const Margins& travelled) {
  const Solution<D>& solution = attempt.solution;
  const double travel = std::max(travelled.grains, travelled.walls);
  ++clock_.stage_step;
  ++totals_.steps;
  totals_.sweeps += solution.sweeps;
  totals_.contact_updates += std::int64_t{solution.sweeps} * solution.sums.contacts;
  totals_.unconverged_steps += solution.residual > stage().solver.tolerance ? 1 : 0;
  totals_.hasty_steps += travel > model_.sizes.smallest ? 1 : 0;
  totals_.worst_residual = std::max(totals_.worst_residual, solution.residual);
  totals_.longest_travel = std::max(totals_.longest_travel, travel);
  totals_.peak_overlap = std::max(totals_.peak_overlap, solution.sums.max_overlap);
  totals_.gravity_work += attempt.grains.gravity_work + attempt.walls.gravity_work;
  totals_.load_work += attempt.walls.load_work + attempt.forcing_work;
  totals_.work.merge(solution.sums.work);
  totals_.solid_work.merge(attempt.elements.work);
  totals_.peak_turn = std::max(totals_.peak_turn, std::sqrt(attempt.elements.squared_turn));
  totals_.work.by_drives += attempt.grains.flow_work + attempt.walls.drive_work;
  totals_.moment_impulse += stage().time_step * solution.sums.moment;
  StepReport<D> report{solution.sweeps,
                       solution.residual,
                       solution.sums.contacts,
                       solution.sums.max_overlap,
                       attempt.grains.translation_energy + attempt.walls.kinetic_energy,
                       solution.sums.push_moment + 2 * attempt.elements.elastic_energy,
                       prediction.bounds};

  if (SolvedStep<D>* copy = std::exchange(step_copy_, nullptr)) {
    *copy = {totals_.steps,
             static_cast<std::size_t>(clock_.stage),
             bodies(),
             cell_step_,
             now_.grains.to_host(),
             walls_.as_sent(),
             now_.pairs.to_host(),
             solver_.contact_of().to_host(),
             now_.forces.to_host(),
             next_.forces.to_host()};
  }
  if (shapes_) {
    report.overloaded = accept_points(attempt);
  } else {
    slices_.add_step(bodies(), now_.pairs, next_.forces.data());
    walls_.tally(schedule_, bodies(), now_.pairs.data(), next_.forces.data());
    now_.forces.swap(next_.forces);
  }
  walls_.accept(std::move(attempt.walls));
  if (meshes_) {
    slices_.add_touches(meshes_->finder.touches(), stage().time_step);
    meshes_->solver.accept(bodies(), schedule_, walls_.impulses(), walls_.on_device().count);
    meshes_->bodies.accept(meshes_->solver.contacts());
    meshes_->finder.accept();
  }
  cell_ = attempt.cell.cell;
  solver_memory_ = solution.memory;
  now_.grains.swap(next_.grains);

  end_phase(PhaseTimes::integrate);
  return report;
}

template <int D>
bool Simulation<D>::accept_points(const Attempt& attempt) {
  PointFinder<D>& finder = shapes_->finder;
  slices_.add_touches(finder.touches(), stage().time_step);
  shapes_->solver.accept(schedule_, walls_.impulses(), walls_.on_device().count, totals_.fracture);
  shapes_->grains.accept(next_.grains.data(), attempt.cell.cell.period,
                         finder.touches().data() + finder.contact_count(), walls_.impulses(),
                         totals_.fracture);
  double impact_time = infinity;
  for (const GrainGroup& group : model_.scene.groups)
    impact_time = group.cracks ? group.cracks->impact_time : impact_time;
  return finder.accept(shapes_->grains, now_, stage().time_step / impact_time);
}

template <int D>
void Simulation<D>::end_phase(PhaseTimes::Phase phase) {
  if (wait_after_phase_) device_.finish();
  times_.seconds[phase] += stopwatch_.lap();
}

template <int D>
void Simulation<D>::begin_next_stage() {
  clock_.stage_starts.push_back(time());
  ++clock_.stage;
  clock_.stage_step = 0;
  enter_stage();
  if (shared_) shared_->mark(stage(), schedule_);
}

template <int D>
void Simulation<D>::enter_stage() {
  law_table_.assign(laws().table);
  schedule_.set_stage(stage(), D == 3 || shapes_);
  solver_.set_stage(stage(), laws());
  if (meshes_) meshes_->bodies.set_stage(stage());
  schedule_is_current_ = false;
}

template <int D>
Simulation<D>::Simulation(Device& device, const Model<D>& model, const State<D>& state,
                          const PhaseTimes& earlier)
    : device_(device),
      model_(model),
      cell_(state.cell),
      clock_(state.clock),
      reach_(state.reach),
      solver_memory_(state.solver),
      totals_(state.totals),
      walls_(device, model, state.walls),
      finder_(device, model.sizes),
      slices_(device, static_cast<Index>(state.grains.size()), state.slices),
      times_(earlier) {
  if (state.subdomain) shared_ = std::make_unique<SharedBodies<D>>(device);
  take_in(state);
  if (!model.solids.empty()) meshes_ = std::make_unique<Meshes>(device, model, state.solids);
  enter_stage();
  meshes_ ? load_rigid_grains(rigid_part(model.solids, state)) : load_rigid_grains(state);
}

// All that goes with the grains, but not they themselves.
template <int D>
void Simulation<D>::take_in(const State<D>& state) {
  const std::vector<Attachment<D>> attachments = attachments_of(model_, state);
  group_sizes_ = state.group_sizes;
  first_attached_ = static_cast<Index>(
      (model_.solids.empty() ? state.grains.size() : model_.solids.first_node_site) - attachments.size());
  attachments_.assign(attachments);
  finder_.set_roles(first_attached_, state.subdomain ? state.subdomain->is_ghost : std::vector<Index>{});
  shapes_.reset();
  if (state.shapes.library) shapes_ = std::make_unique<Shapes>(device_, model_, state.shapes);
}

template <int D>
std::vector<WallState<D>> Simulation<D>::bounding_walls() const {
  std::vector<WallState<D>> all = walls();
  if (model_.solids.first_bodies.empty()) return all;
  for (const WallState<D>& wall : first_body_walls(model_.solids, meshes_->bodies.frames().to_host(),
                                                   meshes_->bodies.motions().to_host()))
    all.push_back(wall);
  return all;
}

template <int D>
void Simulation<D>::load_rigid_grains(const State<D>& state) {
  now_.grains.assign(state.grains);
  if (reach_.grains > 0) {
    walls_.place_at_anchors();
    restore_pairs(state);
    return;
  }
  if (shared_) {
    std::vector<Index> ids(state.grains.size());
    std::iota(ids.begin(), ids.end(), 0);
    shared_->set_subdomain(state.subdomain, ids);
  }
  Prediction<D> prediction = predict();
  find_pairs(prediction,
             margins_for(travel(prediction, prediction.velocities, walls_.expected(), cell_step_.flow)));
}

namespace {

// A pair and its force with the lower id first, as State holds them.
template <int D>
BallContact<D> by_ids(const std::vector<Index>& ids, Pair pair, ContactForce<D> force) {
  const Index a = ids[pair.a];
  const Index b = pair.b < ids.size() ? ids[pair.b] : pair.b;
  // Swapping the sides turns the normal and the tangential force alike, so only the torque changes sign.
  if (a > b) force.roll = -1.0 * force.roll;
  return {std::min(a, b), std::max(a, b), force};
}

template <int D>
bool comes_before(const BallContact<D>& x, const BallContact<D>& y) {
  return std::tie(x.a, x.b) < std::tie(y.a, y.b);
}

}  // namespace

template <int D>
void Simulation<D>::restore_pairs(const State<D>& state) {
  std::vector<Vec<D>> anchors;
  anchors.reserve(state.grains.size());
  for (const Grain<D>& grain : state.grains) anchors.push_back(grain.anchor);
  finder_.set_anchors(anchors);
  now_.first_pair.resize_exactly(0);
  finder_.find(now_, next_, cell_.anchor_period, walls_.on_device(), reach_);
  now_.swap(next_);

  finder_.discard_scratch();
  next_.grains.discard();

  std::vector<Index> ids;
  ids.reserve(now_.grains.size());
  for (const Grain<D>& grain : now_.grains.to_host()) ids.push_back(grain.id);
  if (shared_) {
    shared_->set_subdomain(state.subdomain, ids);
    shared_->mark(stage(), schedule_);
  }
  const std::vector<Pair> pairs = now_.pairs.to_host();
  std::vector<ContactForce<D>> forces(pairs.size());
  std::vector<Index> firsts(ids.size() + 1);
  for (const BallContact<D>& pair : state.pairs) ++firsts[pair.a + 1];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    const BallContact<D> wanted = by_ids<D>(ids, pairs[p], {});
    const auto found = std::lower_bound(state.pairs.begin() + firsts[wanted.a],
                                        state.pairs.begin() + firsts[wanted.a + 1], wanted, comes_before<D>);
    if (found != state.pairs.end() && found->a == wanted.a && found->b == wanted.b) {
      forces[p] = by_ids(ids, pairs[p], found->force).force;
    }
  }
  now_.forces.assign(forces);
}

template <int D>
State<D> Simulation<D>::state() const {
  State<D> state{{},
                 group_sizes_,
                 walls_.snapshot(),
                 {},
                 cell_,
                 clock_,
                 reach_,
                 solver_memory_,
                 totals_,
                 slices_.sums(),
                 {},
                 {},
                 shared_ ? shared_->subdomain() : nullptr};
  // The copy takes the place of what only a step needs, and is made a part at a time.
  solver_.discard_scratch();
  finder_.discard_scratch();
  discard_all(next_.grains, next_.first_pair, next_.pairs, next_.forces);
  constexpr std::size_t part = 1 << 16;
  std::vector<Index> ids;
  ids.reserve(now_.grains.size());
  state.grains.resize(now_.grains.size());
  for (std::size_t first = 0; first < now_.grains.size(); first += part) {
    for (const Grain<D>& grain : now_.grains.to_host(first, part))
      state.grains[ids.emplace_back(grain.id)] = grain;
  }
  if (shapes_) {
    state.shapes = shapes_->grains.snapshot();
    shapes_->finder.add_to(state.shapes);
    return state;
  }
  state.pairs.reserve(now_.pairs.size());
  for (std::size_t first = 0; first < now_.pairs.size(); first += part) {
    const std::vector<Pair> pairs = now_.pairs.to_host(first, part);
    const std::vector<ContactForce<D>> forces = now_.forces.to_host(first, part);
    for (std::size_t p = 0; p < pairs.size(); ++p) {
      const BallContact<D> pair = by_ids(ids, pairs[p], forces[p]);
      if (pair.force.push > 0 || pair.force.pull > 0 || geometry_of(state, pair).gap < 0)
        state.pairs.push_back(pair);
    }
  }
  std::sort(state.pairs.begin(), state.pairs.end(), comes_before<D>);
  if (meshes_) {
    state.solids = meshes_->bodies.snapshot();
    state.solids.touches = meshes_->finder.accepted().to_host();
    add_meshed_grains(model_.solids, state);
  }
  return state;
}

template class Simulation<2>;
template class Simulation<3>;

}  // namespace riprap
