// Finds each probe's contacts with meshes among its candidates, and each site's with the walls.
#pragma once

#include "kernels/collision/balls.hpp"
#include "kernels/collision/mesh_edges.hpp"
#include "kernels/collision/mesh_joints.hpp"
#include "kernels/collision/shell_contact.hpp"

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
  Key is_ahead;         // as in Approach
  JointShare<D> joint{};
};

// Run twice: without `points` to count, then with room for them. Items: probes, and one more.
template <int D>
struct FindMeshPoints {
  using Result = Count;
  static constexpr Index weight = 2;

  Bodies<D> bodies;
  Index wall_count;
  ShapeTables<D> tables;  // these two are null where all grains are balls and all walls planes
  AllShells<D> shells;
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
  LastMeshPoints<D> joined;  // none unless the scene has joints

  RIPRAP_KERNEL Result operator()(Index p) const {
    if (p == surfaces.probe_count || (points != nullptr && counts[p] == 0)) return {counts[p] = 0};
    Index count = 0;
    if (p >= surfaces.first_edge_probe()) {
      if constexpr (D == 3) cross_edge(p, count);
    } else if (surfaces.probes[p].source.part != no_index) {
      if (joined.count > 0) carry_joints(p, count);
      // One loop for every kind of probe, since each call of `search` would be compiled anew.
      const Range tips = tips_of(p);
      for (Index k = tips.begin; k < tips.end; ++k) {
        if (const Tip tip = tip_of(p, k); tip.probe != no_index) {
          search(tip, count);
          if (tip.source.body != no_index) meet_walls(tip, count);
        }
      }
      if (has_shell(p)) meet_shell(p, count);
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
    Vec<D> outward;  // zero for a ball of a grain
  };

  // Side b.
  struct Target {
    Index feature;
    SiteSource source;
    Vec<D> lever;
    double radius;
    double sink_gap = -infinity;
    Vec<D> weights{};
    bool is_ahead = false;
    bool is_carried = false;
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
  // A soft body wraps round a corner, so a node pushes further from its own normal than a rigid peak does.
  static constexpr double steepest_wrap = 0.7;

  // A shape meets a mesh with each of its balls and vertices, and the mesh's sites meet the shape's faces.
  [[nodiscard]] RIPRAP_KERNEL bool has_shape(Index p) const {
    return p < surfaces.first_site_probe && bodies.placed != nullptr &&
           bodies.placed[surfaces.probes[p].source.part].shape > node_shape;
  }
  [[nodiscard]] RIPRAP_KERNEL const PlacedShape<D>& shape_of(Index p) const {
    return bodies.placed[surfaces.probes[p].source.part];
  }
  [[nodiscard]] RIPRAP_KERNEL bool has_shell(Index p) const {
    return has_shape(p) && shells.of_shapes[shape_of(p).shape].exists();
  }
  [[nodiscard]] RIPRAP_KERNEL Range tips_of(Index p) const {
    const bool is_site = p >= surfaces.first_site_probe && p < surfaces.first_corner_probe();
    if (!is_site && first_candidate[p] == first_candidate[p + 1]) return {};
    if (has_shell(p)) return shells.of_shapes[shape_of(p).shape].peaks;
    return has_shape(p) ? tables.shapes[shape_of(p).shape].parts : Range{0, 1};
  }
  // Of a shape, at this point.
  [[nodiscard]] RIPRAP_KERNEL Tip tip_on_shape(Index p, Index feature, const Vec<D>& position) const {
    const Site<D>& grain = surfaces.probes[p];
    return {p,
            rigid_feature + feature,
            grain.source,
            position,
            0,
            grain.radius * tables.shapes[shape_of(p).shape].law_radius,
            position - grain.position,
            {}};
  }
  [[nodiscard]] RIPRAP_KERNEL ShellProbe<D> probe_walls(double size) const {
    return {shells.walls, shell_rounding * size};
  }

  // Its probe is no_index if another tip stands for it.
  [[nodiscard]] RIPRAP_KERNEL Tip tip_of(Index p, Index k) const {
    const Site<D>& site = surfaces.probes[p];
    Tip tip{p, rigid_feature + k, site.source, site.position, site.radius, site.radius, {}, {}};
    if (has_shape(p)) {
      const bool is_ball = !has_shell(p);
      const Peak<D> peak = ShellPose<D>{&shape_of(p).rotation, site.position, site.radius}.place(
          is_ball ? Peak<D>{tables.parts[k].centre, tables.parts[k].centre} : shells.walls.tables.peaks[k]);
      tip = tip_on_shape(p, k, peak.at);
      tip.outward = unit_along(peak.at - peak.within);
      if (is_ball) tip.radius = tip.law_radius = site.radius * tables.parts[k].radius;
    } else if (p >= surfaces.first_corner_probe()) {
      const WallCorner& corner = surfaces.corners[p - surfaces.first_corner_probe()];
      const Peak<D> peak = shells.walls.pose(corner.wall).place(shells.walls.tables.peaks[corner.peak]);
      tip.feature = rigid_feature + p - surfaces.first_corner_probe();
      tip.law_radius = infinity;
      tip.outward = unit_along(peak.at - peak.within);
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

  [[nodiscard]] RIPRAP_KERNEL bool is_joined(Index p, Index last) const {
    return bodies.laws
        .between(material_of(surfaces.probes[p].source),
                 material_of(target_of(surfaces, bodies, joined.points[last])))
        .is_joined(joined.history.last_row(last));
  }

  // Those of nodes and corners. A ball cannot be lost, and is searched for as usual.
  RIPRAP_LONG_KERNEL void carry_joints(Index p, Index& count) const {
    const Range lasts = joined.of_probe(surfaces, p);
    for (Index k = lasts.begin; k < lasts.end; ++k) {
      if (!is_joined(p, k)) continue;
      const ContactPoint<D>& last = joined.points[k];
      const Index s = surfaces.site_of(last, 1);
      if (s != no_index && s >= surfaces.first_ball_site) continue;
      Tip tip{};
      Target on{};
      Footing<D> footing{};
      if (s != no_index) {
        const Shells<D> shape = shells.of(shape_of(p), surfaces.probes[p].position);
        const Vec<D> image = image_beside(shape, s);
        footing = footing_on(shape, 0, shape.shells[0].facets, {}, image, -1.0 * last.normal);
        footing.normal = -1.0 * footing.normal;
        tip = tip_on_shape(p, shape.shells[0].peaks.end, image + footing.gap * footing.normal);
        on = on_site(s, footing.normal);
      } else {
        tip = tip_of(p, has_shape(p) ? last.features[0] - rigid_feature : 0);
        if (tip.radius > 0) continue;
        on = carried_target(last, tip, footing);
      }
      on.is_carried = true;
      add(tip, on, footing.normal, footing.gap, count);
    }
  }

  [[nodiscard]] RIPRAP_KERNEL Target carried_target(const ContactPoint<D>& last, const Tip& tip,
                                                    Footing<D>& footing) const {
    if (last.features[1] < surfaces.facet_count) {
      const PlacedFacet<D> facet(surfaces, last.features[1]);
      const Nearest<D> nearest = facet.nearest(tip.position, bodies.period);
      footing = {facet.normal, nearest.height};
      return on_facet(last.features[1], facet, nearest.weights);
    }
    const Index w = last.b - bodies.first_wall_id;
    const Index facet = last.features[1] - rigid_feature;
    footing = has_facets(w)
                  ? footing_on(shells.walls, w, {facet, facet + 1}, bodies.period, tip.position, last.normal)
                  : Footing<D>{bodies.walls[w].normal, bodies.walls[w].distance(tip.position)};
    return on_wall(w, facet, false);
  }

  // Whether a point that has been carried stands for this one.
  [[nodiscard]] RIPRAP_LONG_KERNEL bool is_taken(const Tip& tip, const Target& target,
                                                 const Vec<D>& normal) const {
    const bool is_on_site = target.feature >= surfaces.facet_count && target.feature < rigid_feature;
    if (target.is_carried || tip.radius > 0 || tip.probe >= surfaces.first_edge_probe() ||
        (is_on_site && target.feature - surfaces.facet_count >= surfaces.first_ball_site))
      return false;
    const Range lasts = joined.of_probe(surfaces, tip.probe);
    for (Index k = lasts.begin; k < lasts.end; ++k) {
      const ContactPoint<D>& last = joined.points[k];
      const bool is_same = last.features[1] == target.feature;
      if (last.features[0] == tip.feature && last.b == id_of(target.source) &&
          (is_same || (!is_on_site && dot(last.normal, normal) > 0.5)) && is_joined(tip.probe, k))
        return true;
    }
    return false;
  }

  RIPRAP_KERNEL void meet_walls(const Tip& tip, Index& count) const {
    for (Index w = 0; w < wall_count; ++w) {
      if (has_facets(w)) {
        meet_wall_facets(tip, w, count);
      } else if (const double gap = bodies.walls[w].distance(tip.position) - tip.radius; gap <= wall_limit) {
        add(tip, {rigid_feature, {no_index, bodies.grain_count + w}, {}, infinity},
            bodies.walls[w].normal_at(tip.position), gap, count);
      }
    }
  }

  [[nodiscard]] RIPRAP_KERNEL bool has_facets(Index w) const {
    return shells.walls.shells != nullptr && shells.walls.shells[w].exists();
  }

  // The sites and the edges among the candidates, on the faces and the ridges of a shape.
  RIPRAP_LONG_KERNEL void meet_shell(Index p, Index& count) const {
    const Shells<D> shape = shells.of(shape_of(p), surfaces.probes[p].position);
    for (Index k = first_candidate[p]; k < first_candidate[p + 1]; ++k) {
      const bool is_facet = candidates[k] < surfaces.facet_count;
      for (int c = 0; c < (is_facet ? D : 1); ++c) {
        const Index s =
            is_facet ? surfaces.facets[candidates[k]].sites[c] : surfaces.site_of_ball(candidates[k]);
        if (!is_facet || is_first_with(p, s, k)) try_site_on_shell(p, shape, s, count);
      }
      if constexpr (D == 3) {
        const Range edges = is_facet ? surfaces.facets[candidates[k]].edges : Range{};
        for (Index e = edges.begin; e < edges.end; ++e) try_edge_on_shell(p, shape, e, count);
      }
    }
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
    return tip.radius > 0 || bodies.is_wall(tip.source.part) || dot(tip.outward, normal) < 0;
  }

  // A point that is level with a facet, with its body above, slides on to it and not into its rim.
  [[nodiscard]] RIPRAP_KERNEL static bool is_flush(const Tip& tip, const PlacedFacet<D>& facet,
                                                   const Meeting& m) {
    return tip.radius == 0 && ::fabs(m.nearest.height) <= m.slack &&
           dot(tip.outward, facet.normal) < -slight_slope;
  }

  // Bodies of [meshes] that are flush with each other make one surface. The point is on `body`, and the
  // probe's candidates are near it.
  RIPRAP_LONG_KERNEL void add_flush_bodies(Index p, const Vec<D>& point, Index body, Index other,
                                           Rise<D>& rise) const {
    const auto is_grain = [&](Index b) { return solids.bodies[b].id < bodies.first_wall_id; };
    for (Index k = first_candidate[p];
         k < first_candidate[p + 1] && candidates[k] < surfaces.facet_count && !is_grain(body); ++k) {
      const Index third = surfaces.facets[candidates[k]].body;
      if (third == body || third == other || is_grain(third)) continue;
      const PlacedFacet<D> facet(surfaces, candidates[k]);
      const Nearest<D> nearest = facet.nearest(point, bodies.period);
      for (int c = 0; c < D && nearest.distance <= 1e-3 * facet.width; ++c) {
        const Vec<D> arm = facet.corners[c] - facet.at(nearest.weights);
        if (norm(arm) > 1e-2 * facet.width) rise.add(arm);
      }
    }
  }

  // Levels an outward normal of `body` by those. False if they hide the point.
  [[nodiscard]] RIPRAP_KERNEL bool level_on_joint(Index p, const Vec<D>& point, Index body, Index other,
                                                  Vec<D>& normal) const {
    Rise<D> rise{normal};
    add_flush_bodies(p, point, body, other, rise);
    if (rise.slope > steepest_wrap) return false;
    normal = rise.levelled();
    return true;
  }

  // Keeps a flat surface from stopping what slides on it: see Rise. False if the tip cannot push that way.
  [[nodiscard]] RIPRAP_KERNEL bool level(const Tip& tip, Index body, const PlacedFacet<D>& facet,
                                         Meeting& m) const {
    if (!m.square &&
        !level_on_joint(tip.probe, tip.position - m.nearest.separation, body, tip.source.body, m.normal))
      return false;
    const bool is_node = tip.source.body != no_index;
    if (tip.radius > 0 || !(is_node || bodies.is_wall(tip.source.part))) return true;
    Rise<D> rise{};
    if (is_node) {
      rise = surfaces.rise_at(tip.feature, -1.0 * m.normal);
      add_flush_bodies(tip.probe, tip.position, tip.source.body, body, rise);
    } else {
      const ShellProbe<D> probe = probe_walls(10 * facet.width);
      rise = probe.rise_at(tip.position, -1.0 * m.normal);
      if (!rise.is_exposed() || probe.is_on_line(tip.position) ||
          probe.hides(facet.depth() * (-1.0 * facet.normal) + tip.position - m.nearest.separation,
                      tip.position))
        return false;
    }
    if (rise.slope > steepest_wrap) return false;
    m.normal = -1.0 * rise.levelled();
    return true;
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
    if (!own.faces || (!own.square && is_flush(tip, facet, own))) return;
    for (Index k = first_candidate[tip.probe]; k < first_candidate[tip.probe + 1]; ++k) {
      if (yields_to(candidates[k], tip, target, facet, own)) return;
    }
    if (!level(tip, surfaces.facets[target].body, facet, own)) return;
    Target on = on_facet(target, facet, own.nearest.weights);
    on.sink_gap = tip.radius > 0 ? -tip.radius : -facet.depth();
    add(tip, on, own.normal, own.gap, count);
  }

  [[nodiscard]] RIPRAP_KERNEL Target on_facet(Index target, const PlacedFacet<D>& facet,
                                              const Vec<D>& weights) const {
    const Index body = surfaces.facets[target].body;
    const Solid<D>& solid = solids.bodies[body];
    return {target,
            {body, 0},
            solid.is_free() ? facet.at(weights) - surfaces.poses[body].centre : Vec<D>{},
            radius_of(solid),
            -infinity,
            weights};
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
    Meeting rival = meet(tip, rival_facet);
    // A sharp edge of a mesh is left to its nodes, so that it passes the corners of a joint between walls.
    if (shared && is_convex && dot(facet.normal, rival_facet.normal) < 0.7 &&
        (tip.probe >= surfaces.first_corner_probe() || is_flush(tip, rival_facet, rival)))
      return true;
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
    if (at.gap <= limit) add(tip, on_site(s, at.normal), at.normal, at.gap, count);
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> image_beside(const Shells<D>& shape, Index s) const {
    return shape.origin + bodies.period.nearest_image(surfaces.sites[s].position - shape.origin);
  }
  [[nodiscard]] RIPRAP_KERNEL Target on_site(Index s, const Vec<D>& normal) const {
    const Site<D>& site = surfaces.sites[s];
    return {surfaces.facet_count + s, site.source, lever_of(site) + site.radius * normal,
            site.radius > 0 ? site.radius : radius_of(solids.bodies[site.source.body])};
  }

  // A node meets only the faces that it is square to; the shape's corners and ridges see to the rest.
  RIPRAP_KERNEL void try_site_on_shell(Index p, const Shells<D>& shape, Index s, Index& count) const {
    const Site<D>& site = surfaces.sites[s];
    const Vec<D> image = image_beside(shape, s);
    if (norm(image - shape.origin) > shape.scale + site.radius + limit) return;
    const ShellProbe<D> probe{shape, shell_rounding * shape.scale};
    const auto use = [&](const Touch<D>& touch) {
      const Vec<D> normal = -1.0 * touch.normal;
      Target on = on_site(s, normal);
      // How many nodes lie under a face is no part of the physics.
      on.is_ahead =
          touch.is_ahead || (site.radius == 0 && surfaces.reference_sites[site.source.part].is_peak == 0);
      add(tip_on_shape(p, shape.shells[0].peaks.end, image + (touch.gap + site.radius) * normal), on, normal,
          touch.gap, count);
    };
    if (site.radius > 0) return probe.touch(0, image, image, site.radius, limit, use);
    probe.meet_faces(
        {image, image + inward_at(site.source)}, limit,
        [&](const Vec<D>& normal) {
          Rise<D> rise = surfaces.rise_at(s, normal);
          add_flush_bodies(p, image, site.source.body, no_index, rise);
          return rise;
        },
        [&](const Touch<D>& touch, const Vec<D>& /*inside*/) { use(touch); });
  }

  // The first of a node's facets among the candidates speaks for it.
  [[nodiscard]] RIPRAP_KERNEL bool is_first_with(Index p, Index s, Index candidate) const {
    for (Index k = first_candidate[p]; k < candidate; ++k) {
      if (surfaces.facets[candidates[k]].body == surfaces.sites[s].source.body &&
          corner_at(candidates[k], s) >= 0)
        return false;
    }
    return true;
  }

  [[nodiscard]] RIPRAP_KERNEL Vec<D> inward_at(SiteSource node) const {
    return solids.bodies[node.body].scale *
           surfaces.poses[node.body].rotation.to_world(surfaces.reference_sites[node.part].inward);
  }

  // Both sides of a wall's facet are solid, and a node has no size. It is on the side where its elements are.
  RIPRAP_LONG_KERNEL void meet_wall_facets(const Tip& tip, Index w, Index& count) const {
    const Vec<D> inward = inward_at(tip.source);
    probe_walls(tip.radius > 0 ? tip.radius : 10 * norm(inward))
        .touch(w, tip.position, tip.position + inward, tip.radius, wall_limit, [&](const Touch<D>& touch) {
          add(tip, on_wall(w, touch.facet, touch.is_ahead), touch.normal, touch.gap, count);
        });
  }

  [[nodiscard]] RIPRAP_KERNEL Target on_wall(Index w, Index facet, bool is_ahead) const {
    return {rigid_feature + facet, {no_index, bodies.grain_count + w}, {}, infinity, -infinity, {}, is_ahead};
  }

  // Where edges cross, only two sharp ones pull.
  RIPRAP_KERNEL void try_edge_on_shell(Index p, const Shells<D>& shape, Index e, Index& count) const {
    const MeshEdge& edge = surfaces.edges[e];
    const Ridge own = placed_edge(surfaces, edge, shape.origin, bodies.period);
    ShellProbe<D>{shape, shell_rounding * shape.scale}.cross_ridges(
        0, own, nullptr, limit, [&](const Vec<D>& point, const Touch<D>& touch) {
          Vec<D> normal = -1.0 * touch.normal;
          if (level_on_joint(p, point, surfaces.facets[edge.facet].body, no_index, normal))
            add(tip_on_shape(p, shape.shells[0].peaks.end + touch.facet, point - touch.gap * touch.normal),
                on_edge(edge, point, edge.is_sharp == 0), normal, touch.gap, count);
        });
  }

  [[nodiscard]] RIPRAP_KERNEL Target on_edge(const MeshEdge& edge, const Vec<D>& point, bool is_ahead) const {
    const PlacedFacet<D> facet(surfaces, edge.facet);
    Target on = on_facet(edge.facet, facet, facet.nearest(point, bodies.period).weights);
    on.is_ahead = is_ahead;
    return on;
  }

  // With the ridges of walls, and with the edges of other meshes.
  RIPRAP_LONG_KERNEL void cross_edge(Index p, Index& count) const {
    if (shells.walls.shells == nullptr && first_candidate[p] == first_candidate[p + 1]) return;
    const Index e = p - surfaces.first_edge_probe();
    const MeshEdge& edge = surfaces.edges[e];
    const Site<D>& start = surfaces.sites[edge.sites[0]];
    const Ridge own = placed_edge(surfaces, edge, start.position, {});
    const auto tip_at = [&](const Vec<D>& point) {
      return Tip{p,
                 surfaces.site_count + e,
                 start.source,
                 point,
                 0,
                 solids.bodies[start.source.body].radius,
                 lever_of({point, 0, start.source}),
                 {}};
    };
    for (Index w = 0; w < wall_count; ++w) {
      if (!has_facets(w)) continue;
      probe_walls(5 * norm(own.edge.along))
          .cross_ridges(w, own, nullptr, wall_limit, [&](const Vec<D>& point, const Touch<D>& touch) {
            add(tip_at(point), on_wall(w, touch.facet, edge.is_sharp == 0), touch.normal, touch.gap, count);
          });
    }
    for (Index k = first_candidate[p]; k < first_candidate[p + 1] && candidates[k] < surfaces.facet_count;
         ++k) {
      const Range others = surfaces.facets[candidates[k]].edges;
      for (Index o = others.begin; o < others.end; ++o) {
        const MeshEdge& other = surfaces.edges[o];
        // Two sharp edges find each other.
        if (other.is_sharp != 0 && o < e) continue;
        const Ridge theirs = placed_edge(surfaces, other, own.edge.at(0.5), bodies.period);
        Crossing found = crossing_between_nodes(own, theirs, limit);
        const Index body = surfaces.facets[other.facet].body;
        const Vec<D> points_on[2]{own.edge.at(found.shares[0]), theirs.edge.at(found.shares[1])};
        // Each side in turn, by its outward normal.
        for (int side = 0; side < 2 && found.is_found; ++side) {
          found.normal = -1.0 * found.normal;
          found.is_found = level_on_joint(p, points_on[side], side == 0 ? start.source.body : body,
                                          side == 0 ? body : start.source.body, found.normal);
        }
        if (found.is_found)
          add(tip_at(points_on[0]), on_edge(other, points_on[1], other.is_sharp == 0), found.normal,
              found.gap, count);
      }
    }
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
    if (bodies.laws.between(material_of(tip.source), material_of(target.source)).lets_pass()) return;
    if (joined.count > 0 && is_taken(tip, target, normal)) return;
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
                  target.weights,
                  target.is_ahead ? 1U : 0U,
                  {0, 0, 0, target.is_carried ? 1U : 0U}};
  }
};

}  // namespace riprap
