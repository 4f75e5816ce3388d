// Turns the neighbour list into points of contact, of which a pair of shapes may have several. Intact bonds
// follow them in the same list.
#pragma once

#include "kernels/bodies/placement.hpp"
#include "kernels/collision/balls.hpp"
#include "kernels/collision/joined_points.hpp"
#include "kernels/collision/pair_margin.hpp"
#include "kernels/collision/shell_manifold.hpp"

namespace riprap {

struct PointCount {
  Key points = 0;
  Key room = 0;  // that the pairs now ask for

  RIPRAP_KERNEL void merge(const PointCount& other) {
    points += other.points;
    room += other.room;
  }
};

// Each pair keeps room for this many points that only the solve shows to be needed.
inline constexpr Index most_missed_points = 2;

// Enough for most pairs. Items: pairs, and one more.
template <int D>
struct GuessRooms {
  using Result = Count;

  Shaped<D> all;
  const Pair* pairs;
  Index pair_count;
  Index* rooms;

  RIPRAP_KERNEL Result operator()(Index p) const {
    if (p == pair_count) return {rooms[p] = 0};
    return {rooms[p] = all.placed[pairs[p].a].shape <= node_shape ? 2 + most_missed_points
                                                                  : 2 * D + most_missed_points};
  }
};

// A pair that lacks room asks for more, and the search is run again. Items: pairs, and one more.
template <int D>
struct FindPoints {
  using Result = PointCount;
  static constexpr Index weight = 8;

  Shaped<D> all;
  AllShells<D> shells;
  const Pair* pairs;
  Index pair_count;
  PairMargin margin;
  PairMargin wall_margin;
  double give;  // as in Manifold
  Index* rooms;
  const Index* first_room;
  FoundPoint<D>* found;
  Index* counts;
  LastPoints<D> last;
  // Once the step is solved, the grains after it. Each pair is then looked at where it is going, and gains a
  // point if it would overlap there.
  const Grain<D>* moved = nullptr;

  RIPRAP_KERNEL Result operator()(Index p) const {
    if (p == pair_count) return {counts[p] = 0};
    const Pair pair = pairs[p];
    const Bodies<D>& bodies = all.bodies;
    const bool on_wall = bodies.is_wall(pair.b);
    const PlacedShape<D>& a = all.placed[pair.a];
    const PlacedShape<D>& b = all.placed[on_wall ? pair.a : pair.b];
    const Vec<D> origin = centre_of_b(pair);
    // Most pairs that are out of reach are so by any margin, which is dear to find.
    const double widest = a.radius + b.radius + (margin.most + bodies.law(pair).range);
    if (!on_wall && dot(origin, origin) > widest * widest) return {counts[p] = 0, rooms[p]};
    const double limit = margin_of(pair, origin) + bodies.law(pair).range;
    const double reach = a.radius + b.radius + limit;
    const bool may_meet =
        on_wall
            ? a.body == pair.a && bodies.owns(bodies.grains[pair.a]) &&
                  !bodies.attachments.holds(bodies.grains[pair.a])
            : (a.body == pair.a || b.body == pair.b) && dot(origin, origin) <= reach * reach &&
                  (a.is_free != 0 || !all.lattice.joins(bodies.grains[pair.a].id, bodies.grains[pair.b].id));
    if (!may_meet || !bodies.can_meet(pair)) return {counts[p] = 0, rooms[p]};
    const bool checks = moved != nullptr;
    if (checks && stays_clear(p, origin, limit)) return {counts[p], rooms[p]};
    PointList<D> list{found + first_room[p], rooms[p], smaller(a.radius, b.radius)};
    const Travel<D> travel = travel_of(pair, origin, moved != nullptr ? moved : bodies.grains);
    if (checks && !may_be_missed(pair, travel)) return {counts[p], rooms[p]};
    if (checks) list.count = counts[p];
    const PlacedShape<D> seen = checks ? after(a, travel) : a;
    FoundPoint<D> deepest{{}, {}, checks ? least_gap(list, travel) - missed() : 0, 0};
    PointList<D> ahead{&deepest, 1, list.size, 0, true};
    meet(seen, pair.b, checks ? origin - travel.shift : origin, checks ? Travel<D>{} : travel,
         checks ? 0 : limit, checks ? ahead : list);
    if (on_wall && !checks && list.count <= list.room) list.merge_echoes(bodies.law(pair).law > 0);
    if (!checks && bodies.law(pair).joint.law != 0 && has_corners(pair.a) && (on_wall || has_corners(pair.b)))
      JoinedPoints<D>{bodies, last, pair, travel}.put_in(list);
    if (ahead.count > 0) {
      const Vec<D> point = a.rotation.to_world(seen.rotation.to_body(deepest.point));
      const double gap = deepest.gap - dot(deepest.normal, travel.at(point));
      list.points[list.count++] = {point, deepest.normal, larger(gap, 0.0), deepest.radius, 1};
    }
    if (!checks && list.count + most_missed_points > rooms[p]) rooms[p] = list.count + 2 * most_missed_points;
    return {counts[p] = list.count, rooms[p]};
  }

  // Whether a point that was too far to be found could have closed.
  [[nodiscard]] RIPRAP_KERNEL bool is_outrun(Pair pair, const Grain<D>* grains,
                                             const Gradient<D>& flow) const {
    const Vec<D> origin = centre_of_b(pair);
    const double way = way_of(pair, origin, grains, flow);
    if (way <= margin.least) return false;
    const double own = margin_of(pair, origin);
    if (all.bodies.is_wall(pair.b)) return way > own && own < wall_margin.most;
    return way > own && own < margin.most &&
           norm(origin) <
               all.placed[pair.a].radius + all.placed[pair.b].radius + all.bodies.law(pair).range + way;
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL Vec<D> centre_of_b(Pair pair) const {
    return all.bodies.is_wall(pair.b) ? Vec<D>{} : -1.0 * all.branch(pair.a, pair.b);
  }

  // The solve changes the speed of a loaded wall too.
  [[nodiscard]] RIPRAP_KERNEL double margin_of(Pair pair, const Vec<D>& origin) const {
    const Bodies<D>& bodies = all.bodies;
    const bool on_wall = bodies.is_wall(pair.b);
    if (on_wall && bodies.wall(pair.b).inverse_mass > 0) return wall_margin.most;
    return (on_wall ? PairMargin(wall_margin) : PairMargin(margin))
        .at(way_of(pair, origin, bodies.grains, bodies.flow_before));
  }

  // A bound on how far any gap of the pair changes in the step.
  [[nodiscard]] RIPRAP_KERNEL double way_of(Pair pair, const Vec<D>& origin, const Grain<D>* grains,
                                            const Gradient<D>& flow) const {
    const auto rim = [&](Index part, const Spin<D>& spin) {
      const double rate = D == 2 ? ::fabs(spin[0]) : norm(spin);
      return all.placed[part].shape <= node_shape ? 0 : all.placed[part].radius * rate;
    };
    const Grain<D>& a = grains[pair.a];
    if (!all.bodies.is_wall(pair.b))
      return all.bodies.closing_time * (norm(a.velocity - grains[pair.b].velocity - flow.across(origin)) +
                                        rim(pair.a, a.spin) + rim(pair.b, grains[pair.b].spin));
    const Wall<D>& wall = all.bodies.wall(pair.b);
    return all.bodies.closing_time *
           (norm(a.velocity - wall.velocity + cross(wall.spin, wall.point - all.placed[pair.a].centre)) +
            rim(pair.a, a.spin - wall.spin));
  }

  RIPRAP_KERNEL void meet(const PlacedShape<D>& a, Index body, const Vec<D>& origin, const Travel<D>& travel,
                          double limit, PointList<D>& list) const {
    const bool on_wall = all.bodies.is_wall(body);
    const Index w = on_wall ? body - all.bodies.grain_count : 0;
    const PlacedShape<D>& b = on_wall ? a : all.placed[body];
    if (on_wall && !shells.walls.shells[w].exists())
      return meet_smooth_wall(a, all.bodies.walls[w], limit, list);
    if (!on_wall && has_parts(a) && has_parts(b)) return meet_grain(a, b, origin, travel, limit, list);
    const bool is_flipped = !on_wall && has_parts(b);
    const PlacedShape<D>& own = is_flipped ? b : a;
    const PlacedShape<D>& other = is_flipped ? a : b;
    ShellManifold<D>{shells.of(own, is_flipped ? origin : Vec<D>{}),
                     all.tables.parts,
                     all.tables.shapes[own.shape].parts,
                     on_wall ? shells.walls_from(a.centre) : shells.of(other, is_flipped ? Vec<D>{} : origin),
                     w,
                     is_flipped ? travel.reversed() : travel,
                     limit,
                     law_radius(own),
                     on_wall ? double{infinity} : law_radius(other),
                     is_flipped,
                     list}
        .find();
  }

  // An overlap that is worth another solve.
  [[nodiscard]] RIPRAP_KERNEL double missed() const { return 8 * give; }

  [[nodiscard]] RIPRAP_KERNEL bool has_corners(Index body) const {
    return (all.bodies.is_wall(body) ? shells.walls.shells[body - all.bodies.grain_count]
                                     : shells.of_shapes[all.placed[body].shape])
        .exists();
  }

  // Two convex grains are no nearer than their nearest point, or than the limit of the search.
  [[nodiscard]] RIPRAP_KERNEL bool stays_clear(Index p, const Vec<D>& origin, double limit) const {
    const Pair pair = pairs[p];
    if (all.bodies.is_wall(pair.b) || !is_convex(all.placed[pair.a]) || !is_convex(all.placed[pair.b]))
      return false;
    for (Index k = 0; k < counts[p]; ++k) limit = smaller(limit, found[first_room[p] + k].gap);
    return limit > 0 && way_of(pair, origin, moved, all.bodies.flow_before) < limit + missed() - give;
  }

  // Balls and planes have no corners to miss, and a slow pair cannot go deep.
  [[nodiscard]] RIPRAP_KERNEL bool may_be_missed(Pair pair, const Travel<D>& travel) const {
    return has_corners(pair.a) && has_corners(pair.b) &&
           norm(travel.shift) + all.placed[pair.a].radius * norm(travel.turn) > missed();
  }

  [[nodiscard]] RIPRAP_KERNEL static PlacedShape<D> after(PlacedShape<D> grain, const Travel<D>& travel) {
    grain.centre += travel.shift;
    grain.rotation = rotation_of<D>(turned<D>(grain.orientation, travel.turn));
    return grain;
  }

  // That the points found so far have, or will have.
  [[nodiscard]] RIPRAP_KERNEL static double least_gap(const PointList<D>& list, const Travel<D>& travel) {
    double least = 0;
    for (Index k = 0; k < list.count; ++k) {
      const FoundPoint<D>& at = list.points[k];
      least = smaller(least, at.gap + smaller(dot(at.normal, travel.at(at.point)), 0.0));
    }
    return least;
  }

  // Of a, with places counted from its centre.
  [[nodiscard]] RIPRAP_KERNEL Travel<D> travel_of(Pair pair, const Vec<D>& origin,
                                                  const Grain<D>* grains) const {
    const Bodies<D>& bodies = all.bodies;
    const bool on_wall = bodies.is_wall(pair.b);
    const Spin<D> spin = on_wall ? bodies.wall(pair.b).spin : grains[pair.b].spin;
    const Vec<D> pivot = on_wall ? bodies.wall(pair.b).point - all.placed[pair.a].centre : origin;
    const Vec<D> velocity = grains[pair.a].velocity -
                            (on_wall ? bodies.wall(pair.b).velocity : grains[pair.b].velocity) +
                            cross(spin, pivot) - bodies.flow_before.across(origin);
    return {bodies.closing_time * velocity, bodies.closing_time * (grains[pair.a].spin - spin)};
  }

  [[nodiscard]] RIPRAP_KERNEL bool has_parts(const PlacedShape<D>& grain) const {
    return all.tables.shapes[grain.shape].parts.begin < all.tables.shapes[grain.shape].parts.end;
  }
  [[nodiscard]] RIPRAP_KERNEL bool is_convex(const PlacedShape<D>& grain) const {
    return all.tables.shapes[grain.shape].parts.begin + 1 == all.tables.shapes[grain.shape].parts.end;
  }
  [[nodiscard]] RIPRAP_KERNEL double law_radius(const PlacedShape<D>& grain) const {
    return grain.radius * all.tables.shapes[grain.shape].law_radius;
  }
  [[nodiscard]] RIPRAP_KERNEL Hull<D> hull(const PlacedShape<D>& grain, Index part,
                                           const Vec<D>& origin) const {
    return {all.tables, all.tables.parts[part], grain.rotation, origin, grain.radius};
  }

  RIPRAP_KERNEL void meet_grain(const PlacedShape<D>& a, const PlacedShape<D>& b, const Vec<D>& origin,
                                const Travel<D>& travel, double limit, PointList<D>& list) const {
    const Range parts_a = all.tables.shapes[a.shape].parts;
    const Range parts_b = all.tables.shapes[b.shape].parts;
    const auto within = [](const Vec<D>& apart, double distance) {
      return dot(apart, apart) <= distance * distance;
    };
    for (Index i = parts_a.begin; i < parts_a.end; ++i) {
      const Hull<D> one = hull(a, i, {});
      const Vec<D> centre = one.centre();
      if (!within(centre - origin, one.radius() + b.radius + limit)) continue;
      for (Index j = parts_b.begin; j < parts_b.end; ++j) {
        const Hull<D> other = hull(b, j, origin);
        if (!within(centre - other.centre(), one.radius() + other.radius() + limit)) continue;
        const double radius = one.radius() * other.radius() / (one.radius() + other.radius());
        Manifold<D>{one, other, travel, limit, give, radius, list}.find();
      }
    }
  }

  RIPRAP_KERNEL void meet_smooth_wall(const PlacedShape<D>& a, const Wall<D>& wall, double limit,
                                      PointList<D>& list) const {
    const auto add = [&](const Vec<D>& own, double ball) {
      const Vec<D> lever = a.radius * a.rotation.to_world(own);
      const Vec<D> normal = wall.normal_at(a.centre + lever);
      const Vec<D> point = lever - ball * normal;
      const double gap = wall.radius == 0 ? wall.distance(a.centre) + dot(point, normal)
                                          : wall.distance(a.centre + lever) - ball;
      if (gap <= limit) list.add({point, normal, gap, ball > 0 ? ball : law_radius(a)});
    };
    const Shell& shell = shells.of_shapes[a.shape];
    for (Index k = shell.peaks.begin; k < shell.peaks.end; ++k) add(shells.walls.tables.peaks[k].at, 0);
    const Range parts = shell.exists() ? Range{} : all.tables.shapes[a.shape].parts;
    for (Index i = parts.begin; i < parts.end; ++i)
      add(all.tables.parts[i].centre, a.radius * all.tables.parts[i].radius);
  }
};

// Items: pairs.
template <int D>
struct CountOutrunPairs {
  using Result = Count;

  FindPoints<D> search;
  const Grain<D>* moved;
  Gradient<D> flow;

  RIPRAP_KERNEL Result operator()(Index p) const {
    return {search.is_outrun(search.pairs[p], moved, flow) ? 1U : 0U};
  }
};

// Items: pairs.
template <int D>
struct GatherPoints {
  Shaped<D> all;
  const Pair* pairs;
  const Index* first_room;
  const FoundPoint<D>* found;
  const Index* first_point;
  LastPoints<D> last;
  double tolerated;  // the overlap that a new point may keep, unless its pair had more
  ContactPoint<D>* points;
  Index* forebears;  // the last step's point whose history each takes on, or no_index
  Pair* parts;       // the grains or the wall
  Pair* bodies;      // what those move as

  RIPRAP_KERNEL void operator()(Index p) const {
    const Range own{first_point[p], first_point[p + 1]};
    if (own.begin == own.end) return;
    const Pair pair = pairs[p];
    const bool on_wall = all.bodies.is_wall(pair.b);
    const Index a = all.bodies.id_of(pair.a);
    const Index b = all.bodies.id_of(pair.b);
    double kept = tolerated;
    for (Index k = last.of_id[a].begin; k < last.of_id[a].end; ++k) {
      const ContactPoint<D>& old = last.points[k];
      if (is_same_side(all.bodies, old.b, b) && is_engaged(old.force, old.gap))
        kept = larger(kept, old.foreseen_overlap);
    }
    for (Index c = own.begin; c < own.end; ++c) {
      const FoundPoint<D>& at = found[first_room[p] + c - own.begin];
      const Vec<D> lever = on_wall ? Vec<D>{} : all.branch(pair.a, pair.b) + at.point - at.gap * at.normal;
      points[c] = {
          a,
          b,
          {rigid_feature + c - own.begin, at.is_ahead != 0 ? Index{feature_ahead} : Index{rigid_feature}},
          all.placed[pair.a].centre + at.point,
          at.normal,
          at.gap,
          at.radius,
          {at.point, lever},
          {},
          {},
          kept};
      forebears[c] = no_index;
      parts[c] = pair;
      bodies[c] = {all.bodies.carrier_of(pair.a), all.bodies.carrier_of(pair.b)};
    }
    for (Index k = last.of_id[a].begin; k < last.of_id[a].end; ++k) {
      if (last.points[k].b == b) inherit(k, own, pair, false);
    }
    for (Index k = last.of_id[a].begin; k < last.of_id[a].end && on_wall; ++k) {
      if (last.points[k].b != b && is_same_side(all.bodies, last.points[k].b, b)) inherit(k, own, pair, true);
    }
  }

 private:
  // Each old point goes to the nearest new one. It then survives a change of face, of facet, or of the number
  // of points, which a match by features would not. Forces add up; the history is that of a joint, or else of
  // the strongest.
  RIPRAP_KERNEL void inherit(Index k, Range own, Pair pair, bool of_other_wall) const {
    const double radius = all.placed[pair.a].radius;
    const ContactPoint<D>& old = last.points[k];
    if (!is_engaged(old.force, old.gap)) return;
    Index heir = no_index;
    double least = (old.b >= all.bodies.first_wall_id ? 0.04 : 1) * radius * radius;
    for (Index c = own.begin; c < own.end; ++c) {
      const Vec<D> apart = points[c].levers[0] - old.levers[0];
      if (dot(apart, apart) >= least || dot(points[c].normal, old.normal) < (of_other_wall ? 1 - 1e-8 : 0.7))
        continue;
      least = dot(apart, apart);
      heir = c;
    }
    if (heir == no_index || (of_other_wall && forebears[heir] != no_index)) return;
    ContactForce<D>& force = points[heir].force;
    const auto joins = [&](Index j) { return last.is_joined(all.bodies, pair, j); };
    const bool is_stronger = old.force.push + old.force.pull > force.push + force.pull;
    if (forebears[heir] == no_index || (joins(k) == joins(forebears[heir]) ? is_stronger : joins(k))) {
      forebears[heir] = k;
      points[heir].foreseen_overlap = old.foreseen_overlap;
    }
    force = {force.push + old.force.push, force.pull + old.force.pull, force.slide + old.force.slide,
             force.roll + old.force.roll};
    points[heir].mean_load += old.mean_load;
  }
};

// Items: grains.
template <int D>
struct IndexPoints {
  const Grain<D>* grains;
  const Index* first_pair;
  const Index* first_point;
  Range* of_id;

  RIPRAP_KERNEL void operator()(Index i) const {
    of_id[grains[i].id] = {first_point[first_pair[i]], first_point[first_pair[i + 1]]};
  }
};

// The arrays start after the points of contact. Items: intact bonds.
template <int D>
struct PlaceBonds {
  Shaped<D> all;
  const Index* list;
  ContactPoint<D>* points;
  Pair* parts;
  Pair* bodies;

  RIPRAP_KERNEL void operator()(Index k) const {
    const Bond& bond = all.lattice.bonds[list[k]];
    const Pair pair{all.places[bond.a], all.places[bond.b]};
    const Geometry<D> at = grain_geometry(all.branch(pair.a, pair.b), 0.5 * bond.length, 0.5 * bond.length);
    points[k] = {bond.a, bond.b,    {rigid_feature, rigid_feature}, all.placed[pair.a].centre, at.normal,
                 at.gap, at.radius, {{}, bond.length * at.normal},  {0, bond.tension, {}, {}}, {}};
    parts[k] = pair;
    bodies[k] = {all.placed[pair.a].body, all.placed[pair.b].body};
  }
};

// Keeps each bond's force, and finds how near it is to its limit. Items: intact bonds.
template <int D>
struct StrainBonds {
  using Result = Largest;

  MovedLattice<D> moved;
  const Index* list;
  const ContactPoint<D>* points;
  double* overloads;

  RIPRAP_KERNEL Result operator()(Index k) const {
    Bond& bond = moved.lattice.bonds[list[k]];
    bond.tension = -points[k].force.normal();
    return {overloads[list[k]] = BondLaw::overload(bond.law(), moved.stretch(bond))};
  }
};

}  // namespace riprap
