#include "host/engine/solid_set.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/model/solid_state.hpp"
#include "kernels/fem/drag.hpp"
#include "kernels/launch/launch.hpp"
#include "kernels/motion/mesh_heat.hpp"

namespace riprap {

namespace {

// If it is driven or periodic, and nowhere fixed. Along other axes a held mesh mostly rings in place.
bool travels_along(const Scene& scene, const Stage& stage, std::size_t mesh, std::size_t axis) {
  bool travels = scene.meshes[mesh].periodic[axis];
  for (std::size_t set = 0; set < scene.sets.size(); ++set) {
    const std::optional<double>& velocity = stage.set_drives[set].velocity[axis];
    if (scene.sets[set].mesh != mesh || !velocity) continue;
    if (*velocity == 0) return false;
    travels = true;
  }
  return travels;
}

}  // namespace

template <int D>
SolidSet<D>::SolidSet(StepData<D>& data, const SolidState<D>& state, const SolidSet* earlier)
    : data_(data), device_(data.device), model_(data.model) {
  const SolidModel<D>& solids = model_.solids;
  solids_ = {bodies_.assign(solids.bodies),
             static_cast<Index>(solids.bodies.size()),
             node_bodies_.assign(solids.node_bodies),
             element_bodies_.assign(solids.element_bodies),
             nodes_.assign(solids.nodes),
             corners_.assign(solids.corners),
             elements_.assign(solids.elements),
             points_.assign(solids.points),
             fours_.assign(solids.fours),
             materials_.assign(solids.materials),
             members_.assign(solids.members),
             roles_.resize_exactly(solids.nodes.size()),
             0,
             0};
  first_member_.assign(solids.first_member);
  node_members_.assign(solids.node_members);
  frames_.assign(state.frames);
  motions_.assign(state.nodes);
  plastic_.assign(state.plastic);
  // The elastic elements of a body that can yield never write theirs.
  next_plastic_.assign(state.plastic);
  tallies_.assign(state.sets);
  next_frames_.resize_exactly(frames_.size());
  poses_.resize_exactly(frames_.size());
  kicks_.resize_exactly(frames_.size());
  next_motions_.resize_exactly(motions_.size());
  trials_.resize_exactly(motions_.size());
  forces_.resize_exactly(element_bodies_.size());
  thermal_strains_.assign(state.thermal_strains);
  losses_.resize_exactly(thermal_strains_.size());
  if (std::ranges::any_of(solids.materials,
                          [](const SolidMaterial& material) { return material.expansion != 0; }))
    solids_.thermal_strains = thermal_strains_.data();

  const auto is_alike = [](const Solid<D>& a, const Solid<D>& b) {
    return a.reference_node == b.reference_node && a.scale == b.scale;
  };
  if (earlier == nullptr || earlier->factored_for_.first != data.clock.stage ||
      !std::ranges::equal(solids.bodies, earlier->model_.solids.bodies, is_alike)) {
    solver_ = std::make_shared<SolidSolver<D>>(device_, solids);
    return;
  }
  solver_ = earlier->solver_;
  factored_for_ = earlier->factored_for_;
  roles_.assign(earlier->roles_.to_host());
}

template <int D>
void SolidSet<D>::factor() {
  const Stage& stage = data_.stage();
  solids_.time_step = data_.time_step;
  solids_.theta = stage.solver.theta;
  const std::pair now{data_.clock.stage, data_.time_step};
  if (std::exchange(factored_for_, now) == now) return;
  std::vector<NodeRole<D>> roles = drivers_of(model_.solids, stage);
  solver_->factor(model_.solids, solids_, roles);
  roles_.assign(roles);
}

template <int D>
void SolidSet<D>::send_loads() {
  const double h = data_.time_step;
  std::vector<SetLoad<D>> loads;
  for (const SetDrive& drive : data_.stage().set_drives) {
    const double time = data_.clock.time_since(drive.since_stage);
    const double factor = drive.ramp.at(time + solids_.theta * h);
    SetLoad<D>& load =
        loads.emplace_back(SetLoad<D>{factor * to_vec<D>(drive.force), factor * drive.pressure, {}});
    for (int i = 0; i < D; ++i)
      load.velocity[i] =
          drive.velocity_ramp.at(time + h) * drive.velocity[static_cast<std::size_t>(i)].value_or(0);
  }
  loads_.assign(loads);
}

// Surfaces are placed at 1 - theta of the step, and rigid bodies at half of it. A held mesh that travels
// would then lag by a way that jumps whenever the step changes. So the velocity that all its nodes share is
// taken to mid-step, as a free body's frame is.
template <int D>
void SolidSet<D>::send_leads() {
  const Scene& scene = model_.scene;
  const double lag = data_.stage().chooses_steps() ? (solids_.theta - 0.5) * data_.time_step : 0;
  std::vector<Vec<D>> leads;
  for (std::size_t mesh = 0; mesh < scene.meshes.size() && lag > 0; ++mesh) {
    const Solid<D>& body = model_.solids.bodies[mesh];
    std::optional<Box<D>> range;
    for (int i = 0; i < D; ++i) {
      if (!travels_along(scene, data_.stage(), mesh, static_cast<std::size_t>(i))) continue;
      if (!range)
        range = reduce(device_, body.node_count, BoundNodeVelocities<D>{motions_.data() + body.first_node});
      leads.resize(scene.meshes.size());
      leads[mesh][i] = lag * std::clamp(0.0, range->low[i], range->high[i]);
    }
  }
  leads_.assign(leads);
}

template <int D>
Prediction<D> SolidSet<D>::predict() {
  factor();
  send_loads();
  send_leads();
  const Vec<D> gravity = data_.gravity();
  for_each(device_, frames_.size(),
           PredictFrames<D>{solids_, frames_.data(), gravity, leads_.data(),
                            static_cast<Index>(leads_.size()), poses_.data()});
  if constexpr (D == 2) {
    if (model_.scene.has_forcing())
      for_each(device_, frames_.size(),
               DragFrames{solids_, frames_.data(), data_.forcing(), poses_.data(),
                          drags_.resize_exactly(frames_.size())});
  }
  for_each(device_, motions_.size(),
           PredictNodes<D>{solids_, motions_.data(), loads_.data(), trials_.data()});
  for_each(device_, forces_.size(),
           ElementForces<D>{solids_, trials_.data(), plastic_.data(), forces_.data()});
  for_each(device_, motions_.size(),
           GatherImpulses<D>{solids_, forces_.data(), loads_.data(), node_members_.data(), gravity,
                             solver_->work()});
  solver_->solve_to_roots();
  return {};
}

template <int D>
MotionSums<D> SolidSet<D>::integrate(const IntegrateGrains<D>& /*grains*/) {
  const ContactRows<D>& contacts = data_.mesh_rows;
  solver_->solve_from_roots(contacts);
  const Vec<D> gravity = data_.gravity();
  SolidMotionSums<D> sums =
      reduce(device_, frames_.size(),
             IntegrateFrames<D>{solids_, frames_.data(), poses(), solver_->roots(), contacts,
                                data_.cell.period, gravity, next_frames_.data(), kicks_.data()});
  sums.merge(reduce(
      device_, motions_.size(),
      IntegrateNodes<D>{solids_, motions_.data(), trials(), poses(), next_frames_.data(), kicks_.data(),
                        solver_->roots(), solver_->work(), gravity, next_motions_.data()}));
  if (sums.non_finite_body != no_index)
    throw RunError(fmt::format("the motion of {} is no longer finite",
                               name_of_body(model_.scene, model_.solids, sums.non_finite_body)));
  // A lone mesh has no surface, so its speed asks for no margin.
  MotionSums<D> moved{model_.solids.facets.empty() ? Box<D>{} : sums.velocities, sums.translation_energy,
                      sums.gravity_work};
  if constexpr (D == 2) {
    moved.forcing_work =
        reduce(device_, drags_.size(),
               BookFrameDrag{bodies_.data(), frames_.data(), drags_.data(), next_frames_.data()})
            .value[0];
  }
  return moved;
}

template <int D>
ElementSums SolidSet<D>::strain() {
  return reduce(device_, forces_.size(),
                UpdateElements<D>{solids_, motions_.data(), next_motions_.data(), plastic_.data(),
                                  next_plastic_.data(), losses_.size() > 0 ? losses_.data() : nullptr});
}

template <int D>
double SolidSet<D>::expand(const double* temperatures) {
  if (solids_.thermal_strains == nullptr) return 0;
  return reduce(device_, thermal_strains_.size(),
                ExpandElements<D>{solids_, temperatures, motions_.data(), plastic_.data(),
                                  thermal_strains_.data()})
      .value[0];
}

template <int D>
void SolidSet<D>::link_losses(Index first_mesh_node, HeatLink* links) const {
  for_each(device_, motions_.size(),
           LinkElementLosses<D>{solids_, frames_.data(), losses_.data(), data_.first_wall_id, first_mesh_node,
                                links});
}

template <int D>
void SolidSet<D>::check(const ElementSums& sums) const {
  const SolidModel<D>& solids = model_.solids;
  if (const Index e = sums.inverted; e != no_index) {
    const Index body = solids.element_bodies[e];
    throw RunError(fmt::format("element {} of {} has turned inside out",
                               solids.mesh_of(body).elements[e - solids.bodies[body].first_element].tag,
                               name_of_body(model_.scene, solids, body)));
  }
}

template <int D>
void SolidSet<D>::accept() {
  for_each_team(
      device_, tallies_.size(),
      TallySets<D>{solids_, first_member_.data(), loads_.data(), solver_->stiffness(), motions_.data(),
                   trials(), next_motions_.data(), solver_->work(), data_.mesh_rows, tallies_.data()});
  frames_.swap(next_frames_);
  motions_.swap(next_motions_);
  plastic_.swap(next_plastic_);
}

template <int D>
void SolidSet<D>::save(State<D>& state) const {
  state.solids.frames = frames_.to_host();
  state.solids.nodes = motions_.to_host();
  state.solids.plastic = plastic_.to_host();
  state.solids.sets = tallies_.to_host();
  state.solids.thermal_strains = thermal_strains_.to_host();
  mirror_frames(model_.solids, state);
}

template class SolidSet<2>;
template class SolidSet<3>;

}  // namespace riprap
