#include "host/engine/solid_set.hpp"

#include <fmt/format.h>

#include "kernels/launch/launch.hpp"

namespace riprap {

template <int D>
SolidSet<D>::SolidSet(Device& device, const Model<D>& model, const SolidState<D>& state)
    : device_(device), model_(model), solver_(device, model.solids) {
  const SolidModel<D>& solids = model.solids;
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
}

template <int D>
void SolidSet<D>::set_stage(const Stage& stage) {
  stage_ = &stage;
  solids_.time_step = stage.time_step;
  solids_.theta = stage.solver.theta;
  std::vector<NodeRole<D>> roles = drivers_of(model_.solids, stage);
  solver_.factor(solids_, roles);
  roles_.assign(roles);
}

template <int D>
void SolidSet<D>::send_loads(const Clock& clock) {
  const double h = stage_->time_step;
  std::vector<SetLoad<D>> loads;
  for (const SetDrive& drive : stage_->set_drives) {
    const double time = clock.time_since(drive.since_stage, h);
    const double factor = drive.ramp.at(time + solids_.theta * h);
    SetLoad<D>& load =
        loads.emplace_back(SetLoad<D>{factor * to_vec<D>(drive.force), factor * drive.pressure, {}});
    for (int i = 0; i < D; ++i)
      load.velocity[i] = drive.ramp.at(time + h) * drive.velocity[static_cast<std::size_t>(i)].value_or(0);
  }
  loads_.assign(loads);
}

template <int D>
void SolidSet<D>::predict(const Clock& clock) {
  send_loads(clock);
  const Vec<D> gravity = to_vec<D>(stage_->gravity);
  for_each(device_, frames_.size(), PredictFrames<D>{solids_, frames_.data(), gravity, poses_.data()});
  for_each(device_, motions_.size(),
           PredictNodes<D>{solids_, motions_.data(), loads_.data(), trials_.data()});
  for_each(device_, forces_.size(),
           ElementForces<D>{solids_, trials_.data(), plastic_.data(), forces_.data()});
  for_each(device_, motions_.size(),
           GatherImpulses<D>{solids_, forces_.data(), loads_.data(), node_members_.data(), gravity,
                             solver_.work()});
  solver_.solve_to_roots();
}

template <int D>
SolidMotionSums<D> SolidSet<D>::move(const ContactRows<D>& contacts, const Period<D>& period) {
  solver_.solve_from_roots(contacts);
  const Vec<D> gravity = to_vec<D>(stage_->gravity);
  SolidMotionSums<D> sums =
      reduce(device_, frames_.size(),
             IntegrateFrames<D>{solids_, frames_.data(), poses(), solver_.roots(), contacts, period, gravity,
                                next_frames_.data(), kicks_.data()});
  sums.merge(reduce(
      device_, motions_.size(),
      IntegrateNodes<D>{solids_, motions_.data(), trials(), poses(), next_frames_.data(), kicks_.data(),
                        solver_.roots(), solver_.work(), gravity, next_motions_.data()}));
  if (sums.non_finite_body != no_index)
    throw RunError(fmt::format("the motion of {} is no longer finite",
                               name_of_body(model_.scene, model_.solids, sums.non_finite_body)));
  return sums;
}

template <int D>
ElementSums SolidSet<D>::update_elements() {
  const SolidModel<D>& solids = model_.solids;
  const ElementSums sums = reduce(device_, forces_.size(),
                                  UpdateElements<D>{solids_, motions_.data(), next_motions_.data(),
                                                    plastic_.data(), next_plastic_.data()});
  if (const Index e = sums.inverted; e != no_index) {
    const Index body = solids.element_bodies[e];
    throw RunError(fmt::format("element {} of {} has turned inside out",
                               solids.mesh_of(body).elements[e - solids.bodies[body].first_element].tag,
                               name_of_body(model_.scene, solids, body)));
  }
  return sums;
}

template <int D>
void SolidSet<D>::accept(const ContactRows<D>& contacts) {
  for_each_team(
      device_, tallies_.size(),
      TallySets<D>{solids_, first_member_.data(), loads_.data(), solver_.stiffness(), motions_.data(),
                   trials(), next_motions_.data(), solver_.work(), contacts, tallies_.data()});
  frames_.swap(next_frames_);
  motions_.swap(next_motions_);
  plastic_.swap(next_plastic_);
}

template <int D>
SolidState<D> SolidSet<D>::snapshot() const {
  return {model_.solids.meshes,
          model_.solids.order,
          frames_.to_host(),
          motions_.to_host(),
          plastic_.to_host(),
          tallies_.to_host(),
          {}};
}

template class SolidSet<2>;
template class SolidSet<3>;

}  // namespace riprap
