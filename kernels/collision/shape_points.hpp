// Turns the neighbour list into points of contact, of which a pair may have several. Each is a Touch whose
// site and target are ids; wall w is the target grain count + w. Intact bonds follow them in the same list.
#pragma once

#include "kernels/collision/mesh_points.hpp"
#include "kernels/collision/wall_facets.hpp"
#include "kernels/motion/shapes.hpp"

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
    const double range = bodies.law(pair).cohesion_range;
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

// A step's points, or the last step's.
template <int D>
struct Points {
  ContactPoint<D>* touches;
  Vec<D>* loads;  // on a, as a running mean; null unless grains can crack
  Range* of_id;   // the points whose site this is
};

// Items: pairs.
template <int D>
struct GatherPoints {
  Shaped<D> all;
  const Pair* pairs;
  const Index* first_room;
  const FoundPoint<D>* found;
  const Index* first_point;
  Points<D> last;
  Points<D> now;
  Pair* parts;   // the grains or the wall
  Pair* bodies;  // what those move as

  RIPRAP_KERNEL void operator()(Index p) const {
    const Range points{first_point[p], first_point[p + 1]};
    if (points.begin == points.end) return;
    const Pair pair = pairs[p];
    const bool on_wall = all.bodies.is_wall(pair.b);
    const Index site = all.bodies.grains[pair.a].id;
    const Index target = on_wall ? pair.b : all.bodies.grains[pair.b].id;
    for (Index t = points.begin; t < points.end; ++t) {
      const FoundPoint<D>& at = found[first_room[p] + t - points.begin];
      const Vec<D> lever = on_wall ? Vec<D>{} : all.branch(pair.a, pair.b) + at.point - at.gap * at.normal;
      now.touches[t] = {
          site, target, all.placed[pair.a].centre + at.point, at.normal, at.gap, at.radius, {at.point, lever},
          {}};
      if (now.loads != nullptr) now.loads[t] = {};
      parts[t] = pair;
      bodies[t] = {all.placed[pair.a].body, on_wall ? pair.b : all.placed[pair.b].body};
    }
    for (Index k = last.of_id[site].begin; k < last.of_id[site].end; ++k) {
      if (last.touches[k].target == target) inherit(k, points, all.placed[pair.a].radius);
    }
  }

 private:
  // Each old force goes to the nearest new point. It then survives a change of face, of facet, or of the
  // number of points, which a match by features would not.
  RIPRAP_KERNEL void inherit(Index k, Range points, double radius) const {
    const ContactPoint<D>& old = last.touches[k];
    if (old.force.push == 0 && old.force.pull == 0) return;
    Index heir = no_index;
    double least = radius * radius;
    for (Index t = points.begin; t < points.end; ++t) {
      const Vec<D> apart = now.touches[t].levers[0] - old.levers[0];
      if (dot(apart, apart) >= least || dot(now.touches[t].normal, old.normal) < 0.7) continue;
      least = dot(apart, apart);
      heir = t;
    }
    if (heir == no_index) return;
    ContactForce<D>& force = now.touches[heir].force;
    force = {force.push + old.force.push, force.pull + old.force.pull, force.slide + old.force.slide,
             force.roll + old.force.roll};
    if (now.loads != nullptr) now.loads[heir] += last.loads[k];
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
  ContactPoint<D>* touches;
  Pair* parts;
  Pair* bodies;

  RIPRAP_KERNEL void operator()(Index k) const {
    const Bond& bond = all.lattice.bonds[list[k]];
    const Pair pair{all.places[bond.a], all.places[bond.b]};
    const Geometry<D> at = grain_geometry(all.branch(pair.a, pair.b), 0.5 * bond.length, 0.5 * bond.length);
    touches[k] = {bond.a, bond.b,    all.placed[pair.a].centre,     at.normal,
                  at.gap, at.radius, {{}, bond.length * at.normal}, {0, bond.tension, {}, {}}};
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
  const ContactPoint<D>* touches;

  RIPRAP_KERNEL Result operator()(Index k) const {
    Bond& bond = moved.lattice.bonds[list[k]];
    bond.tension = -touches[k].force.normal();
    const double stretch = moved.stretch(bond);
    return {stretch > 0 || bond.crushes != 0 ? bond.energy(stretch) / bond.crack_energy : 0, list[k]};
  }
};

// Follows each point's force over the duration of an impact, and gives the largest squared load over that
// which a grain is known to bear. Items: points of contact.
struct FollowLoads {
  using Result = Largest;

  Points<2> points;
  const Form<2>* forms;
  Index grain_count;
  double share;  // of that duration in a step

  RIPRAP_KERNEL Result operator()(Index t) const {
    const ContactPoint<2>& touch = points.touches[t];
    Vec<2>& load = points.loads[t];
    if (touch.force.push == 0 && touch.force.pull == 0) {
      load = {};
      return {};
    }
    load += share * (touch.force.on_a(touch.normal) - load);
    const Index other = touch.target < grain_count ? touch.target : touch.site;
    return {dot(load, load) / smaller(forms[touch.site].safe_load2, forms[other].safe_load2)};
  }
};

}  // namespace riprap
