// The surfaces of meshed bodies, placed at mid-step.
//
// A contact with a meshed body is between a site and a target. Sites are surface nodes, then hybrid
// half-balls; rigid grains, the corners of walls and, in 3D, the meshes' edges are searched for like sites
// too. Targets are facets, sites and walls.
#pragma once

#include "kernels/bodies/bodies.hpp"
#include "kernels/bodies/prediction.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/collision/shell.hpp"
#include "kernels/fem/solids.hpp"

namespace riprap {

// A point that moves as a weighted mean of its shape's nodes.
template <int D>
struct ReferenceSite {
  Vec<D> position;
  Vec<D> normal;  // outwards; zero for a node's periodic copy, which only helps to place facets
  Vec<D> inward;  // from a node to a point inside its elements
  double radius;
  Index nodes[D];
  Vec<D> weights;
  Index facet;        // that a half-ball sits on
  Index is_peak = 1;  // as for a shell, before any strain
};

struct SiteSource {
  Index body;  // no_index for a rigid grain or a wall
  Index part;  // the reference site, or the rigid body; no_index for the id of a meshed grain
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
  Range edges{};              // those that no earlier facet has
  double depth_share = 0.25;  // of its width: how far behind it a point is still in its half of the body
  Key ends_quadrangle = 0;    // 1 if it makes one with the facet before it
};

// Of the surface, in 3D.
struct MeshEdge {
  Index sites[2];  // in the order of its first facet
  Index wings[2];  // the third site of each facet; no_index where the surface ends
  Index facet;
  Index is_sharp;  // convex before any strain, or at the surface's end
};

// From a node along the surface. Where a period joins a mesh, a node has several sites.
struct NodeArm {
  Index from;
  Index to;
};

// A peak of a wall of facets, which can press between a mesh's nodes.
struct WallCorner {
  Index wall;
  Index peak;
};

template <int D>
struct Surfaces {
  const ReferenceSite<D>* reference_sites;
  Site<D>* probes;  // all that is searched for: the grains by id, then the sites, then the walls' corners.
                    // The edges follow, but are not stored
  Site<D>* sites;   // within those
  const Facet<D>* facets;
  const MeshEdge* edges;
  const Range* arms_of;  // each node's site
  const NodeArm* arms;
  const WallCorner* corners;
  const Pose<D>* poses;
  Index first_site_probe;
  Index first_ball_site;
  Index site_count;
  Index probe_count;
  Index facet_count;
  Index edge_count;

  [[nodiscard]] RIPRAP_KERNEL Index first_edge_probe() const { return probe_count - edge_count; }
  // Only a sharp edge looks for other meshes.
  [[nodiscard]] RIPRAP_KERNEL Site<D> probe(Index p) const {
    if (D == 2 || p < first_edge_probe()) return probes[p];
    const MeshEdge& edge = edges[p - first_edge_probe()];
    const Site<D>& from = sites[edge.sites[0]];
    const Vec<D> half = 0.5 * (sites[edge.sites[1]].position - from.position);
    return {from.position + half,
            norm(half),
            {from.source.body, edge.is_sharp != 0 ? from.source.part : no_index}};
  }
  [[nodiscard]] RIPRAP_KERNEL Index first_corner_probe() const { return first_site_probe + site_count; }
  // Facets, then half-balls.
  [[nodiscard]] RIPRAP_KERNEL Index target_count() const {
    return facet_count + site_count - first_ball_site;
  }
  [[nodiscard]] RIPRAP_KERNEL Index site_of_ball(Index target) const {
    return first_ball_site + target - facet_count;
  }

  // On side a, a mesh's feature is a site or, past those, an edge. On side b it is a facet or, past those, a
  // site.
  [[nodiscard]] RIPRAP_KERNEL Index site_of(const ContactPoint<D>& contact, int side) const {
    const Index feature = contact.features[side];
    if (feature >= rigid_feature || (side == 1 ? feature < facet_count : feature >= site_count))
      return no_index;
    return side == 0 ? feature : feature - facet_count;
  }
  // The one that found it. Contacts are kept in this order.
  [[nodiscard]] RIPRAP_KERNEL Index probe_of(const ContactPoint<D>& contact) const {
    if (contact.features[0] < site_count) return first_site_probe + contact.features[0];
    if (contact.features[0] < rigid_feature) return first_edge_probe() + (contact.features[0] - site_count);
    return contact.a < first_site_probe ? contact.a
                                        : first_corner_probe() + (contact.features[0] - rigid_feature);
  }

  // For a contact whose side a is an edge: that edge, and the share of the way along it.
  [[nodiscard]] RIPRAP_KERNEL const MeshEdge& edge_of(const ContactPoint<D>& contact, double& share) const {
    const MeshEdge& edge = edges[contact.features[0] - site_count];
    const Vec<D>& from = sites[edge.sites[0]].position;
    const Vec<D> along = sites[edge.sites[1]].position - from;
    share = dot(contact.point - from, along) / dot(along, along);
    return edge;
  }

  // How the surface around a node stands to an outward normal.
  [[nodiscard]] RIPRAP_KERNEL Rise<D> rise_at(Index site, const Vec<D>& normal) const {
    Rise<D> rise{normal};
    for (Index k = arms_of[site].begin; k < arms_of[site].end; ++k)
      rise.add(sites[arms[k].to].position - sites[arms[k].from].position);
    return rise;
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
  const Vec<D>* anchors;  // of the sites
  Period<D> period;

  RIPRAP_KERNEL Result operator()(Index s) const {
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

// Items: rigid grains. Gives the largest squared distance from an anchor.
template <int D>
struct PlaceGrainSites {
  using Result = Largest;

  Bodies<D> bodies;
  const Vec<D>* anchors;
  Site<D>* probes;

  RIPRAP_KERNEL Result operator()(Index i) const {
    const Grain<D>& grain = bodies.grains[i];
    probes[grain.id] = {grain.midpoint(bodies.time_step), grain.radius, {no_index, i}};
    Vec<D> drift = bodies.period.nearest_image(probes[grain.id].position - anchors[grain.id]);
    return {dot(drift, drift)};
  }
};

// Items: the walls' corners. Likewise.
template <int D>
struct PlaceWallCorners {
  using Result = Largest;

  Bodies<D> bodies;
  Surfaces<D> surfaces;
  Shells<D> walls;
  const Vec<D>* anchors;

  RIPRAP_KERNEL Result operator()(Index k) const {
    const WallCorner& corner = surfaces.corners[k];
    const Index probe = surfaces.first_corner_probe() + k;
    const Vec<D> position = walls.pose(corner.wall).place(walls.tables.peaks[corner.peak].at);
    surfaces.probes[probe] = {position, 0, {no_index, bodies.grain_count + corner.wall}};
    Vec<D> drift = bodies.period.nearest_image(position - anchors[probe]);
    return {dot(drift, drift)};
  }
};

}  // namespace riprap
