// The first half of a meshed body's step: the impulses that act on it before its contacts do.
#pragma once

#include "kernels/fem/solids.hpp"

namespace riprap {

// Items: bodies.
template <int D>
struct PredictFrames {
  Solids<D> solids;
  const FloatingFrame<D>* frames;
  Vec<D> gravity;
  const Vec<D>* leads;  // of the scene's meshes: see SolidSet::send_leads
  Index lead_count;
  Pose<D>* poses;

  RIPRAP_KERNEL void operator()(Index b) const {
    const Solid<D>& body = solids.bodies[b];
    const FloatingFrame<D>& frame = frames[b];
    const double h = solids.time_step;
    Rotation<D> rotation = rotation_of<D>(turned<D>(frame.orientation, (0.5 * h) * frame.spin));
    poses[b] = {frame.position + (0.5 * h) * frame.velocity, rotation,
                frame.velocity + (body.is_free() ? h : 0) * gravity,
                rotation.to_world(spin_after_free_step<D>(rotation.to_body(frame.spin), body.inertia,
                                                          body.inverse_inertia, h))};
    if (b < lead_count) poses[b].centre += leads[b];
  }
};

// Items: one body's nodes.
template <int D>
struct BoundNodeVelocities {
  using Result = Box<D>;

  const NodeMotion<D>* motions;

  RIPRAP_KERNEL Result operator()(Index n) const { return {motions[n].velocity, motions[n].velocity}; }
};

// A node as the step would leave it if only its driven axes changed speed.
template <int D>
struct NodeTrial {
  Vec<D> displacement;  // at theta of the step
  Vec<D> rate;          // likewise
  Vec<D> velocity;      // at its end
};

// Items: nodes.
template <int D>
struct PredictNodes {
  Solids<D> solids;
  const NodeMotion<D>* motions;
  const SetLoad<D>* loads;
  NodeTrial<D>* trials;

  RIPRAP_KERNEL void operator()(Index n) const {
    const NodeRole<D>& role = solids.roles[solids.reference_node_of(solids.bodies[solids.node_bodies[n]], n)];
    Vec<D> velocity = motions[n].velocity;
    for (int i = 0; i < D; ++i) {
      if (role.driver[i] != no_index) velocity[i] = loads[role.driver[i]].velocity[i];
    }
    Vec<D> rate = motions[n].velocity + solids.theta * (velocity - motions[n].velocity);
    trials[n] = {motions[n].displacement + (solids.theta * solids.time_step) * rate, rate, velocity};
  }
};

// Items: elements. Taking the stress at the trial displacement gives F_int(q) + h theta K v in an elastic
// body. In a plastic one it also foresees the flow, so the elastic matrix only has to correct for a change
// of speed.
template <int D>
struct ElementForces {
  static constexpr Index weight = 4;

  Solids<D> solids;
  const NodeTrial<D>* trials;
  const PlasticState<D>* plastic;
  CornerValues<D>* forces;

  RIPRAP_KERNEL void operator()(Index e) const {
    const PlacedElement<D> placed(solids, e);
    if (placed.material.can_yield()) {
      forces[e] = plastic_forces(placed);
    } else if (placed.element.first_four == no_index) {
      forces[e] = elastic_forces(placed, placed.points, placed.element.point_count);
    } else {
      forces[e] = elastic_forces(placed, solids.fours + placed.element.first_four, corner_count<D> / 4);
    }
  }

 private:
  template <class T>
  [[nodiscard]] RIPRAP_KERNEL CornerValues<D> elastic_forces(const PlacedElement<D>& placed,
                                                             const GaussPoint<D, T>* points,
                                                             Index count) const {
    StrainField<D, T> field = placed.field(points, [&](Index n) {
      return trials[n].displacement + placed.material.damping_time * trials[n].rate;
    });
    CornerValues<D> sum{};
    for (Index q = 0; q < count; ++q)
      add_forces(points[q], placed.material.elastic_stress(placed.less_thermal(field.strain(q))),
                 placed.body.volume_scale / placed.body.scale, sum);
    return sum;
  }

  [[nodiscard]] RIPRAP_KERNEL CornerValues<D> plastic_forces(const PlacedElement<D>& placed) const {
    const SolidMaterial& material = placed.material;
    StrainField<D> field = placed.field(placed.points, [&](Index n) { return trials[n].displacement; });
    StrainField<D> rate = field;
    if (material.damping_time > 0)
      rate = placed.field(placed.points, [&](Index n) { return material.damping_time * trials[n].rate; });
    CornerValues<D> sum{};
    for (Index q = 0; q < placed.element.point_count; ++q) {
      PlasticState<D> state = plastic[placed.plastic_index(q)];
      Tensor<D> stress = material.stress<D>(placed.less_thermal(field.strain(q)), state);
      if (material.damping_time > 0) stress += material.elastic_stress(rate.strain(q));
      add_forces(placed.points[q], stress, placed.body.volume_scale / placed.body.scale, sum);
    }
    return sum;
  }
};

// Items: nodes. Gravity moves a free body's frame and nothing within it.
template <int D>
struct GatherImpulses {
  Solids<D> solids;
  const CornerValues<D>* forces;
  const SetLoad<D>* loads;
  const Index* node_members;
  Vec<D> gravity;
  double* impulses;  // [node][axis]

  RIPRAP_KERNEL void operator()(Index n) const {
    const Solid<D>& body = solids.bodies[solids.node_bodies[n]];
    const ReferenceNode<D>& node = solids.nodes[solids.reference_node_of(body, n)];
    Vec<D> force = (body.is_free() ? 0 : node.mass * body.volume_scale) * gravity;
    for (Index k = node.corners.begin; k < node.corners.end; ++k)
      force -= forces[body.first_element + solids.corners[k] / corner_count<D>]
                   .at[solids.corners[k] % corner_count<D>];
    for (Index k = node.members.begin; k < node.members.end; ++k) {
      const SetMember<D>& member = solids.members[node_members[k]];
      force += loads[member.set].on(member);
    }
    for (int i = 0; i < D; ++i) impulses[std::size_t{n} * D + i] = solids.time_step * force[i];
  }
};

}  // namespace riprap
