// Finds each site's touches among its candidates and the walls.
#pragma once

#include "kernels/collision/mesh_facet.hpp"
#include "kernels/core/fixed_sum.hpp"

namespace riprap {

// The site is side a and the target side b. Touches are kept in the order of these two numbers.
template <int D>
struct ContactPoint {
  Index site;
  Index target;
  Vec<D> point;  // on a's surface
  Vec<D> normal;
  double gap;
  double radius;     // effective
  Vec<D> levers[2];  // to the contact from the centre of a free body, or of a held body's half-ball
  ContactForce<D> force;

  [[nodiscard]] RIPRAP_KERNEL Vec<D> branch() const { return levers[1] - levers[0] + gap * normal; }
};

// What detection knows of a touch that only this step needs.
template <int D>
struct PointSource {
  Index laws;       // the entry of the table
  Index solved;     // 1 if the touch holds its force from an earlier try at this step
  double sink_gap;  // below this the site would be lost behind its facet
  ContactForce<D> last;
  Vec<D> weights;  // on a facet
};

// Run twice: without `touches` to count, then with room for them. Items: sites, and one more.
template <int D>
struct FindTouches {
  using Result = Count;
  static constexpr Index weight = 2;

  Bodies<D> bodies;
  Index wall_count;
  Solids<D> solids;
  Surfaces<D> surfaces;
  const Index* first_candidate;
  const Index* candidates;
  double limit;
  double wall_limit;
  const ContactPoint<D>* last_touches;
  Index last_count;
  Index* counts;
  const Index* first_touch;
  ContactPoint<D>* touches;
  PointSource<D>* sources;

  RIPRAP_KERNEL Result operator()(Index s) const {
    if (s == surfaces.site_count) return {counts[s] = 0};
    if (touches != nullptr && counts[s] == 0) return {};
    const Site<D>& site = surfaces.sites[s];
    Index count = 0;
    if (site.source.body == no_index || dot(reference_normal(site), reference_normal(site)) > 0) {
      for (Index k = first_candidate[s]; k < first_candidate[s + 1]; ++k) {
        if (candidates[k] < surfaces.facet_count) {
          try_facet(s, candidates[k], count);
        } else {
          try_ball(s, candidates[k], count);
        }
      }
      for (Index w = 0; w < wall_count && site.source.body != no_index; ++w) {
        const double gap = bodies.walls[w].distance(site.position) - site.radius;
        if (gap <= wall_limit)
          add(s, surfaces.first_wall_target() + w, bodies.walls[w].normal, gap, Vec<D>{}, infinity, -infinity,
              count);
      }
    }
    counts[s] = count;
    return {count};
  }

 private:
  struct Meeting {
    Nearest<D> nearest;
    Vec<D> normal;
    double gap;
    double slack;  // a foot this near the facet counts as on it
    bool in_range;
    bool square;  // with its foot on the facet
    bool faces;
  };

  [[nodiscard]] RIPRAP_KERNEL const Vec<D>& reference_normal(const Site<D>& site) const {
    return surfaces.reference_sites[site.source.part].normal;
  }

  [[nodiscard]] RIPRAP_KERNEL Meeting meet(const Site<D>& site, const PlacedFacet<D>& facet) const {
    Meeting m{};
    m.nearest = facet.nearest(site.position, bodies.period);
    m.slack = 1e-3 * (site.radius > 0 ? smaller(site.radius, facet.width) : facet.width);
    m.square = m.nearest.aside <= m.slack;
    m.in_range = m.nearest.distance <= site.radius + limit ||
                 (site.radius == 0 && m.square && 0 > m.nearest.height && m.nearest.height > -facet.depth());
    m.normal = m.square ? facet.normal : (1 / m.nearest.distance) * m.nearest.separation;
    m.gap = (m.square ? m.nearest.height : m.nearest.distance) - site.radius;
    m.faces = !m.square || m.nearest.height > (site.radius > 0 ? 0 : -facet.depth());
    // Only the outside of a surface touches. The margin keeps a node off a facet at right angles to its own.
    if (site.source.body != no_index)
      m.faces = m.faces && dot(surfaces.poses[site.source.body].rotation.to_world(reference_normal(site)),
                               m.normal) < -0.05;
    return m;
  }

  // A site touches a body where its distance from it is locally least. So one that is nearest to a facet at
  // its rim leaves the touch to a neighbour there that does better, and a surface has no seams to catch on.
  RIPRAP_KERNEL void try_facet(Index s, Index target, Index& count) const {
    const Site<D>& site = surfaces.sites[s];
    if (is_clear_of(surfaces, target, site.position, site.radius + limit, bodies.period)) return;
    const PlacedFacet<D> facet(surfaces, target);
    Meeting own = meet(site, facet);
    if (!own.in_range || !own.faces) return;
    const Index body = surfaces.facets[target].body;
    for (Index k = first_candidate[s]; k < first_candidate[s + 1]; ++k) {
      const Index other = candidates[k];
      if (other == target || other >= surfaces.facet_count || surfaces.facets[other].body != body) continue;
      const bool shared = holds_foot(other, target, own, facet.width);
      if (!shared && !(own.square && own.gap < 0 && site.radius == 0)) continue;
      const PlacedFacet<D> rival_facet(surfaces, other);
      Meeting rival = meet(site, rival_facet);
      if (!rival.in_range) continue;
      const bool rival_square = rival.square && rival.faces;
      const bool nearer = rival.nearest.distance < own.nearest.distance ||
                          (rival.nearest.distance == own.nearest.distance && other < target);
      if (shared && (rival_square != own.square ? rival_square : nearer)) return;
      // Inside a convex corner a node is behind both facets, and came in by the nearer.
      if (rival_square && nearer && own.gap < 0 && site.radius == 0 &&
          dot(bodies.period.nearest_image(facet.centre - rival_facet.centre), rival_facet.normal) < 0)
        return;
    }
    const Solid<D>& solid = solids.bodies[body];
    Vec<D> lever = solid.is_free() ? facet.at(own.nearest.weights) - surfaces.poses[body].centre : Vec<D>{};
    add(s, target, own.normal, own.gap, lever, solid.is_free() ? solid.radius : infinity,
        site.radius > 0 ? -site.radius : -facet.depth(), count);
    if (touches != nullptr) sources[first_touch[s] + count - 1].weights = own.nearest.weights;
  }

  [[nodiscard]] RIPRAP_KERNEL bool holds_foot(Index other, Index target, const Meeting& own,
                                              double width) const {
    for (int c = 0; c < D; ++c) {
      bool held = own.nearest.weights[c] * width <= own.slack;
      const Index node = surfaces.node_at(surfaces.facets[target].sites[c]);
      for (int k = 0; k < D; ++k) held = held || surfaces.node_at(surfaces.facets[other].sites[k]) == node;
      if (!held) return false;
    }
    return true;
  }

  RIPRAP_KERNEL void try_ball(Index s, Index target, Index& count) const {
    const Site<D>& site = surfaces.sites[s];
    const Site<D>& ball = surfaces.sites[surfaces.site_of_ball(target)];
    Geometry<D> at =
        grain_geometry(bodies.period.nearest_image(site.position - ball.position), site.radius, ball.radius);
    if (at.gap <= limit)
      add(s, target, at.normal, at.gap, lever_to(ball, ball.radius * at.normal), ball.radius, -infinity,
          count);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> lever_to(const Site<D>& site, const Vec<D>& from_site) const {
    const Index body = site.source.body;
    return body != no_index && solids.bodies[body].is_free()
               ? site.position - surfaces.poses[body].centre + from_site
               : from_site;
  }

  RIPRAP_KERNEL void add(Index s, Index target, const Vec<D>& normal, double gap, const Vec<D>& target_lever,
                         double target_radius, double sink_gap, Index& count) const {
    ++count;
    if (touches == nullptr) return;
    const Site<D>& site = surfaces.sites[s];
    const double radius = site.radius > 0 ? site.radius : solids.bodies[site.source.body].radius;
    const Index t = first_touch[s] + count - 1;
    Vec<D> to_surface = -site.radius * normal;
    touches[t] = {s,
                  target,
                  site.position + to_surface,
                  normal,
                  gap,
                  1 / (1 / radius + 1 / target_radius),
                  {lever_to(site, to_surface), target_lever},
                  {}};

    const Index other = surfaces.body_of(target);
    const Index material_a = site.source.body == no_index ? bodies.grains[site.source.part].material
                                                          : solids.bodies[site.source.body].material;
    const Index material_b =
        other == no_index ? static_cast<Index>(bodies.walls[target - surfaces.first_wall_target()].material)
                          : solids.bodies[other].material;
    sources[t] = {
        material_a * bodies.laws.material_count + material_b, 0, sink_gap, last_force(s, target, normal), {}};
  }

  // A site that has slid on to the next facet keeps its force.
  [[nodiscard]] RIPRAP_KERNEL ContactForce<D> last_force(Index s, Index target, const Vec<D>& normal) const {
    Index low = 0;
    for (Index high = last_count; low < high;) {
      const Index middle = low + (high - low) / 2;
      if (last_touches[middle].site < s) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    ContactForce<D> force{};
    for (; low < last_count && last_touches[low].site == s; ++low) {
      const ContactPoint<D>& last = last_touches[low];
      if (last.target == target) return last.force;
      if (larger(target, last.target) < surfaces.facet_count &&
          surfaces.body_of(target) == surfaces.body_of(last.target) && dot(normal, last.normal) > 0.9)
        force = last.force;
    }
    return force;
  }
};

}  // namespace riprap
