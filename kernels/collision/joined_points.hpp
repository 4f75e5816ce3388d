// A joint between two flat faces stays at the points where it was made. Searched for anew, they would merge,
// split and vanish as flush edges shift, and take the joint with them.
#pragma once

#include "kernels/bodies/bodies.hpp"
#include "kernels/collision/contact_point.hpp"
#include "kernels/collision/edge_crossing.hpp"
#include "kernels/collision/manifold.hpp"
#include "kernels/laws/history.hpp"

namespace riprap {

template <int D>
struct LastPoints {
  const ContactPoint<D>* points;
  const Range* of_id;  // those whose side a this is
  HistoryRows history;
  double since;  // from their mid-step to this one

  [[nodiscard]] RIPRAP_KERNEL bool is_joined(const Bodies<D>& bodies, Pair pair, Index k) const {
    const Index b = points[k].b;
    const Index other = b >= bodies.first_wall_id ? bodies.grain_count + b - bodies.first_wall_id : pair.b;
    return bodies.law({pair.a, other}).is_joined(history.last_row(k));
  }
};

// A point may slide from one wall on to the next, and a joint may span several.
template <int D>
RIPRAP_KERNEL bool is_same_side(const Bodies<D>& bodies, Index b, Index other) {
  return b == other || smaller(b, other) >= bodies.first_wall_id;
}

template <int D>
struct JoinedPoints {
  const Bodies<D>& bodies;
  const LastPoints<D>& last;
  Pair pair;
  const Travel<D>& travel;

  // They take the place of the points that were found among them.
  RIPRAP_LONG_KERNEL void put_in(PointList<D>& list) const {
    const Range lasts = last.of_id[bodies.id_of(pair.a)];
    if (list.count <= list.room) {
      Index kept = 0;
      for (Index k = 0; k < list.count; ++k) {
        if (!covers(lasts, list.points[k], 0.02 * list.size)) list.points[kept++] = list.points[k];
      }
      list.count = kept;
    }
    for (Index k = lasts.begin; k < lasts.end; ++k) {
      if (last.points[k].b != bodies.id_of(pair.b) || !last.is_joined(bodies, pair, k)) continue;
      if (list.count < list.room) list.points[list.count] = carried(last.points[k]);
      ++list.count;
    }
  }

 private:
  [[nodiscard]] RIPRAP_KERNEL FoundPoint<D> carried(const ContactPoint<D>& old) const {
    const auto turn = [&](const Spin<D>& spin, const Vec<D>& v) {
      return rotation_of<D>(turned<D>({{1}}, last.since * spin)).to_world(v);
    };
    const Spin<D>& of_a = bodies.spin_before(pair.a);
    const Spin<D>& of_b = bodies.spin_before(pair.b);
    const Vec<D> point = turn(of_a, old.levers[0]);
    const Vec<D> normal = turn(bodies.is_wall(pair.b) ? of_b : 0.5 * (of_a + of_b), old.normal);
    const double opening = 0.5 * bodies.time_step / bodies.closing_time * dot(normal, travel.at(point));
    return {point, unit_along(normal), old.gap + opening, old.radius};
  }

  // Whether it lies within the outline of the joined points that face its way, or beside that.
  [[nodiscard]] RIPRAP_KERNEL bool covers(Range lasts, const FoundPoint<D>& found, double slack) const {
    const auto faces_alike = [&](Index k) {
      return is_same_side(bodies, last.points[k].b, bodies.id_of(pair.b)) &&
             dot(last.points[k].normal, found.normal) > 0.7 && last.is_joined(bodies, pair, k);
    };
    Vec<D> centre{};
    double count = 0;
    for (Index k = lasts.begin; k < lasts.end; ++k) {
      if (!faces_alike(k)) continue;
      centre += carried(last.points[k]).point;
      ++count;
    }
    if (count == 0) return false;
    centre = (1 / count) * centre;
    const Vec<D> outwards = unit_along(found.point - centre);
    double furthest = 0;
    for (Index k = lasts.begin; k < lasts.end; ++k) {
      if (faces_alike(k)) furthest = larger(furthest, dot(carried(last.points[k]).point - centre, outwards));
    }
    return norm(found.point - centre) <= furthest + slack + 2 * ::fabs(found.gap);
  }
};

}  // namespace riprap
