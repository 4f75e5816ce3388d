// Finds each probe's contacts with meshes among its candidates, and each site's with the walls.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/collision/mesh_facet.hpp"
#include "kernels/core/search.hpp"

namespace riprap {

// What detection knows of a point that only this step needs.
template <int D>
struct PointSource {
  SiteSource sides[2];  // a meshed body, or else a rigid one
  Index laws;           // the entry of the table
  Index forebear;       // among the last step's points, or no_index
  Key solved;           // 1 if the point holds its force from an earlier try at this step
  double sink_gap;      // below this a site would be lost behind its facet
  Vec<D> weights;       // on a facet
};

// Run twice: without `points` to count, then with room for them. Items: probes, and one more.
template <int D>
struct FindMeshPoints {
  using Result = Count;
  static constexpr Index weight = 2;

  Bodies<D> bodies;
  Index wall_count;
  ShapeTables<D> tables;  // these two are null where all grains are balls and all walls planes
  WallFacets<D> walls;
  Solids<D> solids;
  Surfaces<D> surfaces;
  const Index* first_candidate;
  const Index* candidates;
  double limit;
  double wall_limit;
  Index* counts;
  const Index* first_point;
  ContactPoint<D>* points;
  PointSource<D>* sources;

  RIPRAP_KERNEL Result operator()(Index p) const {
    if (p == surfaces.probe_count || surfaces.probes[p].source.part == no_index) return {counts[p] = 0};
    if (points != nullptr && counts[p] == 0) return {};
    Index count = 0;
    // One loop for every kind of probe, since each call of `search` would be compiled anew.
    const Range parts = parts_of(p);
    for (Index i = parts.begin; i < parts.end; ++i) {
      const Range tips = tips_of(p, i);
      for (Index k = tips.begin; k < tips.end; ++k) {
        if (const Tip tip = tip_of(p, i, k); tip.probe != no_index) {
          search(tip, count);
          if (tip.source.body != no_index) meet_walls(tip, count);
        }
      }
      if (is_hull(p, i)) meet_sites(p, i, count);
    }
    counts[p] = count;
    return {count};
  }

 private:
  // A ball or a point on side a.
  struct Tip {
    Index probe;
    Index feature;
    SiteSource source;
    Vec<D> position;
    double radius;
    double law_radius;
    Vec<D> lever;    // from its body's centre
    Vec<D> outward;  // zero for a ball of a grain, and for a wall's corner
  };

  // Side b.
  struct Target {
    Index feature;
    SiteSource source;
    Vec<D> lever;
    double radius;
    double sink_gap = -infinity;
    Vec<D> weights{};
  };

  struct Meeting {
    Nearest<D> nearest;
    Vec<D> normal;
    double gap;
    double slack;  // a foot this near the facet counts as on it
    bool in_range;
    bool square;  // with its foot on the facet
    bool faces;
  };

  // A surface is flat to within this slope, whatever rounding and small strains have made of it.
  static constexpr double slight_slope = 0.05;

  // A shape meets a mesh with each of its balls and vertices, and the mesh's sites meet the shape's faces.
  [[nodiscard]] RIPRAP_KERNEL bool has_shape(Index p) const {
    return p < surfaces.first_site_probe && bodies.placed != nullptr &&
           bodies.placed[surfaces.probes[p].source.part].shape > node_shape;
  }
  [[nodiscard]] RIPRAP_KERNEL bool is_hull(Index p, Index part) const {
    return has_shape(p) && !hull_of(p, part).is_ball();
  }
  [[nodiscard]] RIPRAP_KERNEL Hull<D> hull_of(Index p, Index part) const {
    const Site<D>& grain = surfaces.probes[p];
    return {tables, tables.parts[part], bodies.placed[grain.source.part].rotation, grain.position,
            grain.radius};
  }
  [[nodiscard]] RIPRAP_KERNEL Range parts_of(Index p) const {
    if (p < surfaces.first_site_probe && first_candidate[p] == first_candidate[p + 1]) return {};
    return has_shape(p) ? tables.shapes[bodies.placed[surfaces.probes[p].source.part].shape].parts
                        : Range{0, 1};
  }
  [[nodiscard]] RIPRAP_KERNEL Range tips_of(Index p, Index part) const {
    return is_hull(p, part) ? tables.parts[part].vertices : Range{part, part + 1};
  }

  // Its probe is no_index if another tip stands for it.
  [[nodiscard]] RIPRAP_KERNEL Tip tip_of(Index p, Index part, Index k) const {
    const Site<D>& site = surfaces.probes[p];
    Tip tip{p, rigid_feature + k, site.source, site.position, site.radius, site.radius, {}, {}};
    if (has_shape(p)) {
      const Hull<D> hull = hull_of(p, part);
      if (!hull.is_ball() && is_repeated(tables.parts[parts_of(p).begin].vertices.begin, k))
        tip.probe = no_index;
      tip.position = hull.is_ball() ? hull.centre() : hull.vertex(k);
      tip.radius = hull.is_ball() ? hull.radius() : 0;
      tip.law_radius = hull.radius();
      tip.lever = tip.position - site.position;
      tip.outward = tip.position - hull.centre();
    } else if (p >= surfaces.first_corner_probe()) {
      tip.feature = rigid_feature + p - surfaces.first_corner_probe();
      tip.law_radius = infinity;
    } else if (p >= surfaces.first_site_probe) {
      const Vec<D>& normal = surfaces.reference_sites[site.source.part].normal;
      if (dot(normal, normal) == 0) tip.probe = no_index;
      tip.feature = p - surfaces.first_site_probe;
      if (site.radius == 0) tip.law_radius = solids.bodies[site.source.body].radius;
      tip.lever = lever_of(site);
      tip.outward = surfaces.poses[site.source.body].rotation.to_world(normal);
    }
    return tip;
  }

  RIPRAP_KERNEL void meet_walls(const Tip& tip, Index& count) const {
    for (Index w = 0; w < wall_count; ++w) {
      if (walls.trees != nullptr && walls.trees[w].begin < walls.trees[w].end) {
        meet_wall_facets(tip, w, count);
      } else if (const double gap = bodies.walls[w].distance(tip.position) - tip.radius; gap <= wall_limit) {
        add(tip, {rigid_feature, {no_index, bodies.grain_count + w}, {}, infinity}, bodies.walls[w].normal,
            gap, count);
      }
    }
  }

  RIPRAP_KERNEL void meet_sites(Index p, Index part, Index& count) const {
    for (Index k = first_candidate[p]; k < first_candidate[p + 1]; ++k) {
      const bool is_facet = candidates[k] < surfaces.facet_count;
      for (int c = 0; c < (is_facet ? D : 1); ++c)
        try_site_on_hull(
            p, part,
            is_facet ? surfaces.facets[candidates[k]].sites[c] : surfaces.site_of_ball(candidates[k]), k,
            count);
    }
  }

  // The convex parts of a polygon share vertices.
  [[nodiscard]] RIPRAP_KERNEL bool is_repeated(Index first, Index vertex) const {
    bool repeated = false;
    for (Index v = first; v < vertex && D == 2; ++v) {
      const Vec<D> apart = tables.vertices[v] - tables.vertices[vertex];
      repeated = repeated || dot(apart, apart) == 0;
    }
    return repeated;
  }

  RIPRAP_KERNEL void search(const Tip& tip, Index& count) const {
    for (Index k = first_candidate[tip.probe]; k < first_candidate[tip.probe + 1]; ++k) {
      if (candidates[k] < surfaces.facet_count) {
        try_facet(tip, candidates[k], count);
      } else if (tip.radius > 0) {
        try_ball(tip, surfaces.site_of_ball(candidates[k]), count);
      }
    }
  }

  // Only the outside of a body touches. The margin keeps a node off a facet at right angles to its own.
  [[nodiscard]] RIPRAP_KERNEL bool can_push(const Tip& tip, const Vec<D>& normal) const {
    if (tip.source.body != no_index) return dot(tip.outward, normal) < -slight_slope;
    if (!bodies.is_wall(tip.source.part)) return tip.radius > 0 || dot(tip.outward, normal) < 0;
    const WallCorner& corner = surfaces.corners[tip.feature - rigid_feature];
    const Hull<D> facet{tables, tables.parts[corner.part], walls.rotations[corner.wall], {}, 1};
    return FacetSurface<D>{walls, facet, 0}.is_exposed(&corner.vertex, 1, -1.0 * normal);
  }

  [[nodiscard]] RIPRAP_KERNEL Meeting meet(const Tip& tip, const PlacedFacet<D>& facet) const {
    Meeting m{};
    m.nearest = facet.nearest(tip.position, bodies.period);
    m.slack = 1e-3 * (tip.radius > 0 ? smaller(tip.radius, facet.width) : facet.width);
    m.square = m.nearest.aside <= m.slack;
    m.in_range = m.nearest.distance <= tip.radius + limit_of(tip) ||
                 (tip.radius == 0 && m.square && 0 > m.nearest.height && m.nearest.height > -facet.depth());
    m.normal = m.square ? facet.normal : (1 / m.nearest.distance) * m.nearest.separation;
    m.gap = (m.square ? m.nearest.height : m.nearest.distance) - tip.radius;
    m.faces = m.in_range && (!m.square || m.nearest.height > (tip.radius > 0 ? 0 : -facet.depth())) &&
              can_push(tip, m.normal);
    return m;
  }

  [[nodiscard]] RIPRAP_KERNEL double limit_of(const Tip& tip) const {
    return tip.probe < surfaces.first_corner_probe() ? limit : wall_limit;
  }

  RIPRAP_KERNEL void try_facet(const Tip& tip, Index target, Index& count) const {
    if (is_clear_of(surfaces, target, tip.position, tip.radius + limit_of(tip), bodies.period)) return;
    const PlacedFacet<D> facet(surfaces, target);
    Meeting own = meet(tip, facet);
    if (!own.faces) return;
    for (Index k = first_candidate[tip.probe]; k < first_candidate[tip.probe + 1]; ++k) {
      if (yields_to(candidates[k], tip, target, facet, own)) return;
    }
    const Index body = surfaces.facets[target].body;
    const Solid<D>& solid = solids.bodies[body];
    Vec<D> lever = solid.is_free() ? facet.at(own.nearest.weights) - surfaces.poses[body].centre : Vec<D>{};
    add(tip,
        {target,
         {body, 0},
         lever,
         radius_of(solid),
         tip.radius > 0 ? -tip.radius : -facet.depth(),
         own.nearest.weights},
        own.normal, own.gap, count);
  }

  // A tip touches a body where its distance from it is locally least. So a facet that is nearest at its rim
  // leaves the contact to a neighbour there that does better, and a surface has no seams to catch on.
  [[nodiscard]] RIPRAP_KERNEL bool yields_to(Index other, const Tip& tip, Index target,
                                             const PlacedFacet<D>& facet, const Meeting& own) const {
    if (other == target || other >= surfaces.facet_count ||
        surfaces.facets[other].body != surfaces.facets[target].body)
      return false;
    const bool shared = holds_foot(other, target, own, facet.width);
    const bool is_behind = own.gap < 0 && tip.radius == 0;
    if (!shared && !(own.square && is_behind)) return false;
    const PlacedFacet<D> rival_facet(surfaces, other);
    const bool is_convex =
        dot(bodies.period.nearest_image(facet.centre - rival_facet.centre), rival_facet.normal) < 0;
    // A sharp edge of a mesh is left to its nodes, so that it passes the corners of a joint between walls.
    if (shared && tip.probe >= surfaces.first_corner_probe() && is_convex &&
        dot(facet.normal, rival_facet.normal) < 0.7)
      return true;
    Meeting rival = meet(tip, rival_facet);
    if (!rival.in_range) return false;
    const bool rival_square = rival.square && rival.faces;
    const bool nearer = rival.nearest.distance < own.nearest.distance ||
                        (rival.nearest.distance == own.nearest.distance && other < target);
    if (shared && (rival_square != own.square ? rival_square : nearer)) return true;
    // Inside a convex corner a node is behind both facets, and came in by the nearer.
    return rival_square && nearer && is_behind && is_convex;
  }

  [[nodiscard]] RIPRAP_KERNEL bool holds_foot(Index other, Index target, const Meeting& own,
                                              double width) const {
    for (int c = 0; c < D; ++c) {
      if (own.nearest.weights[c] * width > own.slack &&
          corner_at(other, surfaces.facets[target].sites[c]) < 0)
        return false;
    }
    return true;
  }

  // Which corner of a facet of the same body is this site's node; -1 if none.
  [[nodiscard]] RIPRAP_KERNEL int corner_at(Index facet, Index site) const {
    int found = -1;
    for (int c = 0; c < D; ++c)
      found = surfaces.node_at(surfaces.facets[facet].sites[c]) == surfaces.node_at(site) ? c : found;
    return found;
  }

  RIPRAP_KERNEL void try_ball(const Tip& tip, Index s, Index& count) const {
    const Site<D>& ball = surfaces.sites[s];
    Geometry<D> at =
        grain_geometry(bodies.period.nearest_image(tip.position - ball.position), tip.radius, ball.radius);
    if (at.gap <= limit)
      add(tip, {surfaces.facet_count + s, ball.source, lever_of(ball) + ball.radius * at.normal, ball.radius},
          at.normal, at.gap, count);
  }

  // A node meets only the face that it is square to; the shape's vertices see to the rest.
  RIPRAP_KERNEL void try_site_on_hull(Index p, Index part, Index s, Index candidate, Index& count) const {
    const Hull<D> hull = hull_of(p, part);
    const Site<D>& site = surfaces.sites[s];
    const Vec<D> image = hull.origin + bodies.period.nearest_image(site.position - hull.origin);
    const Clearance<D> clear = hull.clearance(image, site.radius + limit);
    if (clear.distance > site.radius + limit) return;
    const Vec<D> normal = -1.0 * clear.normal;
    if (site.radius == 0 && (clear.face == no_index || tables.faces[clear.face].is_inner != 0 ||
                             !node_can_push(p, s, candidate, normal)))
      return;
    const Vec<D> foot = image + clear.distance * normal;
    add({p, rigid_feature + part, surfaces.probes[p].source, foot, 0, hull.radius(), foot - hull.origin, {}},
        {surfaces.facet_count + s, site.source, lever_of(site) + site.radius * normal,
         site.radius > 0 ? site.radius : radius_of(solids.bodies[site.source.body])},
        normal, clear.distance - site.radius, count);
  }

  // Only along a normal that none of its facets rises into, or a flat mesh would catch what slides on it. The
  // first of those facets among the candidates speaks for the node.
  [[nodiscard]] RIPRAP_KERNEL bool node_can_push(Index p, Index s, Index candidate,
                                                 const Vec<D>& normal) const {
    for (Index k = first_candidate[p]; k < first_candidate[p + 1] && candidates[k] < surfaces.facet_count;
         ++k) {
      const Facet<D>& facet = surfaces.facets[candidates[k]];
      const int own = facet.body == surfaces.sites[s].source.body ? corner_at(candidates[k], s) : -1;
      if (own < 0) continue;
      if (k < candidate) return false;
      for (int c = 0; c < D; ++c) {
        const Vec<D> rise =
            surfaces.sites[facet.sites[c]].position - surfaces.sites[facet.sites[own]].position;
        if (dot(rise, normal) > slight_slope * norm(rise)) return false;
      }
    }
    return true;
  }

  // Both sides of a wall's facet are solid, and a node has no size. It is on the side where its elements are.
  RIPRAP_KERNEL void meet_wall_facets(const Tip& tip, Index w, Index& count) const {
    const Vec<D> inward =
        solids.bodies[tip.source.body].scale *
        surfaces.poses[tip.source.body].rotation.to_world(surfaces.reference_sites[tip.source.part].inward);
    constexpr int room = 8;
    Vec<D> normals[room];
    int found = 0;
    const Vec<D>& origin = bodies.walls[w].point;
    walls.each_near(w, walls.rotations[w].to_body(tip.position - origin),
                    tip.radius + wall_limit + norm(inward), [&](Index part) {
                      const Hull<D> facet{tables, tables.parts[part], walls.rotations[w], origin, 1};
                      const FacetSurface<D> surface{walls, facet, wall_limit};
                      Clearance<D> clear{};
                      if (tip.radius > 0) {
                        clear = facet.clearance(tip.position, tip.radius + wall_limit);
                        if (!surface.admits(tip.position - clear.distance * clear.normal, clear.normal))
                          return;
                      } else {
                        Index f = facet.part.faces.begin;
                        const auto height = [&](const Vec<D>& point) {
                          return dot(facet.normal(f), point) - facet.offset(f, facet.normal(f));
                        };
                        if (height(tip.position + inward) < 0) ++f;
                        if (!surface.covers(f, tip.position, tip.position + double{slight_slope} * inward))
                          return;
                        // Its elements may reach round the facet's end. Only those that pass through it show
                        // a deep node.
                        if (const double depth = -height(tip.position); depth > slight_slope * norm(inward)) {
                          const Vec<D> crossing =
                              tip.position + (depth / dot(facet.normal(f), inward)) * inward;
                          if (!surface.covers(f, crossing, crossing))
                            f = f == facet.part.faces.begin ? f + 1 : f - 1;
                        }
                        clear = {facet.normal(f), height(tip.position)};
                      }
                      if (clear.distance - tip.radius > wall_limit) return;
                      // Facets that share an edge find the same point.
                      for (int k = 0; k < found; ++k) {
                        if (dot(normals[k], clear.normal) > 1 - 1e-8) return;
                      }
                      if (found < room) normals[found++] = clear.normal;
                      add(tip, {rigid_feature + part, {no_index, bodies.grain_count + w}, {}, infinity},
                          clear.normal, clear.distance - tip.radius, count);
                    });
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> lever_of(const Site<D>& site) const {
    return solids.bodies[site.source.body].is_free() ? site.position - surfaces.poses[site.source.body].centre
                                                     : Vec<D>{};
  }
  [[nodiscard]] RIPRAP_KERNEL static double radius_of(const Solid<D>& solid) {
    return solid.is_free() ? solid.radius : double{infinity};
  }
  [[nodiscard]] RIPRAP_KERNEL Index id_of(SiteSource side) const {
    return side.body != no_index ? solids.bodies[side.body].id : bodies.id_of(side.part);
  }
  [[nodiscard]] RIPRAP_KERNEL Index material_of(SiteSource side) const {
    return side.body != no_index ? solids.bodies[side.body].material : bodies.material_of(side.part);
  }

  RIPRAP_KERNEL void add(const Tip& tip, const Target& target, const Vec<D>& normal, double gap,
                         Index& count) const {
    ++count;
    if (points == nullptr) return;
    const Index c = first_point[tip.probe] + count - 1;
    // Between a wall and a held mesh, the mesh gives the size.
    const double curvature = 1 / tip.law_radius + 1 / target.radius;
    Vec<D> to_surface = -tip.radius * normal;
    points[c] = {id_of(tip.source),
                 id_of(target.source),
                 {tip.feature, target.feature},
                 tip.position + to_surface,
                 normal,
                 gap,
                 curvature > 0 ? 1 / curvature : solids.bodies[target.source.body].radius,
                 {tip.lever + to_surface, target.lever},
                 {},
                 {}};
    sources[c] = {{tip.source, target.source},
                  material_of(tip.source) * bodies.laws.material_count + material_of(target.source),
                  no_index,
                  0,
                  target.sink_gap,
                  target.weights};
  }
};

// Hands each point the force that it carried in the last step. Items: points.
template <int D>
struct InheritMeshPoints {
  Surfaces<D> surfaces;
  const ContactPoint<D>* last_points;
  Index last_count;
  ContactPoint<D>* points;
  PointSource<D>* sources;

  RIPRAP_KERNEL void operator()(Index c) const {
    const Index forebear = sources[c].forebear = forebear_of(points[c], surfaces.probe_of(points[c]));
    if (forebear == no_index) return;
    points[c].force = last_points[forebear].force;
    points[c].mean_load = last_points[forebear].mean_load;
  }

 private:
  // A tip that has slid on to the next facet is still the same contact.
  [[nodiscard]] RIPRAP_KERNEL Index forebear_of(const ContactPoint<D>& point, Index probe) const {
    const auto is_on_facet = [&](const ContactPoint<D>& contact) {
      return surfaces.site_of(contact, 1) == no_index;
    };
    Index found = no_index;
    for (Index k = first_not_before(0, last_count,
                                    [&](Index i) { return surfaces.probe_of(last_points[i]) < probe; });
         k < last_count && surfaces.probe_of(last_points[k]) == probe; ++k) {
      const ContactPoint<D>& last = last_points[k];
      if (last.b != point.b || last.features[0] != point.features[0]) continue;
      if (last.features[1] == point.features[1]) return k;
      if (is_on_facet(last) && is_on_facet(point) && dot(point.normal, last.normal) > 0.9) found = k;
    }
    return found;
  }
};

}  // namespace riprap
