// The second half of a meshed body's step: moving it, once its contacts have answered.
#pragma once

#include "kernels/bodies/period.hpp"
#include "kernels/contact/mesh_coupling.hpp"
#include "kernels/fem/assembly.hpp"
#include "kernels/fem/free_motion.hpp"

namespace riprap {

struct SolidWork {
  double lost_in_damping = 0;  // viscous, and the method's own when theta > 1/2
  double lost_in_yielding = 0;

  RIPRAP_KERNEL void merge(const SolidWork& other) {
    lost_in_damping += other.lost_in_damping;
    lost_in_yielding += other.lost_in_yielding;
  }
};

template <int D>
struct SolidMotionSums {
  Box<D> velocities;
  double translation_energy = 0;
  double gravity_work = 0;
  Index non_finite_body = no_index;

  RIPRAP_KERNEL void merge(const SolidMotionSums& other) {
    velocities.merge(other.velocities);
    translation_energy += other.translation_energy;
    gravity_work += other.gravity_work;
    non_finite_body = smaller(non_finite_body, other.non_finite_body);
  }
};

// Items: the panels of the roots.
template <int D>
struct AddContactsToRoots {
  static constexpr Index weight = 4;

  const Panel* panels;
  const Root* roots;
  ContactRows<D> contacts;
  double* work;

  RIPRAP_KERNEL void operator()(Index p) const {
    const Root& root = roots[panels[p].body];
    const RowBlock block = contacts.blocks[panels[p].body];
    const Index first = panels[p].output - root.free;
    PanelColumn sums;
    sums.add(1, work + root.free + first);
    for (Index i = 0; i < block.row_count; ++i)
      sums.add(contacts.impulses[block.first_row + i], contacts.response(block, root, i) + first);
    sums.write(root.is_modal() ? work + root.scales + first : nullptr, work + root.solved + first);
  }
};

// The rigid part of a factored body's solution, in its own axes. The frame has taken it already.
template <int D>
struct RigidKick {
  Vec<D> velocity;
  Spin<D> spin;
};

// Items: bodies.
template <int D>
struct IntegrateFrames {
  using Result = SolidMotionSums<D>;

  Solids<D> solids;
  const FloatingFrame<D>* frames;
  const Pose<D>* poses;
  const Root* roots;
  ContactRows<D> contacts;
  Period<D> period;
  Vec<D> gravity;
  FloatingFrame<D>* moved;
  RigidKick<D>* kicks;

  RIPRAP_KERNEL Result operator()(Index b) const {
    const Solid<D>& body = solids.bodies[b];
    const Pose<D>& pose = poses[b];
    Vec<D> impulse{};
    Spin<D> moment{};
    Spin<D> shape_moment{};
    const RowBlock block = contacts.blocks[b];
    for (Index row = block.first_row; row < block.first_row + block.row_count; ++row) {
      impulse += contacts.impulses[row] * contacts.rows[row].direction;
      moment += contacts.impulses[row] * contacts.rows[row].turn;
      shape_moment += contacts.impulses[row] * contacts.rows[row].reference_turn;
    }
    kicks[b] = {};
    if (!roots[b].is_modal()) {
      kicks[b] = {body.inverse_mass * pose.rotation.to_body(impulse),
                  times<spin_size<D>>(body.inverse_inertia, shape_moment)};
    }

    const double half_step = 0.5 * solids.time_step;
    FloatingFrame<D> frame = frames[b];
    Vec<D> velocity = pose.free_velocity + body.inverse_mass * impulse;
    Spin<D> spin = pose.free_spin + pose.rotation.to_world(times<spin_size<D>>(body.inverse_inertia, moment));
    Vec<D> travel = half_step * (frame.velocity + velocity);
    Result sums;
    if (body.is_free()) {
      frame.position = period.wrap(frame.position + travel);
      frame.orientation = turned<D>(turned<D>(frame.orientation, half_step * frame.spin), half_step * spin);
      frame.rotation += half_step * (frame.spin + spin);
      frame.velocity = velocity;
      frame.spin = spin;
      sums.translation_energy = 0.5 * dot(velocity, velocity) / body.inverse_mass;
      sums.gravity_work = dot(gravity, travel) / body.inverse_mass;
    }
    frame.contact_impulse += impulse;
    moved[b] = frame;
    return sums;
  }
};

// Items: nodes.
template <int D>
struct IntegrateNodes {
  using Result = SolidMotionSums<D>;

  Solids<D> solids;
  const NodeMotion<D>* motions;
  const NodeTrial<D>* trials;
  const Pose<D>* poses;
  const FloatingFrame<D>* moved_frames;
  const RigidKick<D>* kicks;
  const Root* roots;
  const double* work;
  Vec<D> gravity;
  NodeMotion<D>* moved;

  RIPRAP_KERNEL Result operator()(Index n) const {
    const Index b = solids.node_bodies[n];
    const Solid<D>& body = solids.bodies[b];
    const ReferenceNode<D>& node = solids.nodes[solids.reference_node_of(body, n)];
    const NodeRole<D>& role = solids.roles[solids.reference_node_of(body, n)];
    Vec<D> place = body.scale * node.position;
    Vec<D> velocity = trials[n].velocity - kicks[b].velocity - cross(kicks[b].spin, place);
    for (int i = 0; i < D; ++i) {
      if (role.solution[i] != no_index) velocity[i] += work[roots[b].first_solution + role.solution[i]];
    }
    NodeMotion<D> before = motions[n];
    const double h = solids.time_step;
    moved[n] = {before.displacement + h * (before.velocity + solids.theta * (velocity - before.velocity)),
                velocity};

    const Rotation<D>& rotation = poses[b].rotation;
    Vec<D> in_world = moved_frames[b].velocity + cross(moved_frames[b].spin, rotation.to_world(place)) +
                      rotation.to_world(velocity);
    const double mass = node.mass * body.volume_scale;
    Result sums;
    sums.velocities = {in_world, in_world};
    sums.translation_energy = 0.5 * mass * dot(velocity, velocity);
    if (!body.is_free()) sums.gravity_work = 0.5 * h * mass * dot(gravity, before.velocity + velocity);
    if (!is_finite(sums.translation_energy + dot(in_world, in_world))) sums.non_finite_body = b;
    return sums;
  }
};

struct ElementSums {
  SolidWork work;
  double elastic_energy = 0;
  double step_energy = 0;     // what the step's change of strain would store by itself
  double stiffness = 0;       // the energy at a strain of about one
  double thermal_energy = 0;  // about that of the thermal strain, were it held back
  double squared_turn = 0;    // the largest, within a frame
  Index inverted = no_index;

  RIPRAP_KERNEL void merge(const ElementSums& other) {
    work.merge(other.work);
    elastic_energy += other.elastic_energy;
    step_energy += other.step_energy;
    stiffness += other.stiffness;
    thermal_energy += other.thermal_energy;
    squared_turn = larger(squared_turn, other.squared_turn);
    inverted = smaller(inverted, other.inverted);
  }
};

// Items: elements. Losses are those of the theta method solved exactly, so whatever the step's one linear
// solve missed of the plastic flow shows in the energy balance.
template <int D>
struct UpdateElements {
  using Result = ElementSums;
  static constexpr Index weight = 4;

  Solids<D> solids;
  const NodeMotion<D>* before;
  const NodeMotion<D>* after;
  const PlasticState<D>* plastic;
  PlasticState<D>* next_plastic;
  double* losses;  // null in a scene without heat

  RIPRAP_KERNEL Result operator()(Index e) const {
    const PlacedElement<D> placed(solids, e);
    Result sums = placed.element.first_four == no_index
                      ? update(e, placed, placed.points, placed.element.point_count)
                      : update(e, placed, solids.fours + placed.element.first_four, corner_count<D> / 4);
    sums.thermal_energy = 3 * sums.stiffness * placed.thermal_strain * placed.thermal_strain;
    if (losses != nullptr) losses[e] = sums.work.lost_in_damping + sums.work.lost_in_yielding;
    return sums;
  }

 private:
  template <class T>
  [[nodiscard]] RIPRAP_KERNEL Result update(Index e, const PlacedElement<D>& placed,
                                            const GaussPoint<D, T>* points, Index count) const {
    const SolidMaterial& material = placed.material;
    const double h = solids.time_step;
    StrainField<D, T> end = placed.field(points, [&](Index n) { return after[n].displacement; });
    StrainField<D, T> change =
        placed.field(points, [&](Index n) { return after[n].displacement - before[n].displacement; });
    StrainField<D, T> travel =
        placed.field(points, [&](Index n) { return (0.5 * h) * (before[n].velocity + after[n].velocity); });
    Result sums;
    for (Index q = 0; q < count; ++q) {
      T volume = points[q].volume * placed.body.volume_scale;
      Vec<D * D, T> gradient = end.gradient(q);
      if (lane_least(volume_ratio<D>(gradient)) <= 0) sums.inverted = e;
      sums.squared_turn = larger(sums.squared_turn, lane_most(squared_turn<D>(gradient)));
      Tensor<D, T> strain = placed.less_thermal(end.strain_of(gradient));
      Tensor<D, T> step = change.strain(q);
      Tensor<D, T> stress = material.elastic_stress(strain);
      Tensor<D, T> elastic_step = material.elastic_stress(step);
      Tensor<D, T> old_stress = stress - elastic_step;
      if constexpr (std::is_same_v<T, double>) {
        if (material.can_yield()) {
          PlasticState<D> state = plastic[placed.plastic_index(q)];
          const double earlier = state.accumulated;
          old_stress = material.elastic_stress(strain - step - state.strain);
          stress = material.stress<D>(strain, state);
          next_plastic[placed.plastic_index(q)] = state;
          strain -= state.strain;
          sums.work.lost_in_yielding +=
              volume * (state.accumulated - earlier) *
              (material.yield + 0.5 * material.hardening * (earlier + state.accumulated));
        }
      }
      sums.elastic_energy += 0.5 * lane_sum(volume * contract(stress, strain));
      sums.step_energy += 0.5 * lane_sum(volume * contract(elastic_step, step));
      sums.stiffness += material.shear * lane_sum(volume);
      if (solids.theta == 0.5 && material.damping_time == 0) continue;
      Tensor<D, T> acting =
          old_stress + solids.theta * (stress - old_stress) + (material.damping_time / h) * elastic_step;
      sums.work.lost_in_damping +=
          lane_sum(volume * (contract(acting, travel.strain(q)) - 0.5 * contract(old_stress + stress, step)));
    }
    return sums;
  }
};

// Teams: sets. A drive's impulse is what its node's equation of motion lacks.
template <int D>
struct TallySets {
  using Result = SetTally<D>;

  Solids<D> solids;
  const Index* first_member;
  const SetLoad<D>* loads;
  BlockMatrix<D> matrix;
  const NodeMotion<D>* before;
  const NodeTrial<D>* trials;
  const NodeMotion<D>* after;
  const double* free_impulses;
  ContactRows<D> contacts;
  SetTally<D>* tallies;

  [[nodiscard]] RIPRAP_KERNEL Index size(Index set) const {
    return first_member[set + 1] - first_member[set];
  }

  [[nodiscard]] RIPRAP_KERNEL Result item(Index set, Index k) const {
    const SetMember<D>& member = solids.members[first_member[set] + k];
    const Index n = member.node;
    const NodeRole<D>& role = solids.roles[solids.reference_node_of(solids.bodies[solids.node_bodies[n]], n)];
    Vec<D> driven{};
    for (int i = 0; i < D; ++i) driven[i] = role.driver[i] == set ? 1 : 0;
    Vec<D> drive = dot(driven, driven) > 0 ? product(driven, missing_impulse(n)) : Vec<D>{};
    Vec<D> load = solids.time_step * loads[set].on(member);
    Vec<D> speed = 0.5 * (before[n].velocity + after[n].velocity);
    return {load + drive, dot(load, speed), dot(drive, speed)};
  }

  RIPRAP_KERNEL void finish(Index set, const Result& sum) const { tallies[set].merge(sum); }

 private:
  [[nodiscard]] RIPRAP_KERNEL Vec<D> missing_impulse(Index n) const {
    const Solid<D>& body = solids.bodies[solids.node_bodies[n]];
    const Index row = solids.reference_node_of(body, n);
    Vec<D> sum = solids.nodes[row].mass * (after[n].velocity - before[n].velocity);
    for (Index k = matrix.row_starts[row]; k < matrix.row_starts[row + 1]; ++k) {
      const Index other = body.first_node + matrix.columns[k];
      sum += times<D>(matrix.blocks[k], after[other].velocity - trials[other].velocity);
    }
    sum = body.volume_scale * sum;
    for (int i = 0; i < D; ++i) sum[i] -= free_impulses[std::size_t{n} * D + i];
    const RowBlock block = contacts.blocks[solids.node_bodies[n]];
    for (Index r = block.first_row; r < block.first_row + block.row_count; ++r) {
      for (int c = 0; c < D; ++c) {
        if (contacts.rows[r].nodes[c] == n - body.first_node)
          sum -= (contacts.impulses[r] * contacts.rows[r].weights[c]) * contacts.rows[r].direction;
      }
    }
    return sum;
  }
};

}  // namespace riprap
