// The surfaces of meshed bodies, placed at mid-step.
//
// A contact with a meshed body is called a touch. It is between a site (a rigid grain, a node on a surface,
// or a hybrid half-ball) and a target (a facet, a half-ball or a wall).
#pragma once

#include "kernels/fem/solids.hpp"
#include "kernels/motion/grains.hpp"

namespace riprap {

// A point that moves as a weighted mean of its shape's nodes.
template <int D>
struct ReferenceSite {
  Vec<D> position;
  Vec<D> normal;  // outwards; zero for a node's periodic copy, which only helps to place facets
  double radius;
  Index nodes[D];
  Vec<D> weights;
  Index facet;  // that a half-ball sits on
};

struct SiteSource {
  Index body;  // no_index for a rigid grain
  Index part;  // the shape's site, or where the grain is stored
};

template <int D>
struct Site {
  Vec<D> position;
  double radius;
  SiteSource source;
};

// An edge or a triangle, anticlockwise as seen from outside.
template <int D>
struct Facet {
  Index sites[D];
  Index body;
};

template <int D>
struct Surfaces {
  const ReferenceSite<D>* reference_sites;
  Site<D>* sites;  // the rigid grains by id, then nodes, then half-balls
  const Facet<D>* facets;
  const Pose<D>* poses;
  Index first_node_site;
  Index first_ball_site;
  Index site_count;
  Index facet_count;

  // Targets are numbered facets first, then half-balls, then walls.
  [[nodiscard]] RIPRAP_KERNEL Index first_wall_target() const {
    return facet_count + site_count - first_ball_site;
  }
  [[nodiscard]] RIPRAP_KERNEL Index site_of_ball(Index target) const {
    return first_ball_site + target - facet_count;
  }

  // no_index for a wall.
  [[nodiscard]] RIPRAP_KERNEL Index body_of(Index target) const {
    if (target < facet_count) return facets[target].body;
    return target < first_wall_target() ? sites[site_of_ball(target)].source.body : no_index;
  }

  [[nodiscard]] RIPRAP_KERNEL Index node_at(Index site) const {
    return reference_sites[sites[site].source.part].nodes[0];
  }
};

// Items: the sites of meshed bodies.
template <int D>
struct PlaceSites {
  using Result = Prediction<D>;

  Solids<D> solids;
  Surfaces<D> surfaces;
  const FloatingFrame<D>* frames;
  const NodeMotion<D>* motions;
  const Vec<D>* anchors;
  Period<D> period;

  RIPRAP_KERNEL Result operator()(Index item) const {
    const Index s = surfaces.first_node_site + item;
    Site<D>& site = surfaces.sites[s];
    const Solid<D>& body = solids.bodies[site.source.body];
    const Pose<D>& pose = surfaces.poses[site.source.body];
    const ReferenceSite<D>& shape = surfaces.reference_sites[site.source.part];
    Vec<D> displacement{};
    Vec<D> velocity{};
    for (int c = 0; c < (s < surfaces.first_ball_site ? 1 : D); ++c) {
      displacement += shape.weights[c] * motions[body.first_node + shape.nodes[c]].displacement;
      velocity += shape.weights[c] * motions[body.first_node + shape.nodes[c]].velocity;
    }
    // From here to the same place in the next step is one step at the new velocity, as it is for a grain.
    displacement += ((1 - solids.theta) * solids.time_step) * velocity;
    Vec<D> lever = pose.rotation.to_world(body.scale * shape.position + displacement);
    site.position = pose.centre + lever;

    const FloatingFrame<D>& frame = frames[site.source.body];
    velocity = pose.rotation.to_world(velocity) + cross(frame.spin, lever);
    Vec<D> drift = period.nearest_image(site.position - anchors[s]);
    Result prediction;
    prediction.bounds = {site.position - filled<D>(site.radius), site.position + filled<D>(site.radius)};
    prediction.velocities.include(frame.velocity + velocity);
    prediction.velocities.include(pose.free_velocity + velocity);
    prediction.drift2 = dot(drift, drift);
    return prediction;
  }
};

struct Largest {
  double value = 0;

  RIPRAP_KERNEL void merge(const Largest& other) { value = larger(value, other.value); }
};

// Items: rigid grains. Gives the largest squared distance from an anchor.
template <int D>
struct PlaceGrainSites {
  using Result = Largest;

  Bodies<D> bodies;
  const Vec<D>* anchors;
  Site<D>* sites;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = bodies.grains[i];
    sites[grain.id] = {grain.midpoint(bodies.time_step), grain.radius, {no_index, i}};
    Vec<D> drift = bodies.period.nearest_image(sites[grain.id].position - anchors[grain.id]);
    return {dot(drift, drift)};
  }
};

}  // namespace riprap
