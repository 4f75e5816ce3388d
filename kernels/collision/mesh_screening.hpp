// Sets aside the contacts of meshes that are not about to close. Most are not, and each would slow every
// other contact of its body. They are checked once the bodies have moved, and the step is redone with any
// that did close.
#pragma once

#include "kernels/collision/mesh_points.hpp"

namespace riprap {

// Items: near points, and one more so that the running sum ends on the total. Gives the number awake.
template <int D>
struct WakePoints {
  using Result = Count;

  Solids<D> solids;
  Surfaces<D> surfaces;
  const ContactPoint<D>* points;
  const PointSource<D>* sources;
  Index count;
  const LawParameters* laws;
  Index grain_count;
  const Grain<D>* grains;
  const FloatingFrame<D>* frames;
  const NodeMotion<D>* motions;
  bool after_step;  // whether those are the velocities that the step gave
  double margin;    // before it: room for a change of speed
  Index* awake;

  RIPRAP_KERNEL Result operator()(Index c) const {
    if (c == count) return {awake[c] = 0};
    const ContactPoint<D>& point = points[c];
    if (after_step) return {awake[c] = awake[c] != 0 || point.gap + opening(c) < 0 ? 1 : 0};
    const bool likely = is_wall(sources[c].sides[0]) || is_wall(sources[c].sides[1]) ||
                        sources[c].joint.share > 0 || sources[c].joint.is_joined != 0 ||
                        point.force.push > 0 || point.force.pull > laws[sources[c].laws].cohesion ||
                        point.gap <= laws[sources[c].laws].range + margin + 1.5 * ::fabs(opening(c));
    return {awake[c] = likely ? 1 : 0};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL bool is_wall(SiteSource side) const {
    return side.body == no_index && side.part >= grain_count;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> velocity_of(Index s) const {
    const SiteSource source = surfaces.sites[s].source;
    const ReferenceSite<D>& site = surfaces.reference_sites[source.part];
    Vec<D> own{};
    for (int c = 0; c < D; ++c)
      own += site.weights[c] * motions[solids.bodies[source.body].first_node + site.nodes[c]].velocity;
    const Pose<D>& pose = surfaces.poses[source.body];
    return frames[source.body].velocity +
           cross(frames[source.body].spin, surfaces.sites[s].position - pose.centre) +
           pose.rotation.to_world(own);
  }

  [[nodiscard]] RIPRAP_KERNEL double opening(Index c) const {
    const ContactPoint<D>& point = points[c];
    const SiteSource a = sources[c].sides[0];
    Vec<D> velocity{};
    if (a.body == no_index) {
      velocity = grains[a.part].velocity + cross(grains[a.part].spin, point.levers[0]);
    } else if (D == 2 || point.features[0] < surfaces.site_count) {
      velocity = velocity_of(point.features[0]);
    } else {
      double share = 0;
      const MeshEdge& edge = surfaces.edge_of(point, share);
      velocity = (1 - share) * velocity_of(edge.sites[0]) + share * velocity_of(edge.sites[1]);
    }
    if (const Index site = surfaces.site_of(point, 1); site != no_index) {
      velocity -= velocity_of(site);
    } else {
      for (int k = 0; k < D; ++k)
        velocity -= sources[c].weights[k] * velocity_of(surfaces.facets[point.features[1]].sites[k]);
    }
    return solids.time_step * dot(velocity, point.normal);
  }
};

// Items: near points. A step that is redone starts from the forces it found.
template <int D>
struct KeepAwakePoints {
  const ContactPoint<D>* near;
  const PointSource<D>* near_sources;
  const Index* ranks;
  const ContactPoint<D>* solved;  // null at the first try
  Index* places;                  // among those
  ContactPoint<D>* points;
  PointSource<D>* sources;

  RIPRAP_KERNEL void operator()(Index c) const {
    const Index earlier = solved != nullptr ? places[c] : no_index;
    places[c] = ranks[c + 1] > ranks[c] ? ranks[c] : no_index;
    if (places[c] == no_index) return;
    points[ranks[c]] = near[c];
    sources[ranks[c]] = near_sources[c];
    if (earlier == no_index) return;
    sources[ranks[c]].solved = 1;
    points[ranks[c]].force = solved[earlier].force;
  }
};

}  // namespace riprap
