// Sets aside the touches that are not about to close. Most are not, and each would slow every other touch of
// its body. They are checked once the bodies have moved, and the step is redone with any that did close.
#pragma once

#include "kernels/collision/mesh_points.hpp"

namespace riprap {

// Items: near touches, and one more so that the running sum ends on the total. Gives the number awake.
template <int D>
struct WakeTouches {
  using Result = Count;

  Solids<D> solids;
  Surfaces<D> surfaces;
  const ContactPoint<D>* touches;
  const PointSource<D>* sources;
  Index count;
  const LawParameters* laws;
  const Grain<D>* grains;
  const FloatingFrame<D>* frames;
  const NodeMotion<D>* motions;
  bool after_step;  // whether those are the velocities that the step gave
  double margin;    // before it: room for a change of speed
  Index* awake;

  RIPRAP_KERNEL Result operator()(Index t) const {
    if (t == count) return {awake[t] = 0};
    const ContactPoint<D>& touch = touches[t];
    if (after_step) return {awake[t] = awake[t] != 0 || touch.gap + opening(t) < 0 ? 1 : 0};
    const bool likely = touch.target >= surfaces.first_wall_target() || sources[t].last.push > 0 ||
                        touch.gap <= laws[sources[t].laws].cohesion_range + margin + 1.5 * ::fabs(opening(t));
    return {awake[t] = likely ? 1 : 0};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL Vec<D> velocity_of(Index s) const {
    const SiteSource source = surfaces.sites[s].source;
    if (source.body == no_index) return grains[source.part].velocity;
    const ReferenceSite<D>& site = surfaces.reference_sites[source.part];
    Vec<D> own{};
    for (int c = 0; c < D; ++c)
      own += site.weights[c] * motions[solids.bodies[source.body].first_node + site.nodes[c]].velocity;
    const Pose<D>& pose = surfaces.poses[source.body];
    return frames[source.body].velocity +
           cross(frames[source.body].spin, surfaces.sites[s].position - pose.centre) +
           pose.rotation.to_world(own);
  }

  [[nodiscard]] RIPRAP_KERNEL double opening(Index t) const {
    const ContactPoint<D>& touch = touches[t];
    Vec<D> velocity = velocity_of(touch.site);
    if (touch.target >= surfaces.facet_count) {
      velocity -= velocity_of(surfaces.site_of_ball(touch.target));
    } else {
      for (int c = 0; c < D; ++c)
        velocity -= sources[t].weights[c] * velocity_of(surfaces.facets[touch.target].sites[c]);
    }
    return solids.time_step * dot(velocity, touch.normal);
  }
};

// Items: near touches. A step that is redone starts from the forces it found.
template <int D>
struct KeepAwakeTouches {
  const ContactPoint<D>* near;
  const PointSource<D>* near_sources;
  const Index* ranks;
  const ContactPoint<D>* solved;  // null at the first try
  Index* places;                  // among those
  ContactPoint<D>* touches;
  PointSource<D>* sources;

  RIPRAP_KERNEL void operator()(Index t) const {
    const Index earlier = solved != nullptr ? places[t] : no_index;
    places[t] = ranks[t + 1] > ranks[t] ? ranks[t] : no_index;
    if (places[t] == no_index) return;
    touches[ranks[t]] = near[t];
    sources[ranks[t]] = near_sources[t];
    if (earlier == no_index) return;
    sources[ranks[t]].solved = 1;
    touches[ranks[t]].force = solved[earlier].force;
  }
};

}  // namespace riprap
