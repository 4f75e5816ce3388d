// Turns the neighbour list into points of contact, of which a pair of shapes may have several. Intact bonds
// follow them in the same list.
#pragma once

#include "kernels/bodies/placement.hpp"
#include "kernels/collision/balls.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/collision/wall_facets.hpp"

namespace riprap {

struct PointCount {
  Key points = 0;
  Key room = 0;  // that the pairs now ask for

  RIPRAP_KERNEL void merge(const PointCount& other) {
    points += other.points;
    room += other.room;
  }
};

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
    return {rooms[p] = all.placed[pairs[p].a].shape <= node_shape ? 2 : 2 * D};
  }
};

// A pair that lacks room asks for more, and the search is run again. Items: pairs, and one more.
template <int D>
struct FindPoints {
  using Result = PointCount;
  static constexpr Index weight = 8;

  Shaped<D> all;
  WallFacets<D> walls;
  const Pair* pairs;
  Index pair_count;
  double margin;
  double wall_margin;
  Index* rooms;
  const Index* first_room;
  FoundPoint<D>* found;
  Index* counts;

  RIPRAP_KERNEL Result operator()(Index p) const {
    if (p == pair_count) return {counts[p] = 0};
    const Pair pair = pairs[p];
    const Bodies<D>& bodies = all.bodies;
    const PlacedShape<D>& a = all.placed[pair.a];
    const double range = bodies.law(pair).range;
    PointList<D> list{found + first_room[p], rooms[p], a.radius};
    if (bodies.is_wall(pair.b)) {
      if (a.body == pair.a) meet_wall(a, pair.b - bodies.grain_count, wall_margin + range, list);
    } else if (const PlacedShape<D>& b = all.placed[pair.b]; a.body == pair.a || b.body == pair.b) {
      const Vec<D> origin = -1.0 * all.branch(pair.a, pair.b);
      const double limit = a.radius + b.radius + margin + range;
      list.size = smaller(a.radius, b.radius);
      if (dot(origin, origin) <= limit * limit &&
          (a.is_free != 0 || !all.lattice.joins(bodies.grains[pair.a].id, bodies.grains[pair.b].id)))
        meet_grain(a, b, origin, margin + range, list);
    }
    if (list.count > rooms[p]) rooms[p] = list.count + 2;
    return {counts[p] = list.count, rooms[p]};
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL Hull<D> hull(const PlacedShape<D>& grain, Index part,
                                           const Vec<D>& origin) const {
    return {all.tables, all.tables.parts[part], grain.rotation, origin, grain.radius};
  }

  RIPRAP_KERNEL void meet_grain(const PlacedShape<D>& a, const PlacedShape<D>& b, const Vec<D>& origin,
                                double limit, PointList<D>& list) const {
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
        Manifold<D, PlainSurface>{one, other, {}, limit, radius, list}.find();
      }
    }
  }

  RIPRAP_KERNEL void meet_wall(const PlacedShape<D>& a, Index w, double limit, PointList<D>& list) const {
    const Wall<D>& wall = all.bodies.walls[w];
    const Range parts = all.tables.shapes[a.shape].parts;
    for (Index i = parts.begin; i < parts.end; ++i) {
      const Hull<D> one = hull(a, i, {});
      if (walls.trees[w].begin < walls.trees[w].end) {
        const Vec<D> origin = wall.point - a.centre;
        walls.each_near(
            w, walls.rotations[w].to_body(one.centre() - origin), one.radius() + limit, [&](Index part) {
              const Hull<D> facet{all.tables, all.tables.parts[part], walls.rotations[w], origin, 1};
              Manifold<D, FacetSurface<D>>{one, facet, {walls, facet, limit}, limit, one.radius(), list}
                  .find();
            });
        continue;
      }
      const auto add = [&](const Vec<D>& point) {
        const double gap = wall.distance(a.centre) + dot(point, wall.normal);
        if (gap <= limit) list.add({point, wall.normal, gap, one.radius()});
      };
      if (one.is_ball()) add(one.centre() - one.radius() * wall.normal);
      for (Index v = one.part.vertices.begin; v < one.part.vertices.end; ++v) add(one.vertex(v));
    }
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
  const ContactPoint<D>* last_points;
  const Range* last_of_id;  // the points whose side a this is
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
    for (Index c = own.begin; c < own.end; ++c) {
      const FoundPoint<D>& at = found[first_room[p] + c - own.begin];
      const Vec<D> lever = on_wall ? Vec<D>{} : all.branch(pair.a, pair.b) + at.point - at.gap * at.normal;
      points[c] = {a,
                   b,
                   {rigid_feature + c - own.begin, rigid_feature},
                   all.placed[pair.a].centre + at.point,
                   at.normal,
                   at.gap,
                   at.radius,
                   {at.point, lever},
                   {},
                   {}};
      forebears[c] = no_index;
      parts[c] = pair;
      bodies[c] = {all.bodies.carrier_of(pair.a), all.bodies.carrier_of(pair.b)};
    }
    for (Index k = last_of_id[a].begin; k < last_of_id[a].end; ++k) {
      if (last_points[k].b == b) inherit(k, own, all.placed[pair.a].radius);
    }
  }

 private:
  // Each old point goes to the nearest new one. It then survives a change of face, of facet, or of the number
  // of points, which a match by features would not. Forces add up; the history is that of the strongest.
  RIPRAP_KERNEL void inherit(Index k, Range own, double radius) const {
    const ContactPoint<D>& old = last_points[k];
    if (!is_engaged(old.force, old.gap)) return;
    Index heir = no_index;
    double least = radius * radius;
    for (Index c = own.begin; c < own.end; ++c) {
      const Vec<D> apart = points[c].levers[0] - old.levers[0];
      if (dot(apart, apart) >= least || dot(points[c].normal, old.normal) < 0.7) continue;
      least = dot(apart, apart);
      heir = c;
    }
    if (heir == no_index) return;
    ContactForce<D>& force = points[heir].force;
    if (forebears[heir] == no_index || old.force.push + old.force.pull > force.push + force.pull)
      forebears[heir] = k;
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

// Keeps each bond's force, and finds the one furthest over its limit. Items: intact bonds.
template <int D>
struct StrainBonds {
  using Result = WeakestBond;

  MovedLattice<D> moved;
  const Index* list;
  const ContactPoint<D>* points;

  RIPRAP_KERNEL Result operator()(Index k) const {
    Bond& bond = moved.lattice.bonds[list[k]];
    bond.tension = -points[k].force.normal();
    const double stretch = moved.stretch(bond);
    return {stretch > 0 || bond.crushes != 0 ? bond.energy(stretch) / bond.crack_energy : 0, list[k]};
  }
};

}  // namespace riprap
