// A shell is a rigid surface of segments or triangles: a wall's, which is solid on both sides, or the skin of
// a shape. Nothing here asks which facets share a vertex, so it does not matter how a surface was cut.
#pragma once

#include "kernels/bodies/shape.hpp"
#include "kernels/bodies/wall.hpp"
#include "kernels/collision/edge_crossing.hpp"

namespace riprap {

template <int D>
struct ShellFacet {
  Vec<D> corners[D];
  Vec<D> inwards[D];  // in its plane, across the side that starts at each corner
  Vec<D> normal;      // outwards, on a shape
  double offset;
  double depth;  // on a shape: how far behind it a point is surely inside
  Range peaks;   // those that no earlier facet has
  Range ridges;

  [[nodiscard]] RIPRAP_KERNEL double height(const Vec<D>& point) const { return dot(normal, point) - offset; }

  // Within its plane, from its nearest point to the point's foot.
  [[nodiscard]] RIPRAP_LONG_KERNEL Vec<D> aside(const Vec<D>& point) const {
    Vec<D> shortest{};
    double least = infinity;
    for (int k = 0; k < D; ++k) {
      const double inside = dot(inwards[k], point - corners[k]);
      if (inside >= 0) continue;
      Vec<D> away = inside * inwards[k];
      if constexpr (D == 3) {
        const Vec<3> along = cross(inwards[k], normal);
        const double way = dot(along, point - corners[k]);
        away += (way - larger(smaller(way, dot(along, corners[(k + 1) % 3] - corners[k])), 0.0)) * along;
      }
      if (dot(away, away) < least) shortest = away;
      least = smaller(least, dot(away, away));
    }
    return shortest;
  }

  [[nodiscard]] RIPRAP_KERNEL bool covers(const Vec<D>& point, double rounding) const {
    const Vec<D> away = aside(point);
    return dot(away, away) <= rounding * rounding;
  }
  [[nodiscard]] RIPRAP_KERNEL bool holds(const Vec<D>& point, double rounding) const {
    return ::fabs(height(point)) <= rounding && covers(point, rounding);
  }

  // Whether its plane, or one of its sides, keeps a whole segment further away than this.
  [[nodiscard]] RIPRAP_KERNEL bool is_clear_of(const Vec<D> (&ends)[2], double distance) const {
    const double heights[2]{height(ends[0]), height(ends[1])};
    double clear = larger(smaller(heights[0], heights[1]), -larger(heights[0], heights[1]));
    RIPRAP_UNROLL
    for (int k = 0; k < D; ++k)
      clear = larger(
          clear, dot(inwards[k], corners[k]) - larger(dot(inwards[k], ends[0]), dot(inwards[k], ends[1])));
    return clear > distance;
  }

  // What takes a point on it at least this far from its sides.
  [[nodiscard]] RIPRAP_KERNEL Vec<D> nudge(const Vec<D>& point, double room) const {
    Vec<D> sum{};
    for (int k = 0; k < D; ++k) sum += larger(room - dot(inwards[k], point - corners[k]), 0.0) * inwards[k];
    return sum;
  }

  // The share of the way at which it stops a path that ends more than `beyond` behind it; else infinite.
  [[nodiscard]] RIPRAP_KERNEL double stops(const Vec<D>& from, const Vec<D>& to, double beyond,
                                           double rounding) const {
    const double start = height(from);
    const double end = height(to);
    if ((start > 0) == (end > 0) || ::fabs(end) < beyond) return infinity;
    const double share = start / (start - end);
    return covers(from + share * (to - from), rounding) ? share : double{infinity};
  }
};

// A corner through which no straight line of the surface runs.
template <int D>
struct Peak {
  Vec<D> at;
  Vec<D> within;  // inside a shape; towards the facets of a wall
};

// An edge at which the surface bends or ends.
struct Ridge {
  Edge edge;
  Vec<3> within;          // inside a shape
  Index ends_in_peak[2];  // one from which no valley runs
};

// The shortest move, square to a face of `other`, that takes a ridge out from behind that face. Edges that
// are past each other by more than this did not get there by crossing.
RIPRAP_KERNEL double way_out(const Ridge& ridge, const Edge& other) {
  double shortest = infinity;
  for (const Vec<3>& wing : other.wings) {
    const Vec<3> side = across_line(wing, other.outward);
    const Vec<3> normal = dot(side, side) > 1e-6 ? unit_along(side) : other.outward;
    const int deeper = dot(normal, ridge.edge.along) < 0 ? 1 : 0;
    if (ridge.ends_in_peak[deeper] != 0)
      shortest = smaller(shortest, dot(normal, other.from - ridge.edge.at(deeper)));
  }
  return shortest;
}

// A tree of boxes, stored in the order in which it is walked.
template <int D>
struct FacetBox {
  Box<D> box;
  Index after;  // the first box that is not inside it
  Index facet;  // no_index unless it is a leaf
};

// Empty for a plane, and for a shape of balls.
struct Shell {
  Range boxes;
  Range facets;
  Range peaks;
  Range ridges;

  [[nodiscard]] RIPRAP_KERNEL bool exists() const { return boxes.begin < boxes.end; }
};

template <int D>
struct ShellTables {
  const FacetBox<D>* boxes;
  const ShellFacet<D>* facets;
  const Peak<D>* peaks;
  const Ridge* ridges;
};

// Where a shell, or one periodic image of it, stands.
template <int D>
struct ShellPose {
  const Rotation<D>* rotation;
  Vec<D> origin;
  double scale;

  [[nodiscard]] RIPRAP_KERNEL Vec<D> place(const Vec<D>& own) const {
    return origin + scale * rotation->to_world(own);
  }
  [[nodiscard]] RIPRAP_KERNEL Vec<D> to_own(const Vec<D>& point) const {
    return (1 / scale) * rotation->to_body(point - origin);
  }
  [[nodiscard]] RIPRAP_KERNEL Peak<D> place(const Peak<D>& own) const {
    return {place(own.at), place(own.within)};
  }

  [[nodiscard]] RIPRAP_KERNEL ShellFacet<D> place(ShellFacet<D> facet) const {
    for (int k = 0; k < D; ++k) {
      facet.corners[k] = place(facet.corners[k]);
      facet.inwards[k] = rotation->to_world(facet.inwards[k]);
    }
    facet.normal = rotation->to_world(facet.normal);
    facet.offset = scale * facet.offset + dot(facet.normal, origin);
    facet.depth *= scale;
    return facet;
  }

  [[nodiscard]] RIPRAP_KERNEL Ridge place(Ridge ridge) const {
    if constexpr (D == 3) {
      const Edge& own = ridge.edge;
      ridge.edge = {place(own.from),
                    scale * rotation->to_world(own.along),
                    {rotation->to_world(own.wings[0]), rotation->to_world(own.wings[1])},
                    rotation->to_world(own.outward)};
      ridge.within = place(ridge.within);
    }
    return ridge;
  }
};

// All the walls with their periodic images, which are then one obstacle; or the shell of one grain.
template <int D>
struct Shells {
  ShellTables<D> tables;
  const Shell* shells;
  const Rotation<D>* rotations;
  Index count = 1;
  const Wall<D>* walls = nullptr;
  Vec<D> origin{};  // a grain's centre; for walls, where the world's origin is
  double scale = 1;
  Vec<D> periods{};  // zero on an axis that is not periodic

  [[nodiscard]] RIPRAP_KERNEL Range all() const { return {0, count}; }
  [[nodiscard]] RIPRAP_KERNEL ShellPose<D> pose(Index member) const {
    return {rotations + member, walls != nullptr ? origin + walls[member].point : origin, scale};
  }
};

// Null where all grains are balls and all walls planes.
template <int D>
struct AllShells {
  Shells<D> walls;
  const Shell* of_shapes;

  [[nodiscard]] RIPRAP_KERNEL Shells<D> of(const PlacedShape<D>& grain, const Vec<D>& centre) const {
    return {walls.tables, of_shapes + grain.shape, &grain.rotation, 1, nullptr, centre, grain.radius};
  }
  // With places counted from this point.
  [[nodiscard]] RIPRAP_KERNEL Shells<D> walls_from(const Vec<D>& point) const {
    Shells<D> moved = walls;
    moved.origin = -1.0 * point;
    return moved;
  }
};

// Goes through the facets near a segment, and some more.
template <int D>
class ShellWalk {
 public:
  RIPRAP_KERNEL ShellWalk(const Shells<D>& set, Range members, const Vec<D>& from, const Vec<D>& to,
                          double radius)
      : member(members.begin - 1),
        set_(set),
        end_(members.end),
        from_(from),
        to_(to),
        radius_(radius),
        own_radius_(radius / set.scale) {}

  RIPRAP_LONG_KERNEL bool next() {
    while (boxes_.begin < boxes_.end || next_image()) {
      const FacetBox<D>& node = set_.tables.boxes[boxes_.begin];
      double distance2 = 0;
      for (int i = 0; i < D; ++i) {
        const double outside =
            larger(larger(node.box.low[i] - own_.high[i], own_.low[i] - node.box.high[i]), 0.0);
        distance2 += outside * outside;
      }
      const bool near = distance2 <= own_radius_ * own_radius_;
      boxes_.begin = near ? boxes_.begin + 1 : node.after;
      if (!near || node.facet == no_index || set_.tables.facets[node.facet].is_clear_of(ends_, own_radius_))
        continue;
      index = node.facet;
      facet = pose.place(set_.tables.facets[index]);
      return true;
    }
    return false;
  }

  // An order of all facets, to break ties.
  [[nodiscard]] RIPRAP_KERNEL bool precedes(const ShellWalk& other) const {
    if (member != other.member || index != other.index)
      return member != other.member ? member < other.member : index < other.index;
    for (int i = 0; i < D; ++i) {
      if (pose.origin[i] != other.pose.origin[i]) return pose.origin[i] < other.pose.origin[i];
    }
    return false;
  }

  Index member;
  Index index = 0;
  ShellPose<D> pose{};
  ShellFacet<D> facet{};

 private:
  // A wall is under two periods long, so a search that needs more images than this is already lost.
  static constexpr int most_images = 8;

  RIPRAP_LONG_KERNEL bool next_image() {
    for (++image_; image_ >= images_; image_ = 0) {
      if (++member >= end_) return false;
      count_images();
    }
    pose = set_.pose(member);
    for (int i = 0, rest = image_; i < D; ++i) {
      if (set_.periods[i] == 0) continue;
      pose.origin[i] += (firsts_[i] + rest % counts_[i]) * set_.periods[i];
      rest /= counts_[i];
    }
    ends_[0] = pose.to_own(from_);
    ends_[1] = pose.to_own(to_);
    own_ = {ends_[0], ends_[0]};
    own_.include(ends_[1]);
    boxes_ = set_.shells[member].boxes;
    return true;
  }

  // A wall turns only about a periodic axis, so along those its own box is also its box in the world.
  RIPRAP_KERNEL void count_images() {
    images_ = set_.shells[member].exists() ? 1 : 0;
    for (int i = 0; i < D && images_ > 0; ++i) {
      counts_[i] = 1;
      const double period = set_.periods[i];
      if (period == 0) continue;
      const Box<D>& box = set_.tables.boxes[set_.shells[member].boxes.begin].box;
      const double origin = set_.pose(member).origin[i];
      const double reach = smaller(radius_, 2 * period);
      firsts_[i] = -::floor((origin + box.high[i] + reach - smaller(from_[i], to_[i])) / period);
      const double count =
          ::floor((larger(from_[i], to_[i]) + reach - origin - box.low[i]) / period) - firsts_[i] + 1;
      counts_[i] = count > 0 ? static_cast<int>(smaller(count, double{most_images})) : 0;
      images_ *= counts_[i];
    }
  }

  const Shells<D>& set_;
  Index end_;
  Vec<D> from_;
  Vec<D> to_;
  double radius_;
  double own_radius_;  // in the shell's own axes and size, like the next two
  Vec<D> ends_[2]{};
  Box<D> own_;
  Range boxes_;
  Vec<D> firsts_{};
  int counts_[D]{};
  int image_ = 0;
  int images_ = 0;
};

}  // namespace riprap
